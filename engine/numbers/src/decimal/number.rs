//! Exact decimal numbers, and their arithmetic.

use std::ops::{Add, Mul, Neg, Sub};

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};

use crate::FloatExp;

/// A decimal number of any length. Sums and products are exact.
///
/// ```
/// use cardioid_numbers::Decimal;
/// let sum = &"0.1".parse::<Decimal>()? + &"2e-30".parse()?;
/// assert_eq!(sum.to_string(), "0.100000000000000000000000000002");
/// # Ok::<(), cardioid_numbers::NumberError>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    /// The digits, with no trailing zeros, so that equal numbers are equal values.
    pub(super) digits: IBig,
    /// The power of ten that the digits are multiplied by.
    pub(super) exponent: i64,
}

impl Decimal {
    /// How far from the decimal point a digit of a parsed number may lie.
    pub const MAX_PLACES: i64 = 1_100_000;

    pub(crate) fn new(digits: IBig, exponent: i64) -> Self {
        let (sign, mut magnitude) = digits.into_parts();
        match magnitude.remove(&UBig::from(10u8)) {
            Some(zeros) => Self { digits: IBig::from_parts(sign, magnitude), exponent: exponent + zeros as i64 },
            None => Self::default(),
        }
    }

    /// A floatexp to so many significant digits. A value that is not finite gives zero.
    pub fn from_floatexp(value: FloatExp, significant: usize) -> Self {
        if value.is_zero() || !value.is_finite() {
            return Self::default();
        }
        let scale = value.abs().log10().floor() as i64;
        let leading = (value / FloatExp::power_of_ten(scale)).to_f64();
        let decimals = significant.clamp(1, 17) as i64 - 1;
        let digits = (leading * 10f64.powi(decimals as i32)).round() as i64;
        Self::new(digits.into(), scale - decimals)
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        format!("{}e{}", self.digits, self.exponent).parse().expect("digits and an exponent make a float")
    }

    pub fn to_floatexp(&self) -> FloatExp {
        let magnitude = (&self.digits).unsigned_abs();
        let excess = magnitude.bit_len().saturating_sub(64);
        // Up to 20 digits with such an exponent are within the normal range of `f64`, whose parser rounds exactly.
        if excess == 0 && self.exponent.abs() < 280 {
            return self.to_f64().into();
        }
        let leading = (magnitude >> excess).to_f64().value();
        let value = FloatExp::new(leading, excess as i64) * FloatExp::power_of_ten(self.exponent);
        if self.is_negative() { -value } else { value }
    }

    /// The number as an `i64`, if it is whole and fits.
    pub fn to_i64(&self) -> Option<i64> {
        let scale = 10i64.checked_pow(self.exponent.try_into().ok()?)?;
        i64::try_from(&self.digits).ok()?.checked_mul(scale)
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_zero()
    }

    pub fn is_negative(&self) -> bool {
        self.digits.sign() == Sign::Negative
    }

    /// About how many digits it takes to write the number out without an exponent.
    pub fn places_spanned(&self) -> usize {
        // A bit is about 0.3 of a digit.
        (&self.digits).unsigned_abs().bit_len() * 3 / 10 + self.exponent.unsigned_abs() as usize
    }

    /// The integer and the power of ten whose product is the number.
    pub fn parts(&self) -> (&IBig, i64) {
        (&self.digits, self.exponent)
    }

    /// The nearest multiple of `10^-places`.
    pub fn rounded(&self, places: i64) -> Self {
        let Ok(dropped @ 1..) = usize::try_from(-places - self.exponent) else {
            return self.clone();
        };
        let unit = IBig::from(10).pow(dropped);
        let half = (&unit / 2) * self.digits.signum();
        Self::new((&self.digits + half) / unit, -places)
    }

    /// The digits as a multiple of `10^exponent`, which must be no higher than the number's own.
    pub(super) fn digits_at(&self, exponent: i64) -> IBig {
        &self.digits * IBig::from(10).pow((self.exponent - exponent) as usize)
    }
}

impl From<i64> for Decimal {
    fn from(value: i64) -> Self {
        Self::new(value.into(), 0)
    }
}

impl Add for &Decimal {
    type Output = Decimal;

    fn add(self, other: Self) -> Decimal {
        let exponent = self.exponent.min(other.exponent);
        Decimal::new(self.digits_at(exponent) + other.digits_at(exponent), exponent)
    }
}

impl Sub for &Decimal {
    type Output = Decimal;

    fn sub(self, other: Self) -> Decimal {
        self + &-other
    }
}

impl Neg for &Decimal {
    type Output = Decimal;

    fn neg(self) -> Decimal {
        Decimal { digits: -&self.digits, exponent: self.exponent }
    }
}

impl Mul for &Decimal {
    type Output = Decimal;

    fn mul(self, other: Self) -> Decimal {
        Decimal::new(&self.digits * &other.digits, self.exponent + other.exponent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decimal(text: &str) -> Decimal {
        text.parse().unwrap()
    }

    #[test]
    fn arithmetic_agrees_with_integers() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..3000 {
            let mut draw = || random.i128(-999_999_999..999_999_999) * 10i128.pow(random.u32(0..8));
            let (a, b) = (draw(), draw());
            let power = random.i32(-400..400);
            let scaled = |value: i128, power: i32| decimal(&format!("{value}e{power}"));
            let (x, y) = (scaled(a, power), scaled(b, power));
            assert_eq!(&x + &y, scaled(a + b, power));
            assert_eq!(&x - &y, scaled(a - b, power));
            assert_eq!(&x * &y, scaled(a * b, 2 * power));
            assert_eq!(x.rounded((-power - 3).into()), scaled((a + 500 * a.signum()) / 1000, power + 3));
            assert_eq!(decimal(&x.to_string()), x);
        }
    }

    #[test]
    fn floats_make_the_round_trip() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..2000 {
            let value = f64::from_bits(random.u64(..));
            assert_eq!(Decimal::from_f64(value).map(|d| d.to_f64()), value.is_finite().then_some(value));
            let text = format!("-{}e{}", random.u64(1..999_999_999_999), random.i32(-5000..5000));
            assert_eq!(Decimal::from_floatexp(decimal(&text).to_floatexp(), 12), decimal(&text));
        }
    }
}
