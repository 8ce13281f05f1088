//! What a variation is given, and the pieces that several are made of.

use std::cell::Cell;
use std::f64::consts::TAU;

use cardioid_kernel::{Complex, Real};

use crate::{Affine, Term};

/// Keeps a divisor from being 0.
pub(super) const TINY: f64 = 1e-10;

/// x and y, and z.
#[derive(Clone, Copy)]
pub(crate) struct Point<'g>(pub(crate) Complex<'g>, pub(crate) Real<'g>);

impl Point<'_> {
    pub(super) fn times(self, factor: f64) -> Self {
        Self(self.0 * self.1.graph().constant(factor), self.1 * factor)
    }
}

/// Random numbers from 0 to 1, in vector code. It is a linear congruential generator of 32 bits,
/// with a multiplier short enough for `f64` to be exact.
pub(crate) struct Dice<'g>(pub(crate) Cell<Real<'g>>);

impl<'g> Dice<'g> {
    pub(crate) const UNIT: f64 = 1.0 / (1u64 << 32) as f64;

    pub(crate) fn roll(&self) -> Real<'g> {
        let spun = self.0.get() * 1_664_525.0 + 1_013_904_223.0 * Self::UNIT;
        self.0.set(spun - spun.floor());
        self.0.get()
    }

    /// Of length 1.
    pub(crate) fn direction(&self) -> Complex<'g> {
        cis(self.roll() * TAU)
    }

    /// From −2 to 2, and nearly normal.
    pub(super) fn bell(&self) -> Real<'g> {
        self.roll() + self.roll() + self.roll() + self.roll() - 2.0
    }

    /// A whole number from 0, below `count`.
    pub(super) fn below(&self, count: f64) -> Real<'g> {
        (self.roll() * count).floor()
    }
}

pub(super) struct Site<'a, 'g> {
    /// The point, and its parts.
    pub(super) p: Complex<'g>,
    pub(super) x: Real<'g>,
    pub(super) y: Real<'g>,
    pub(super) z: Real<'g>,
    /// The variation's weight.
    pub(super) w: f64,
    pub(super) affine: [f64; 6],
    pub(super) dice: &'a Dice<'g>,
    term: &'a Term,
}

impl<'a, 'g> Site<'a, 'g> {
    pub(super) fn new(Point(p, z): Point<'g>, term: &'a Term, affine: &Affine, dice: &'a Dice<'g>) -> Self {
        Self { p, x: p.re, y: p.im, z, w: term.weight, affine: affine.0, dice, term }
    }

    /// The parameters, in the order of the variation's entry.
    pub(super) fn given<const N: usize>(&self) -> [f64; N] {
        std::array::from_fn(|index| self.term.parameters[index].1)
    }

    pub(super) fn r2(&self) -> Real<'g> {
        self.p.norm()
    }

    pub(super) fn r(&self) -> Real<'g> {
        self.r2().sqrt()
    }

    /// The angle from the y axis, which the older variations go by.
    pub(super) fn bearing(&self) -> Real<'g> {
        self.x.atan2(self.y)
    }

    pub(super) fn unit(&self) -> Complex<'g> {
        self.p * (1.0 / self.r())
    }

    pub(super) fn number(&self, re: f64, im: f64) -> Complex<'g> {
        Complex::constant(self.x.graph(), re, im)
    }

    /// The same rule for each axis, with that axis's place in a pair of parameters.
    pub(super) fn by_axis(&self, rule: impl Fn(Real<'g>, Real<'g>, usize) -> Real<'g>) -> Complex<'g> {
        xy(rule(self.x, self.y, 0), rule(self.y, self.x, 1))
    }
}

pub(super) fn xy<'g>(x: Real<'g>, y: Real<'g>) -> Complex<'g> {
    Complex::new(x, y)
}

pub(super) fn cis(angle: Real<'_>) -> Complex<'_> {
    xy(angle.cos(), angle.sin())
}

pub(super) fn swapped(point: Complex<'_>) -> Complex<'_> {
    xy(point.im, point.re)
}

pub(super) fn tan(angle: Real<'_>) -> Real<'_> {
    angle.sin() / angle.cos()
}

/// For a base that is not negative.
pub(super) fn power(base: Real<'_>, exponent: f64) -> Real<'_> {
    match exponent {
        0.0 => base.graph().constant(1.0),
        1.0 => base,
        2.0 => base * base,
        1.5 => base * base.sqrt(),
        0.5 | 0.25 => power(base.sqrt(), 2.0 * exponent),
        -2.0 | -1.0 | -0.5 | -0.25 => 1.0 / power(base, -exponent),
        _ => (base.log() * exponent).exp(),
    }
}

/// From 0 to `period`.
pub(super) fn wrapped(value: Real<'_>, period: f64) -> Real<'_> {
    value - (value * period.recip()).floor() * period
}

/// `size`, with the sign of `value`.
pub(super) fn signed<'g>(value: Real<'g>, size: Real<'g>) -> Real<'g> {
    value.less(0.0).select(-size, size)
}

/// What is left by a division that rounds toward 0.
pub(super) fn remainder(value: Real<'_>, period: f64) -> Real<'_> {
    signed(value, wrapped(value.abs(), period))
}
