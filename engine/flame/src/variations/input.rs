//! What a variation is given: the point, its weight and parameters, and random numbers.

use cardioid_kernel::{Complex, Real};

use super::math::xy;
use super::rng::LaneRng;
use crate::Affine;

/// A point in space: x + iy, and z.
#[derive(Clone, Copy)]
pub(crate) struct Point<'g>(pub(crate) Complex<'g>, pub(crate) Real<'g>);

impl Point<'_> {
    pub(crate) fn times(self, factor: f64) -> Self {
        Self(self.0 * self.1.graph().constant(factor), self.1 * factor)
    }
}

/// A variation's input, with the quantities that many formulas share.
pub(crate) struct Input<'a, 'g> {
    /// The point as x + iy.
    pub(super) p: Complex<'g>,
    pub(super) x: Real<'g>,
    pub(super) y: Real<'g>,
    pub(super) z: Real<'g>,
    /// The variation's weight.
    pub(super) weight: f64,
    /// The transform's affine map, which some older variations take their parameters from.
    pub(super) affine: [f64; 6],
    pub(super) random: &'a LaneRng<'g>,
    parameters: &'a [(String, f64)],
}

impl<'a, 'g> Input<'a, 'g> {
    pub(crate) fn new(
        Point(p, z): Point<'g>,
        weight: f64,
        parameters: &'a [(String, f64)],
        affine: &Affine,
        random: &'a LaneRng<'g>,
    ) -> Self {
        Self { p, x: p.re, y: p.im, z, weight, affine: affine.0, random, parameters }
    }

    /// The parameters' values, in the order of the variation's entry.
    pub(super) fn parameters<const N: usize>(&self) -> [f64; N] {
        std::array::from_fn(|index| self.parameters[index].1)
    }

    /// The square of the distance from 0, in the plane.
    pub(super) fn r2(&self) -> Real<'g> {
        self.p.norm()
    }

    pub(super) fn r(&self) -> Real<'g> {
        self.r2().sqrt()
    }

    /// The paper's θ: the angle from the y axis, which the older variations go by.
    pub(super) fn theta(&self) -> Real<'g> {
        self.x.atan2(self.y)
    }

    /// The point divided by its distance from 0.
    pub(super) fn unit(&self) -> Complex<'g> {
        self.p * (1.0 / self.r())
    }

    pub(super) fn constant(&self, re: f64, im: f64) -> Complex<'g> {
        Complex::constant(self.x.graph(), re, im)
    }

    /// Applies one rule to each axis. The rule is given that axis's coordinate, the other's, and 0 for x or 1 for y.
    pub(super) fn by_axis(&self, rule: impl Fn(Real<'g>, Real<'g>, usize) -> Real<'g>) -> Complex<'g> {
        xy(rule(self.x, self.y, 0), rule(self.y, self.x, 1))
    }
}
