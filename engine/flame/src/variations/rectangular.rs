//! Variations that work along the axes.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::math::{EPSILON, remainder, signed, tan, wrapped, xy};
use super::variation::{Variation, scaled};

pub(super) const ALL: &[Variation] = &[
    scaled("linear", &[], |s| s.p),
    scaled("sinusoidal", &[], |s| xy(s.x.sin(), s.y.sin())),
    scaled("bent", &[], |s| s.by_axis(|own, _, axis| own.less(0.0).select(own * [2.0, 0.5][axis], own))),
    scaled("bent2", &[("x", 1.0), ("y", 1.0)], |s| {
        s.by_axis(|own, _, axis| own.less(0.0).select(own * s.parameters::<2>()[axis], own))
    }),
    scaled("waves", &[], |s| {
        let [_, b, _, d, e, f] = s.affine;
        s.by_axis(|own, other, axis| own + (other * (1.0 / ([e, f][axis].powi(2) + EPSILON))).sin() * [b, d][axis])
    }),
    scaled("waves2", &[("scalex", 0.0), ("scaley", 0.0), ("freqx", 0.0), ("freqy", 0.0)], |s| {
        let values: [f64; 4] = s.parameters();
        s.by_axis(|own, other, axis| own + (other * values[2 + axis]).sin() * values[axis])
    }),
    scaled("popcorn", &[], |s| s.by_axis(|own, other, axis| own + tan(other * 3.0).sin() * s.affine[4 + axis])),
    scaled("popcorn2", &[("x", 0.0), ("y", 0.0), ("c", 0.0)], |s| {
        let values: [f64; 3] = s.parameters();
        s.by_axis(|own, other, axis| own + tan(other * values[2]).sin() * values[axis])
    }),
    scaled("pdj", &[("a", 0.0), ("b", 0.0), ("c", 0.0), ("d", 0.0)], |s| {
        let [a, b, c, d] = s.parameters();
        xy((s.y * a).sin() - (s.x * b).cos(), (s.x * c).sin() - (s.y * d).cos())
    }),
    scaled("perspective", &[("angle", 0.0), ("dist", 0.0)], |s| {
        let [angle, distance] = s.parameters();
        let (sin, cos) = (angle * FRAC_PI_2).sin_cos();
        xy(s.x, s.y * cos) * (distance / (distance - s.y * sin))
    }),
    scaled("rectangles", &[("x", 1.0), ("y", 1.0)], |s| {
        s.by_axis(|own, _, axis| match s.parameters::<2>()[axis] {
            0.0 => own,
            side => own + side - wrapped(own, side) * 2.0,
        })
    }),
    scaled("tangent", &[], |s| xy(s.x.sin(), s.y.sin()) * (1.0 / s.y.cos())),
    scaled("cross", &[], |s| {
        let gap = (s.p * s.p).re;
        s.p * (1.0 / (gap * gap + EPSILON).sqrt())
    }),
    scaled("butterfly", &[], |s| {
        let tall = xy(s.x, s.y * 2.0);
        tall * ((s.x * s.y).abs() / (tall.norm() + EPSILON) * (16.0 / (3.0 * PI))).sqrt()
    }),
    // Cells are dealt out so that those on the negative side fall between those on the positive.
    scaled("cell", &[("size", 1.0)], |s| {
        let [size] = s.parameters();
        s.by_axis(|own, _, _| wrapped(own, size) + (((own / size).floor() * 2.0 + 0.5).abs() - 0.5) * size).conj()
    }),
    scaled("curve", &[("xamp", 0.0), ("yamp", 0.0), ("xlength", 1.0), ("ylength", 1.0)], |s| {
        let values: [f64; 4] = s.parameters();
        s.by_axis(|own, other, axis| {
            own + (other * other * (-1.0 / values[2 + axis].powi(2).max(1e-20))).exp() * values[axis]
        })
    }),
    scaled("modulus", &[("x", 0.0), ("y", 0.0)], |s| {
        s.by_axis(|own, _, axis| {
            let half = s.parameters::<2>()[axis];
            let size = own.abs();
            size.greater(half).select(signed(own, remainder(size + half, 2.0 * half.abs()) - half), own)
        })
    }),
    scaled("oscilloscope", &[("separation", 1.0), ("frequency", PI), ("amplitude", 1.0), ("damping", 0.0)], |s| {
        let [separation, frequency, amplitude, damping] = s.parameters();
        let trace = (s.x * (TAU * frequency)).cos() * (s.x.abs() * -damping).exp() * amplitude + separation;
        xy(s.x, s.y.abs().less_or_equal(trace).select(-s.y, s.y))
    }),
    scaled("separation", &[("x", 0.0), ("y", 0.0), ("xinside", 0.0), ("yinside", 0.0)], |s| {
        let values: [f64; 4] = s.parameters();
        s.by_axis(|own, _, axis| -signed(-own, (own * own + values[axis].powi(2)).sqrt()) - own * values[2 + axis])
    }),
    scaled("split", &[("ysize", 0.0), ("xsize", 0.0)], |s| {
        s.by_axis(|own, other, axis| signed((other * (PI * s.parameters::<2>()[axis])).cos(), own))
    }),
    scaled("splits", &[("x", 0.0), ("y", 0.0)], |s| {
        s.by_axis(|own, _, axis| own + own.less(0.0).select(-1.0, 1.0) * s.parameters::<2>()[axis])
    }),
    scaled("stripes", &[("space", 0.0), ("warp", 0.0)], |s| {
        let [space, warp] = s.parameters();
        let offset = s.x - (s.x + 0.5).floor();
        xy(s.x - offset * space, s.y + offset * offset * warp)
    }),
    scaled("auger", &[("freq", 1.0), ("weight", 0.5), ("sym", 0.0), ("scale", 1.0)], |s| {
        let [frequency, strength, symmetry, scale] = s.parameters();
        s.by_axis(|own, other, axis| {
            own + (other * frequency).sin() * (own.abs() + scale / 2.0) * (strength * [symmetry, 1.0][axis])
        })
    }),
];
