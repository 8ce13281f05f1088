//! Variations that give a z. Only a tilted camera, or a variation that turns space, lets it show.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use cardioid_kernel::Complex;

use super::input::{Input, Point};
use super::math::{EPSILON, cis, power, xy};
use super::variation::{Depth, Rule, Variation};

const fn entry(name: &'static str, rule: Rule) -> Variation {
    Variation { name, parameters: &[], rule }
}

pub(super) const OF_FLAM3: &[Variation] = &[
    entry(
        "bubble",
        Rule::Spatial(|s| Point(s.p * (4.0 / (s.r2() + 4.0)), 4.0 / (s.r2() + 4.0) * 2.0 - 1.0), Depth::Separate),
    ),
    entry("cylinder", Rule::Spatial(|s| Point(xy(s.x.sin(), s.y), s.x.cos()), Depth::Separate)),
];

/// The parameters of `affine3D`: a matrix row by row, and then the shift.
#[rustfmt::skip]
const MATRIX: &[(&str, f64)] = &[
    ("xx", 1.0), ("xy", 0.0), ("xz", 0.0),
    ("yx", 0.0), ("yy", 1.0), ("yz", 0.0),
    ("zx", 0.0), ("zy", 0.0), ("zz", 1.0),
    ("x", 0.0), ("y", 0.0), ("z", 0.0),
];

/// The 3D variations of Apophysis, and `affine3D` for Fractint's maps of space.
pub(super) const OTHERS: &[Variation] = &[
    entry("linear3D", Rule::Spatial(|s| Point(s.p, s.z), Depth::Separate)),
    entry(
        "hemisphere",
        Rule::Spatial(|s| Point(s.p * (1.0 / (s.r2() + 1.0).sqrt()), 1.0 / (s.r2() + 1.0).sqrt()), Depth::Separate),
    ),
    entry("zblur", Rule::Spatial(|s| Point(s.constant(0.0, 0.0), s.random.gaussian()), Depth::Separate)),
    entry("zscale", Rule::Spatial(|s| Point(s.constant(0.0, 0.0), s.z), Depth::Separate)),
    entry("ztranslate", Rule::Spatial(|s| Point(s.constant(0.0, 0.0), s.z.graph().constant(1.0)), Depth::Separate)),
    entry("zcone", Rule::Spatial(|s| Point(s.constant(0.0, 0.0), s.r()), Depth::Separate)),
    entry("blur3D", Rule::Spatial(blur, Depth::Separate)),
    entry("spherical3D", Rule::Spatial(inversion, Depth::MixedIn)),
    Variation { name: "julia3D", parameters: &[("power", 2.0)], rule: Rule::Spatial(root, Depth::MixedIn) },
    Variation { name: "affine3D", parameters: MATRIX, rule: Rule::Spatial(affine, Depth::MixedIn) },
    entry("pre_zscale", Rule::Pre(|s| Point(s.p, s.z * s.weight), Depth::Separate)),
    entry("pre_ztranslate", Rule::Pre(|s| Point(s.p, s.z + s.weight), Depth::Separate)),
    entry("pre_rotate_x", Rule::Pre(turn_about_x, Depth::MixedIn)),
    entry("pre_rotate_y", Rule::Pre(turn_about_y, Depth::MixedIn)),
    entry("post_rotate_x", Rule::Post(turn_about_x, Depth::MixedIn)),
    entry("post_rotate_y", Rule::Post(turn_about_y, Depth::MixedIn)),
    entry("flatten", Rule::Post(|s| Point(s.p, s.z.graph().constant(0.0)), Depth::Separate)),
];

fn blur<'g>(s: &Input<'_, 'g>) -> Point<'g> {
    let way = cis(s.random.uniform() * PI) * s.random.gaussian();
    Point(s.random.direction() * way.im, way.re)
}

fn affine<'g>(s: &Input<'_, 'g>) -> Point<'g> {
    let values: [f64; 12] = s.parameters();
    let [x, y, z] = [0, 1, 2]
        .map(|row| s.x * values[3 * row] + s.y * values[3 * row + 1] + s.z * values[3 * row + 2] + values[9 + row]);
    Point(xy(x, y), z)
}

fn inversion<'g>(s: &Input<'_, 'g>) -> Point<'g> {
    let factor = 1.0 / (s.r2() + s.z * s.z + EPSILON);
    Point(s.p * factor, s.z * factor)
}

fn root<'g>(s: &Input<'_, 'g>) -> Point<'g> {
    let [roots]: [f64; 1] = s.parameters();
    let z = s.z * roots.abs().recip();
    let factor = power(s.r2() + z * z, (roots.recip() - 1.0) / 2.0);
    Point(cis((s.p.arg() + s.random.below(roots.abs()) * TAU) * roots.recip()) * (factor * s.r()), factor * z)
}

/// A pair of coordinates, rotated by the variation's weight in quarter turns.
fn turned<'g>(s: &Input<'_, 'g>, pair: Complex<'g>) -> Complex<'g> {
    pair * s.constant((s.weight * FRAC_PI_2).cos(), (s.weight * FRAC_PI_2).sin())
}

fn turn_about_x<'g>(s: &Input<'_, 'g>) -> Point<'g> {
    let [z, y] = turned(s, xy(s.z, s.y)).parts();
    Point(xy(s.x, y), z)
}

fn turn_about_y<'g>(s: &Input<'_, 'g>) -> Point<'g> {
    let [x, z] = turned(s, xy(s.x, s.z)).parts();
    Point(xy(x, s.y), z)
}
