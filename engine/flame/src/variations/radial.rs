//! Variations that go by the distance from 0 and the angle around it.

use std::f64::consts::{FRAC_1_PI, PI, TAU};

use cardioid_kernel::{Complex, Real};

use super::input::Input;
use super::math::{EPSILON, cis, power, remainder, swapped, wrapped, xy};
use super::variation::{Variation, scaled, weighted};

const WEDGE: &[(&str, f64)] = &[("angle", 0.0), ("count", 1.0), ("hole", 0.0), ("swirl", 0.0)];

pub(super) const ALL: &[Variation] = &[
    scaled("spherical", &[], |s| s.p * (1.0 / (s.r2() + EPSILON))),
    scaled("swirl", &[], |s| s.p * swapped(cis(s.r2()))),
    scaled("horseshoe", &[], |s| s.p * s.p * (1.0 / (s.r() + EPSILON))),
    scaled("polar", &[], |s| xy(s.theta() * FRAC_1_PI, s.r() - 1.0)),
    scaled("polar2", &[], |s| xy(s.theta() * FRAC_1_PI, s.r2().log() * (1.0 / TAU))),
    scaled("handkerchief", &[], |s| folds(s) * s.r()),
    scaled("ex", &[], |s| {
        let [first, second] = folds(s).parts().map(|part| part * part * part);
        xy(first + second, first - second) * s.r()
    }),
    scaled("heart", &[], |s| swapped(cis(s.r() * s.theta())).conj() * s.r()),
    scaled("disc", &[], |s| swapped(cis(s.r() * PI)) * (s.theta() * FRAC_1_PI)),
    scaled("disc2", &[("rot", 0.0), ("twist", 0.0)], |s| {
        let [rotation, twist]: [f64; 2] = s.parameters();
        let overwound = 1.0 + twist - twist.clamp(-TAU, TAU);
        let shift = s.constant((twist.cos() - 1.0) * overwound, twist.sin() * overwound);
        (swapped(cis((s.x + s.y) * (PI * rotation))) + shift) * (s.theta() * FRAC_1_PI)
    }),
    scaled("spiral", &[], |s| (swapped(s.unit()) + swapped(cis(s.r())).conj()) * (1.0 / s.r())),
    scaled("hyperbolic", &[], |s| xy(s.x / (s.r2() + EPSILON), s.y)),
    scaled("diamond", &[], |s| xy(s.x * s.r().cos(), s.y * s.r().sin()) * (1.0 / s.r())),
    scaled("fisheye", &[], |s| swapped(s.p) * (2.0 / (s.r() + 1.0))),
    scaled("eyefish", &[], |s| s.p * (2.0 / (s.r() + 1.0))),
    scaled("power", &[], |s| swapped(s.unit()) * (s.r().log() * s.unit().re).exp()),
    scaled("rings", &[], |s| {
        let width = s.affine[4].powi(2) + EPSILON;
        swapped(s.unit()) * (ringed(s.r(), width) - width)
    }),
    scaled("rings2", &[("val", 0.0)], |s| {
        let width = s.parameters::<1>()[0].powi(2) + EPSILON;
        s.unit() * (ringed(s.r(), width) - width)
    }),
    scaled("fan", &[], |s| fanned(s, s.affine[4], s.affine[5])),
    scaled("fan2", &[("x", 0.0), ("y", 0.0)], |s| {
        let [spread, phase] = s.parameters();
        swapped(fanned(s, spread, phase))
    }),
    scaled("blob", &[("low", 0.0), ("high", 1.0), ("waves", 1.0)], |s| {
        let [low, high, waves]: [f64; 3] = s.parameters();
        s.p * ((s.theta() * waves).sin() * ((high - low) / 2.0) + low.midpoint(high))
    }),
    scaled("ngon", &[("sides", 5.0), ("power", 3.0), ("circle", 1.0), ("corners", 2.0)], |s| {
        let [sides, exponent, circle, corners] = s.parameters();
        let along = wrapped(s.p.arg(), TAU / sides);
        let from_side = along.greater(PI / sides).select(along - TAU / sides, along);
        s.p * (((1.0 / (from_side.cos() + EPSILON) - 1.0) * corners + circle)
            / (power(s.r2(), exponent / 2.0) + EPSILON))
    }),
    scaled("secant2", &[], |s| {
        let cos = (s.r() * s.weight).cos();
        xy(s.x, 1.0 / cos + cos.less(0.0).select(1.0, -1.0))
    }),
    scaled("loonie", &[], |s| {
        s.p * s.r2().less(s.weight * s.weight).select((s.weight * s.weight / s.r2() - 1.0).sqrt(), 1.0)
    }),
    weighted("scry", &[], |s| s.p * (1.0 / (s.r() * (s.r2() + 1.0 / (s.weight + EPSILON))))),
    scaled("whorl", &[("inside", 0.0), ("outside", 0.0)], |s| {
        let [inside, outside] = s.parameters();
        s.p * cis(s.r().less(s.weight).select(inside, outside) / (s.weight - s.r()))
    }),
    weighted("lazysusan", &[("x", 0.0), ("y", 0.0), ("spin", 0.0), ("twist", 0.0), ("space", 0.0)], |s| {
        let [x, y, spin, twist, space] = s.parameters();
        let hub = s.constant(x, -y);
        let arm = s.p - hub;
        let length = arm.norm().sqrt();
        let factor = Complex::select(
            length.less(s.weight),
            cis((s.weight - length) * twist + spin),
            (space / length + 1.0).into(),
        );
        arm * factor * s.constant(s.weight, 0.0) + hub
    }),
    scaled("wedge", WEDGE, |s| wedge(s, s.r())),
    scaled("wedge_sph", WEDGE, |s| wedge(s, 1.0 / (s.r() + EPSILON))),
];

/// The pair sin(θ + r) and cos(θ − r).
fn folds<'g>(s: &Input<'_, 'g>) -> Complex<'g> {
    let cis_theta = swapped(s.unit());
    let cis_r = cis(s.r());
    xy((cis_theta * cis_r).im, (cis_theta * cis_r.conj()).re)
}

fn ringed(radius: Real<'_>, width: f64) -> Real<'_> {
    wrapped(radius + width, 2.0 * width) + radius * (1.0 - width)
}

/// Each blade of the fan changes places with its neighbour.
fn fanned<'g>(s: &Input<'_, 'g>, spread: f64, phase: f64) -> Complex<'g> {
    let blade = PI * (spread * spread + EPSILON) / 2.0;
    let is_second = remainder(s.theta() + phase, 2.0 * blade).greater(blade);
    swapped(s.p) * xy(s.x.graph().constant(blade.cos()), is_second.select(-blade.sin(), blade.sin()))
}

fn wedge<'g>(s: &Input<'_, 'g>, radius: Real<'g>) -> Complex<'g> {
    let [gap, count, hole, swirl] = s.parameters();
    cis(wedged(s.p.arg() + radius * swirl, gap, count)) * (radius + hole)
}

/// The angle, in a circle that has been squeezed to make room for so many gaps.
pub(super) fn wedged(angle: Real<'_>, gap: f64, count: f64) -> Real<'_> {
    angle * (1.0 - gap * count / TAU) + (angle * (count / TAU) + 0.5).floor() * gap
}
