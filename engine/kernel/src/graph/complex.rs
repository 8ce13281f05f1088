//! Complex arithmetic, written as real operations.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::dag::{Graph, Real};
use super::real::Mask;

/// A complex number in a [`Graph`].
#[derive(Clone, Copy, PartialEq)]
pub struct Complex<'g> {
    pub re: Real<'g>,
    pub im: Real<'g>,
}

impl<'g> Complex<'g> {
    pub fn new(re: Real<'g>, im: Real<'g>) -> Self {
        Self { re, im }
    }

    pub fn constant(graph: &'g Graph, re: f64, im: f64) -> Self {
        Self::new(graph.constant(re), graph.constant(im))
    }

    /// The number held in column `first` and the one after it.
    pub fn columns(graph: &'g Graph, first: usize) -> Self {
        Self::new(graph.column(first), graph.column(first + 1))
    }

    pub fn polar(length: Real<'g>, angle: Real<'g>) -> Self {
        Self::new(length * angle.cos(), length * angle.sin())
    }

    pub fn select(condition: Mask<'g>, then: Self, otherwise: Self) -> Self {
        Self::new(condition.select(then.re, otherwise.re), condition.select(then.im, otherwise.im))
    }

    pub fn parts(self) -> [Real<'g>; 2] {
        [self.re, self.im]
    }

    pub fn conj(self) -> Self {
        Self::new(self.re, -self.im)
    }

    pub fn times_i(self) -> Self {
        Self::new(-self.im, self.re)
    }

    /// The square of the modulus.
    pub fn norm(self) -> Real<'g> {
        self.re * self.re + self.im * self.im
    }

    pub fn abs(self) -> Real<'g> {
        if self.im.is_zero() { self.re.abs() } else { self.norm().sqrt() }
    }

    pub fn arg(self) -> Real<'g> {
        self.im.atan2(self.re)
    }

    pub fn exp(self) -> Self {
        Self::polar(self.re.exp(), self.im)
    }

    pub fn log(self) -> Self {
        let log_length = if self.im.is_zero() { self.re.abs().log() } else { self.norm().log() * 0.5 };
        Self::new(log_length, self.arg())
    }
}

impl<'g> From<Real<'g>> for Complex<'g> {
    fn from(re: Real<'g>) -> Self {
        Self::new(re, re.graph().constant(0.0))
    }
}

impl Add for Complex<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.re + other.re, self.im + other.im)
    }
}

impl Sub for Complex<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.re - other.re, self.im - other.im)
    }
}

impl Neg for Complex<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.re, -self.im)
    }
}

impl Mul for Complex<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let re = self.re * other.re - self.im * other.im;
        if self == other {
            return Self::new(re, (self.re + self.re) * self.im);
        }
        Self::new(re, self.re * other.im + self.im * other.re)
    }
}

impl<'g> Mul<Real<'g>> for Complex<'g> {
    type Output = Self;

    fn mul(self, factor: Real<'g>) -> Self {
        Self::new(self.re * factor, self.im * factor)
    }
}

impl Div for Complex<'_> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        if other.im.is_zero() {
            return Self::new(self.re / other.re, self.im / other.re);
        }
        // One division serves both parts.
        self * other.conj() * (1.0 / other.norm())
    }
}
