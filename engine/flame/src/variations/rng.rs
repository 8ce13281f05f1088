//! Random numbers inside a kernel.

use std::cell::Cell;
use std::f64::consts::TAU;

use cardioid_kernel::{Complex, Real};

use super::math::cis;

/// The constants of Numerical Recipes. The multiplier is short enough for `f64` to be exact.
const MULTIPLIER: f64 = 1_664_525.0;
const INCREMENT: f64 = 1_013_904_223.0;

/// A linear congruential generator of 32 bits in each lane. Its state is kept as a fraction from 0 to 1.
pub(crate) struct LaneRng<'g>(Cell<Real<'g>>);

impl<'g> LaneRng<'g> {
    /// The state's lowest bit.
    pub(crate) const UNIT: f64 = 1.0 / (1u64 << 32) as f64;

    pub(crate) fn new(state: Real<'g>) -> Self {
        Self(Cell::new(state))
    }

    /// The state after the draws so far, which the kernel must store for its next step.
    pub(crate) fn state(&self) -> Real<'g> {
        self.0.get()
    }

    /// A number from 0 to 1.
    pub(crate) fn uniform(&self) -> Real<'g> {
        let next = self.state() * MULTIPLIER + INCREMENT * Self::UNIT;
        self.0.set(next - next.floor());
        self.state()
    }

    /// A point on the unit circle.
    pub(crate) fn direction(&self) -> Complex<'g> {
        cis(self.uniform() * TAU)
    }

    /// A number from −2 to 2, nearly normal in distribution.
    pub(super) fn gaussian(&self) -> Real<'g> {
        self.uniform() + self.uniform() + self.uniform() + self.uniform() - 2.0
    }

    /// A whole number from 0, below `count`.
    pub(super) fn below(&self, count: f64) -> Real<'g> {
        (self.uniform() * count).floor()
    }
}
