//! Variations that give a z. Only a tilted camera, or a variation that turns space, lets it show.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use cardioid_kernel::Complex;

use super::site::{Point, Site, TINY, cis, power, xy};
use super::{Rule, Variation};

const fn entry(name: &'static str, rule: Rule) -> Variation {
    Variation { name, parameters: &[], rule }
}

pub(super) const OF_FLAM3: &[Variation] = &[
    entry("bubble", Rule::Spatial(|s| Point(s.p * (4.0 / (s.r2() + 4.0)), 4.0 / (s.r2() + 4.0) * 2.0 - 1.0), false)),
    entry("cylinder", Rule::Spatial(|s| Point(xy(s.x.sin(), s.y), s.x.cos()), false)),
];

/// Row by row, and then the shift.
#[rustfmt::skip]
const MATRIX: &[(&str, f64)] = &[
    ("xx", 1.0), ("xy", 0.0), ("xz", 0.0),
    ("yx", 0.0), ("yy", 1.0), ("yz", 0.0),
    ("zx", 0.0), ("zy", 0.0), ("zz", 1.0),
    ("x", 0.0), ("y", 0.0), ("z", 0.0),
];

/// Those of Apophysis, and one for Fractint's maps of space.
pub(super) const OTHERS: &[Variation] = &[
    entry("linear3D", Rule::Spatial(|s| Point(s.p, s.z), false)),
    entry(
        "hemisphere",
        Rule::Spatial(|s| Point(s.p * (1.0 / (s.r2() + 1.0).sqrt()), 1.0 / (s.r2() + 1.0).sqrt()), false),
    ),
    entry("zblur", Rule::Spatial(|s| Point(s.number(0.0, 0.0), s.dice.bell()), false)),
    entry("zscale", Rule::Spatial(|s| Point(s.number(0.0, 0.0), s.z), false)),
    entry("ztranslate", Rule::Spatial(|s| Point(s.number(0.0, 0.0), s.z.graph().constant(1.0)), false)),
    entry("zcone", Rule::Spatial(|s| Point(s.number(0.0, 0.0), s.r()), false)),
    entry("blur3D", Rule::Spatial(blur, false)),
    entry("spherical3D", Rule::Spatial(inversion, true)),
    Variation { name: "julia3D", parameters: &[("power", 2.0)], rule: Rule::Spatial(root, true) },
    Variation { name: "affine3D", parameters: MATRIX, rule: Rule::Spatial(affine, true) },
    entry("pre_zscale", Rule::Before(|s| Point(s.p, s.z * s.w), false)),
    entry("pre_ztranslate", Rule::Before(|s| Point(s.p, s.z + s.w), false)),
    entry("pre_rotate_x", Rule::Before(turn_about_x, true)),
    entry("pre_rotate_y", Rule::Before(turn_about_y, true)),
    entry("post_rotate_x", Rule::After(turn_about_x, true)),
    entry("post_rotate_y", Rule::After(turn_about_y, true)),
    entry("flatten", Rule::After(|s| Point(s.p, s.z.graph().constant(0.0)), false)),
];

fn blur<'g>(s: &Site<'_, 'g>) -> Point<'g> {
    let way = cis(s.dice.roll() * PI) * s.dice.bell();
    Point(s.dice.direction() * way.im, way.re)
}

fn affine<'g>(s: &Site<'_, 'g>) -> Point<'g> {
    let given: [f64; 12] = s.given();
    let [x, y, z] = [0, 1, 2]
        .map(|row| s.x * given[3 * row] + s.y * given[3 * row + 1] + s.z * given[3 * row + 2] + given[9 + row]);
    Point(xy(x, y), z)
}

fn inversion<'g>(s: &Site<'_, 'g>) -> Point<'g> {
    let factor = 1.0 / (s.r2() + s.z * s.z + TINY);
    Point(s.p * factor, s.z * factor)
}

fn root<'g>(s: &Site<'_, 'g>) -> Point<'g> {
    let [roots]: [f64; 1] = s.given();
    let z = s.z * roots.abs().recip();
    let factor = power(s.r2() + z * z, (roots.recip() - 1.0) / 2.0);
    Point(cis((s.p.arg() + s.dice.below(roots.abs()) * TAU) * roots.recip()) * (factor * s.r()), factor * z)
}

/// The weight is in quarter turns.
fn turned<'g>(s: &Site<'_, 'g>, pair: Complex<'g>) -> Complex<'g> {
    pair * s.number((s.w * FRAC_PI_2).cos(), (s.w * FRAC_PI_2).sin())
}

fn turn_about_x<'g>(s: &Site<'_, 'g>) -> Point<'g> {
    let [z, y] = turned(s, xy(s.z, s.y)).parts();
    Point(xy(s.x, y), z)
}

fn turn_about_y<'g>(s: &Site<'_, 'g>) -> Point<'g> {
    let [x, z] = turned(s, xy(s.x, s.z)).parts();
    Point(xy(x, s.y), z)
}
