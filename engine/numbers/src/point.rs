//! Exact points of the complex plane, and the offsets between them.

use std::ops::{Add, Mul, Sub};

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::{Decimal, FloatExp, NumberError};

/// The significant digits that tell any two `f64`s apart.
const OFFSET_DIGITS: usize = 17;

/// An exact place in the complex plane.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Point {
    pub re: Decimal,
    pub im: Decimal,
}

impl Point {
    pub fn parse(re: &str, im: &str) -> Result<Self, NumberError> {
        Ok(Self { re: re.parse()?, im: im.parse()? })
    }

    pub fn to_complex(&self) -> Complex64 {
        Complex64::new(self.re.to_f64(), self.im.to_f64())
    }

    /// The decimal places of the part that has more.
    pub fn places(&self) -> i64 {
        (-self.re.parts().1).max(-self.im.parts().1).max(0)
    }

    /// The nearest point with so many decimal places.
    pub fn rounded(&self, places: i64) -> Self {
        Self { re: self.re.rounded(places), im: self.im.rounded(places) }
    }
}

/// The vector from one [`Point`] to another, however close they are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Offset {
    pub re: FloatExp,
    pub im: FloatExp,
}

impl Offset {
    pub fn length(self) -> FloatExp {
        (self.re * self.re + self.im * self.im).sqrt()
    }

    pub fn to_complex(self) -> Complex64 {
        Complex64::new(self.re.to_f64(), self.im.to_f64())
    }
}

impl From<Complex64> for Offset {
    fn from(value: Complex64) -> Self {
        Self { re: value.re.into(), im: value.im.into() }
    }
}

impl Mul<FloatExp> for Offset {
    type Output = Self;

    fn mul(self, factor: FloatExp) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }
}

impl Sub for &Point {
    type Output = Offset;

    fn sub(self, other: Self) -> Offset {
        Offset { re: (&self.re - &other.re).to_floatexp(), im: (&self.im - &other.im).to_floatexp() }
    }
}

impl Add<Offset> for &Point {
    type Output = Point;

    fn add(self, offset: Offset) -> Point {
        Point {
            re: &self.re + &Decimal::from_floatexp(offset.re, OFFSET_DIGITS),
            im: &self.im + &Decimal::from_floatexp(offset.im, OFFSET_DIGITS),
        }
    }
}
