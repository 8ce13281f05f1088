//! Variations that take random numbers.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, LOG10_E, PI, TAU};

use cardioid_kernel::Complex;

use super::input::Point;
use super::math::{EPSILON, cis, power, signed, tan, wrapped, xy};
use super::radial::wedged;
use super::variation::{Depth, Rule, Variation, scaled, weighted};

const ROOTS: &[(&str, f64)] = &[("power", 1.0), ("dist", 1.0)];

pub(super) const ALL: &[Variation] = &[
    // Either square root of y + ix. The larger part is found first, which is the one that has its digits.
    scaled("julia", &[], |s| {
        let larger = signed(s.random.uniform() - 0.5, ((s.r() + s.y.abs()) * 0.5).sqrt());
        let smaller = s.x * 0.5 / larger;
        Complex::select(s.y.less(0.0), xy(smaller, larger), xy(larger, smaller))
    }),
    scaled("julian", ROOTS, |s| {
        let [roots, distance]: [f64; 2] = s.parameters();
        cis((s.p.arg() + s.random.below(roots.abs()) * TAU) * roots.recip()) * power(s.r2(), distance / roots / 2.0)
    }),
    scaled("juliascope", ROOTS, |s| {
        let [roots, distance]: [f64; 2] = s.parameters();
        let root = s.random.below(roots.abs());
        cis((signed(0.5 - wrapped(root, 2.0), s.p.arg()) + root * TAU) * roots.recip())
            * power(s.r2(), distance / roots / 2.0)
    }),
    scaled("wedge_julia", &[("angle", 0.0), ("count", 1.0), ("power", 1.0), ("dist", 0.0)], |s| {
        let [gap, count, roots, distance]: [f64; 4] = s.parameters();
        let angle = (s.p.arg() + s.random.below(roots.abs()) * TAU) * roots.recip();
        cis(wedged(angle, gap, count)) * power(s.r2(), distance / roots / 2.0)
    }),
    scaled("cpow", &[("r", 1.0), ("i", 0.0), ("power", 1.0)], |s| {
        let [re, im, roots] = s.parameters();
        let log = s.p.log() * s.constant(re / roots, im / roots);
        xy(log.re, log.im + s.random.below(roots) * (TAU / roots)).exp()
    }),
    scaled("noise", &[], |s| {
        let shake = s.random.direction() * s.random.uniform();
        xy(s.x * shake.re, s.y * shake.im)
    }),
    scaled("blur", &[], |s| s.random.direction() * s.random.uniform()),
    scaled("gaussian_blur", &[], |s| s.random.direction() * s.random.gaussian()),
    Variation {
        name: "pre_blur",
        parameters: &[],
        rule: Rule::Pre(|s| Point(s.p + s.random.direction() * (s.random.gaussian() * s.weight), s.z), Depth::Separate),
    },
    weighted("radial_blur", &[("angle", 0.0)], |s| {
        let [angle]: [f64; 1] = s.parameters();
        let (spin, zoom) = (angle * FRAC_PI_2).sin_cos();
        let amount = s.random.gaussian() * s.weight;
        s.p * (cis(amount * spin) + (amount * zoom - 1.0).into())
    }),
    scaled("square", &[], |s| xy(s.random.uniform() - 0.5, s.random.uniform() - 0.5)),
    scaled("pie", &[("slices", 6.0), ("rotation", 0.0), ("thickness", 0.5)], |s| {
        let [slices, rotation, thickness] = s.parameters();
        let place = (s.random.uniform() * slices + 0.5).floor() + s.random.uniform() * thickness;
        cis(place * (TAU / slices) + rotation) * s.random.uniform()
    }),
    scaled("arch", &[], |s| {
        let angle = s.random.uniform() * (s.weight * PI);
        xy(angle.sin(), angle.sin() * tan(angle))
    }),
    scaled("rays", &[], |s| {
        xy(s.x.cos(), s.y.sin()) * (tan(s.random.uniform() * (s.weight * PI)) * s.weight / (s.r2() + EPSILON))
    }),
    scaled("blade", &[], |s| cis(s.random.uniform() * s.r() * -s.weight) * s.constant(1.0, 1.0) * s.x),
    scaled("twintrian", &[], |s| {
        let turn = cis(s.random.uniform() * s.r() * s.weight);
        let level = ((turn.im * turn.im).log() * LOG10_E + turn.re).max(-30.0);
        xy(level, level - turn.im * PI) * s.x
    }),
    scaled("super_shape", &[("rnd", 0.0), ("m", 0.0), ("n1", 1.0), ("n2", 1.0), ("n3", 1.0), ("holes", 0.0)], |s| {
        let [chance, lobes, n1, n2, n3, holes]: [f64; 6] = s.parameters();
        let turn = cis(s.p.arg() * (lobes / 4.0) + FRAC_PI_4);
        let outline = power(power(turn.re.abs(), n2) + power(turn.im.abs(), n3), -1.0 / n1);
        s.unit() * (outline * (s.r() + (s.random.uniform() - s.r()) * chance.clamp(0.0, 1.0) - holes))
    }),
    scaled("flower", &[("petals", 0.0), ("holes", 0.0)], |s| {
        let [petals, holes] = s.parameters();
        s.unit() * ((s.random.uniform() - holes) * (s.p.arg() * petals).cos())
    }),
    scaled("conic", &[("eccentricity", 1.0), ("holes", 0.0)], |s| {
        let [eccentricity, holes] = s.parameters();
        s.p * ((s.random.uniform() - holes) * eccentricity / (s.r() + s.x * eccentricity))
    }),
    scaled("parabola", &[("height", 0.0), ("width", 0.0)], |s| {
        let [height, width] = s.parameters();
        let turn = cis(s.r());
        xy(turn.im * turn.im * s.random.uniform() * height, turn.re * s.random.uniform() * width)
    }),
    // Each unit square is halved, and three times in four pushed out to fill its own border.
    scaled("boarders", &[], |s| {
        let middle = s.by_axis(|own, _, _| (own + 0.5).floor());
        let offset = s.p - middle;
        let push = 0.25 / offset.re.abs().max(offset.im.abs());
        middle + offset * s.random.uniform().less(0.75).select(push + 0.5, 0.5)
    }),
];
