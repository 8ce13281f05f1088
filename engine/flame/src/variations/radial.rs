//! Variations that go by the distance from 0 and the angle around it.

use std::f64::consts::{FRAC_1_PI, PI, TAU};

use cardioid_kernel::{Complex, Real};

use super::site::{Site, TINY, cis, power, remainder, swapped, wrapped, xy};
use super::{Variation, scaled, weighted};

const WEDGE: &[(&str, f64)] = &[("angle", 0.0), ("count", 1.0), ("hole", 0.0), ("swirl", 0.0)];

pub(super) const ALL: &[Variation] = &[
    scaled("spherical", &[], |s| s.p * (1.0 / (s.r2() + TINY))),
    scaled("swirl", &[], |s| s.p * swapped(cis(s.r2()))),
    scaled("horseshoe", &[], |s| s.p * s.p * (1.0 / (s.r() + TINY))),
    scaled("polar", &[], |s| xy(s.bearing() * FRAC_1_PI, s.r() - 1.0)),
    scaled("polar2", &[], |s| xy(s.bearing() * FRAC_1_PI, s.r2().log() * (1.0 / TAU))),
    scaled("handkerchief", &[], |s| folds(s) * s.r()),
    scaled("ex", &[], |s| {
        let [first, second] = folds(s).parts().map(|part| part * part * part);
        xy(first + second, first - second) * s.r()
    }),
    scaled("heart", &[], |s| swapped(cis(s.r() * s.bearing())).conj() * s.r()),
    scaled("disc", &[], |s| swapped(cis(s.r() * PI)) * (s.bearing() * FRAC_1_PI)),
    scaled("disc2", &[("rot", 0.0), ("twist", 0.0)], |s| {
        let [rotation, twist]: [f64; 2] = s.given();
        let overwound = 1.0 + twist - twist.clamp(-TAU, TAU);
        let shift = s.number((twist.cos() - 1.0) * overwound, twist.sin() * overwound);
        (swapped(cis((s.x + s.y) * (PI * rotation))) + shift) * (s.bearing() * FRAC_1_PI)
    }),
    scaled("spiral", &[], |s| (swapped(s.unit()) + swapped(cis(s.r())).conj()) * (1.0 / s.r())),
    scaled("hyperbolic", &[], |s| xy(s.x / (s.r2() + TINY), s.y)),
    scaled("diamond", &[], |s| xy(s.x * s.r().cos(), s.y * s.r().sin()) * (1.0 / s.r())),
    scaled("fisheye", &[], |s| swapped(s.p) * (2.0 / (s.r() + 1.0))),
    scaled("eyefish", &[], |s| s.p * (2.0 / (s.r() + 1.0))),
    scaled("power", &[], |s| swapped(s.unit()) * (s.r().log() * s.unit().re).exp()),
    scaled("rings", &[], |s| {
        let width = s.affine[4].powi(2) + TINY;
        swapped(s.unit()) * (ringed(s.r(), width) - width)
    }),
    scaled("rings2", &[("val", 0.0)], |s| {
        let width = s.given::<1>()[0].powi(2) + TINY;
        s.unit() * (ringed(s.r(), width) - width)
    }),
    scaled("fan", &[], |s| fanned(s, s.affine[4], s.affine[5])),
    scaled("fan2", &[("x", 0.0), ("y", 0.0)], |s| {
        let [spread, phase] = s.given();
        swapped(fanned(s, spread, phase))
    }),
    scaled("blob", &[("low", 0.0), ("high", 1.0), ("waves", 1.0)], |s| {
        let [low, high, waves]: [f64; 3] = s.given();
        s.p * ((s.bearing() * waves).sin() * ((high - low) / 2.0) + low.midpoint(high))
    }),
    scaled("ngon", &[("sides", 5.0), ("power", 3.0), ("circle", 1.0), ("corners", 2.0)], |s| {
        let [sides, exponent, circle, corners] = s.given();
        let along = wrapped(s.p.arg(), TAU / sides);
        let from_side = along.greater(PI / sides).select(along - TAU / sides, along);
        s.p * (((1.0 / (from_side.cos() + TINY) - 1.0) * corners + circle) / (power(s.r2(), exponent / 2.0) + TINY))
    }),
    scaled("secant2", &[], |s| {
        let cos = (s.r() * s.w).cos();
        xy(s.x, 1.0 / cos + cos.less(0.0).select(1.0, -1.0))
    }),
    scaled("loonie", &[], |s| s.p * s.r2().less(s.w * s.w).select((s.w * s.w / s.r2() - 1.0).sqrt(), 1.0)),
    weighted("scry", &[], |s| s.p * (1.0 / (s.r() * (s.r2() + 1.0 / (s.w + TINY))))),
    scaled("whorl", &[("inside", 0.0), ("outside", 0.0)], |s| {
        let [inside, outside] = s.given();
        s.p * cis(s.r().less(s.w).select(inside, outside) / (s.w - s.r()))
    }),
    weighted("lazysusan", &[("x", 0.0), ("y", 0.0), ("spin", 0.0), ("twist", 0.0), ("space", 0.0)], |s| {
        let [x, y, spin, twist, space] = s.given();
        let (hub, arm) = (s.number(x, -y), s.p - s.number(x, -y));
        let length = arm.norm().sqrt();
        let factor =
            Complex::select(length.less(s.w), cis((s.w - length) * twist + spin), (space / length + 1.0).into());
        arm * factor * s.number(s.w, 0.0) + hub
    }),
    scaled("wedge", WEDGE, |s| wedge(s, s.r())),
    scaled("wedge_sph", WEDGE, |s| wedge(s, 1.0 / (s.r() + TINY))),
];

/// The sine of the bearing plus r, and the cosine of the bearing less r.
fn folds<'g>(s: &Site<'_, 'g>) -> Complex<'g> {
    let (bearing, turn) = (swapped(s.unit()), cis(s.r()));
    xy((bearing * turn).im, (bearing * turn.conj()).re)
}

fn ringed(radius: Real<'_>, width: f64) -> Real<'_> {
    wrapped(radius + width, 2.0 * width) + radius * (1.0 - width)
}

/// Each blade of the fan changes places with its neighbour.
fn fanned<'g>(s: &Site<'_, 'g>, spread: f64, phase: f64) -> Complex<'g> {
    let blade = PI * (spread * spread + TINY) / 2.0;
    let is_second = remainder(s.bearing() + phase, 2.0 * blade).greater(blade);
    swapped(s.p) * xy(s.x.graph().constant(blade.cos()), is_second.select(-blade.sin(), blade.sin()))
}

fn wedge<'g>(s: &Site<'_, 'g>, radius: Real<'g>) -> Complex<'g> {
    let [gap, count, hole, swirl] = s.given();
    cis(parted(s.p.arg() + radius * swirl, gap, count)) * (radius + hole)
}

/// The angle, in a circle that has been squeezed to make room for so many gaps.
pub(super) fn parted(angle: Real<'_>, gap: f64, count: f64) -> Real<'_> {
    angle * (1.0 - gap * count / TAU) + (angle * (count / TAU) + 0.5).floor() * gap
}
