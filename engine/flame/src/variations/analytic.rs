//! Variations that are functions of a complex number, or nearly.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, PI};

use cardioid_kernel::{Complex, Real};

use super::input::Input;
use super::math::{cis, signed, wrapped, xy};
use super::variation::{Variation, scaled};

const MOBIUS: &[(&str, f64)] = &[
    ("re_a", 0.0),
    ("im_a", 0.0),
    ("re_b", 0.0),
    ("im_b", 0.0),
    ("re_c", 0.0),
    ("im_c", 0.0),
    ("re_d", 0.0),
    ("im_d", 0.0),
];

/// The number by which flam3 divides `edisc`.
const EDISC_DIVISOR: f64 = 11.570_346_32;

pub(super) const ALL: &[Variation] = &[
    scaled("exp", &[], |s| s.p.exp()),
    scaled("exponential", &[], |s| xy(s.x - 1.0, s.y * PI).exp()),
    scaled("log", &[], |s| s.p.log()),
    scaled("sin", &[], |s| sin(s.p)),
    scaled("cos", &[], |s| cos(s.p)),
    scaled("cosine", &[], |s| cos(xy(s.x * PI, s.y))),
    scaled("tan", &[], |s| sin(s.p) / cos(s.p)),
    scaled("sec", &[], |s| s.constant(1.0, 0.0) / cos(s.p)),
    scaled("csc", &[], |s| s.constant(1.0, 0.0) / sin(s.p)),
    scaled("cot", &[], |s| cos(s.p) / sin(s.p)),
    scaled("sinh", &[], |s| sinh(s.p)),
    scaled("cosh", &[], |s| cosh(s.p)),
    scaled("tanh", &[], |s| sinh(s.p) / cosh(s.p)),
    scaled("sech", &[], |s| s.constant(1.0, 0.0) / cosh(s.p)),
    scaled("csch", &[], |s| s.constant(1.0, 0.0) / sinh(s.p)),
    // flam3's is the conjugate of the true one.
    scaled("coth", &[], |s| (cosh(s.p) / sinh(s.p)).conj()),
    scaled("foci", &[], |s| xy(s.x.sinh(), s.y.sin()) * (1.0 / (s.x.cosh() - s.y.cos()))),
    scaled("curl", &[("c1", 1.0), ("c2", 0.0)], |s| {
        let [first, second] = s.parameters().map(|coefficient| s.constant(coefficient, 0.0));
        s.p / ((s.p * second + first) * s.p + s.constant(1.0, 0.0))
    }),
    scaled("mobius", MOBIUS, |s| {
        let values: [f64; 8] = s.parameters();
        let [a, b, c, d] = [0, 2, 4, 6].map(|at| s.constant(values[at], values[at + 1]));
        (a * s.p + b) / (c * s.p + d)
    }),
    scaled("escher", &[("beta", 0.0)], |s| {
        let [beta]: [f64; 1] = s.parameters();
        (s.p.log() * s.constant((1.0 + beta.cos()) / 2.0, beta.sin() / 2.0)).exp()
    }),
    scaled("bipolar", &[("shift", 0.0)], |s| {
        let [shift] = s.parameters();
        let [left, right] = from_foci(s, 1.0).map(Complex::norm);
        let angle = (s.y * 2.0).atan2(s.r2() - 1.0) * 0.5 + FRAC_PI_2 * (1.0 - shift);
        xy((left / right).log() * (FRAC_2_PI / 4.0), wrapped(angle, PI) * FRAC_2_PI - 1.0)
    }),
    scaled("elliptic", &[], |s| {
        let (along, out) = elliptic(s);
        xy(along.atan2((1.0 - along * along).max(0.0).sqrt()), -signed(-s.y, out)) * s.x.graph().constant(FRAC_2_PI)
    }),
    scaled("edisc", &[], |s| {
        let (along, out) = elliptic(s);
        let angle = (1.0 - along * along).max(0.0).sqrt().atan2(along);
        cosh(xy(angle, -signed(-s.y, out))) * s.x.graph().constant(1.0 / EDISC_DIVISOR)
    }),
    scaled("flux", &[("spread", 0.0)], |s| {
        let [spread] = s.parameters();
        let [left, right] = from_foci(s, s.weight);
        cis((right * left.conj()).arg() * 0.5) * ((left.norm() / right.norm()).sqrt().sqrt() * (2.0 + spread))
    }),
];

fn sinh(z: Complex<'_>) -> Complex<'_> {
    xy(z.re.sinh() * z.im.cos(), z.re.cosh() * z.im.sin())
}

fn cosh(z: Complex<'_>) -> Complex<'_> {
    xy(z.re.cosh() * z.im.cos(), z.re.sinh() * z.im.sin())
}

fn sin(z: Complex<'_>) -> Complex<'_> {
    -sinh(z.times_i()).times_i()
}

fn cos(z: Complex<'_>) -> Complex<'_> {
    cosh(z.times_i())
}

/// The point's offsets from two foci, `distance` to the left and to the right of 0.
fn from_foci<'g>(s: &Input<'_, 'g>, distance: f64) -> [Complex<'g>; 2] {
    [xy(s.x + distance, s.y), xy(s.x - distance, s.y)]
}

/// The cosine of the place around the ellipse with foci at ±1, and a measure of that ellipse's size.
fn elliptic<'g>(s: &Input<'_, 'g>) -> (Real<'g>, Real<'g>) {
    let [left, right] = from_foci(s, 1.0).map(|way| way.norm().sqrt());
    let axis = (left + right) * 0.5;
    (s.x / axis, (axis + (axis - 1.0).max(0.0).sqrt()).log())
}
