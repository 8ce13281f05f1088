//! Variations that take random numbers.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, LOG10_E, PI, TAU};

use cardioid_kernel::Complex;

use super::radial::parted;
use super::site::{Point, TINY, cis, power, signed, tan, wrapped, xy};
use super::{Rule, Variation, scaled, weighted};

const ROOTS: &[(&str, f64)] = &[("power", 1.0), ("dist", 1.0)];

pub(super) const ALL: &[Variation] = &[
    // Either square root of y + ix. The larger part is found first, which is the one that has its digits.
    scaled("julia", &[], |s| {
        let larger = signed(s.dice.roll() - 0.5, ((s.r() + s.y.abs()) * 0.5).sqrt());
        let smaller = s.x * 0.5 / larger;
        Complex::select(s.y.less(0.0), xy(smaller, larger), xy(larger, smaller))
    }),
    scaled("julian", ROOTS, |s| {
        let [roots, distance]: [f64; 2] = s.given();
        cis((s.p.arg() + s.dice.below(roots.abs()) * TAU) * roots.recip()) * power(s.r2(), distance / roots / 2.0)
    }),
    scaled("juliascope", ROOTS, |s| {
        let [roots, distance]: [f64; 2] = s.given();
        let root = s.dice.below(roots.abs());
        cis((signed(0.5 - wrapped(root, 2.0), s.p.arg()) + root * TAU) * roots.recip())
            * power(s.r2(), distance / roots / 2.0)
    }),
    scaled("wedge_julia", &[("angle", 0.0), ("count", 1.0), ("power", 1.0), ("dist", 0.0)], |s| {
        let [gap, count, roots, distance]: [f64; 4] = s.given();
        let angle = (s.p.arg() + s.dice.below(roots.abs()) * TAU) * roots.recip();
        cis(parted(angle, gap, count)) * power(s.r2(), distance / roots / 2.0)
    }),
    scaled("cpow", &[("r", 1.0), ("i", 0.0), ("power", 1.0)], |s| {
        let [re, im, roots] = s.given();
        let log = s.p.log() * s.number(re / roots, im / roots);
        xy(log.re, log.im + s.dice.below(roots) * (TAU / roots)).exp()
    }),
    scaled("noise", &[], |s| {
        let shake = s.dice.direction() * s.dice.roll();
        xy(s.x * shake.re, s.y * shake.im)
    }),
    scaled("blur", &[], |s| s.dice.direction() * s.dice.roll()),
    scaled("gaussian_blur", &[], |s| s.dice.direction() * s.dice.bell()),
    Variation {
        name: "pre_blur",
        parameters: &[],
        rule: Rule::Before(|s| Point(s.p + s.dice.direction() * (s.dice.bell() * s.w), s.z), false),
    },
    weighted("radial_blur", &[("angle", 0.0)], |s| {
        let ((spin, zoom), amount) = ((s.given::<1>()[0] * FRAC_PI_2).sin_cos(), s.dice.bell() * s.w);
        s.p * (cis(amount * spin) + (amount * zoom - 1.0).into())
    }),
    scaled("square", &[], |s| xy(s.dice.roll() - 0.5, s.dice.roll() - 0.5)),
    scaled("pie", &[("slices", 6.0), ("rotation", 0.0), ("thickness", 0.5)], |s| {
        let [slices, rotation, thickness] = s.given();
        let place = (s.dice.roll() * slices + 0.5).floor() + s.dice.roll() * thickness;
        cis(place * (TAU / slices) + rotation) * s.dice.roll()
    }),
    scaled("arch", &[], |s| {
        let angle = s.dice.roll() * (s.w * PI);
        xy(angle.sin(), angle.sin() * tan(angle))
    }),
    scaled("rays", &[], |s| xy(s.x.cos(), s.y.sin()) * (tan(s.dice.roll() * (s.w * PI)) * s.w / (s.r2() + TINY))),
    scaled("blade", &[], |s| cis(s.dice.roll() * s.r() * -s.w) * s.number(1.0, 1.0) * s.x),
    scaled("twintrian", &[], |s| {
        let turn = cis(s.dice.roll() * s.r() * s.w);
        let level = ((turn.im * turn.im).log() * LOG10_E + turn.re).max(-30.0);
        xy(level, level - turn.im * PI) * s.x
    }),
    scaled("super_shape", &[("rnd", 0.0), ("m", 0.0), ("n1", 1.0), ("n2", 1.0), ("n3", 1.0), ("holes", 0.0)], |s| {
        let [chance, lobes, n1, n2, n3, holes]: [f64; 6] = s.given();
        let turn = cis(s.p.arg() * (lobes / 4.0) + FRAC_PI_4);
        let outline = power(power(turn.re.abs(), n2) + power(turn.im.abs(), n3), -1.0 / n1);
        s.unit() * (outline * (s.r() + (s.dice.roll() - s.r()) * chance.clamp(0.0, 1.0) - holes))
    }),
    scaled("flower", &[("petals", 0.0), ("holes", 0.0)], |s| {
        let [petals, holes] = s.given();
        s.unit() * ((s.dice.roll() - holes) * (s.p.arg() * petals).cos())
    }),
    scaled("conic", &[("eccentricity", 1.0), ("holes", 0.0)], |s| {
        let [eccentricity, holes] = s.given();
        s.p * ((s.dice.roll() - holes) * eccentricity / (s.r() + s.x * eccentricity))
    }),
    scaled("parabola", &[("height", 0.0), ("width", 0.0)], |s| {
        let ([height, width], turn) = (s.given(), cis(s.r()));
        xy(turn.im * turn.im * s.dice.roll() * height, turn.re * s.dice.roll() * width)
    }),
    // Each unit square is halved, and three times in four pushed out to fill its own border.
    scaled("boarders", &[], |s| {
        let middle = s.by_axis(|own, _, _| (own + 0.5).floor());
        let offset = s.p - middle;
        let push = 0.25 / offset.re.abs().max(offset.im.abs());
        middle + offset * s.dice.roll().less(0.75).select(push + 0.5, 0.5)
    }),
];
