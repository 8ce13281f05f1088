use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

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
    /// Has no trailing zeros, so that equal numbers are equal values.
    digits: IBig,
    exponent: i64,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum NumberError {
    #[error("`{0}` is not a number; write it like -0.75 or 1.5e100")]
    Malformed(String),
    #[error("in `{0}` the comma could mark decimals or thousands; use a point, or leave it out")]
    Ambiguous(String),
    #[error("`{0}` is out of range: digits may lie up to {max} places from the point", max = Decimal::MAX_PLACES)]
    OutOfRange(String),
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

    /// The shortest decimal that reads back as `value`, if that is finite.
    pub fn from_f64(value: f64) -> Option<Self> {
        format!("{value:e}").parse().ok()
    }

    /// `value` to so many significant digits. A value that is not finite gives zero.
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
        if excess == 0 && self.exponent.abs() < 280 {
            return self.to_f64().into();
        }
        let leading = (magnitude >> excess).to_f64().value();
        let value = FloatExp::new(leading, excess as i64) * FloatExp::power_of_ten(self.exponent);
        if self.is_negative() { -value } else { value }
    }

    /// The value, if it is a whole number that fits.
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

    /// About how many digits it takes to write this out without an exponent.
    pub fn places_spanned(&self) -> usize {
        (&self.digits).unsigned_abs().bit_len() * 3 / 10 + self.exponent.unsigned_abs() as usize
    }

    /// The integer and the power of ten whose product this is.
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

    /// Rounded and written with exactly so many decimal places, and no exponent.
    pub fn to_fixed(&self, places: usize) -> String {
        let rounded = self.rounded(places as i64);
        let digits = rounded.digits_at(-(places as i64)).unsigned_abs().to_string();
        let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = padded.split_at(padded.len() - places);
        let (sign, point) = (if rounded.is_negative() { "-" } else { "" }, if places > 0 { "." } else { "" });
        format!("{sign}{whole}{point}{fraction}")
    }

    fn digits_at(&self, exponent: i64) -> IBig {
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

impl FromStr for Decimal {
    type Err = NumberError;

    /// Takes numbers as people type and paste them: with a decimal comma, a Unicode minus, or
    /// spaces around them.
    fn from_str(typed: &str) -> Result<Self, NumberError> {
        let text = typed.trim().replace(['\u{2212}', '\u{2013}'], "-");
        let malformed = || NumberError::Malformed(excerpt(typed));
        let out_of_range = || NumberError::OutOfRange(excerpt(typed));
        let (number, power) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let (sign, number) = split_sign(number);
        let (whole, fraction) = number.split_once(['.', ',']).unwrap_or((number, ""));
        let digits = [whole, fraction].concat();
        if !is_digits(&digits) || !is_digits(split_sign(power).1) {
            return Err(malformed());
        }
        let could_be_thousands = (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3;
        if number.contains(',') && could_be_thousands {
            return Err(NumberError::Ambiguous(excerpt(typed)));
        }
        let significant = digits.trim_matches('0');
        if significant.is_empty() {
            return Ok(Self::default());
        }
        let power = i64::from(power.parse::<i32>().map_err(|_| out_of_range())?);
        let trailing_zeros = digits.len() - digits.trim_end_matches('0').len();
        let exponent = power - fraction.len() as i64 + trailing_zeros as i64;
        if exponent < -Self::MAX_PLACES || exponent + significant.len() as i64 > Self::MAX_PLACES {
            return Err(out_of_range());
        }
        let magnitude = significant.parse().map_err(|_| malformed())?;
        Ok(Self { digits: IBig::from_parts(sign, magnitude), exponent })
    }
}

fn split_sign(text: &str) -> (Sign, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (Sign::Negative, rest),
        None => (Sign::Positive, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let digits = (&self.digits).unsigned_abs().to_string();
        let sign = if self.is_negative() { "-" } else { "" };
        let whole_digits = digits.len() as i64 + self.exponent;
        if !(-5..=7).contains(&whole_digits) {
            let (first, rest) = digits.split_at(1);
            let point = if rest.is_empty() { "" } else { "." };
            write!(out, "{sign}{first}{point}{rest}e{}", whole_digits - 1)
        } else if self.exponent >= 0 {
            write!(out, "{sign}{digits}{}", "0".repeat(self.exponent as usize))
        } else if whole_digits > 0 {
            let (whole, fraction) = digits.split_at(whole_digits as usize);
            write!(out, "{sign}{whole}.{fraction}")
        } else {
            write!(out, "{sign}0.{}{digits}", "0".repeat(-whole_digits as usize))
        }
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(DecimalVisitor)
    }
}

struct DecimalVisitor;

impl de::Visitor<'_> for DecimalVisitor {
    type Value = Decimal;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a number, in quotes if it is long")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Decimal, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Decimal, E> {
        Ok(value.into())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Decimal, E> {
        self.visit_str(&format!("{value:e}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decimal(text: &str) -> Decimal {
        text.parse().unwrap()
    }

    #[test]
    fn reads_what_people_type() {
        for (typed, shown) in [
            (" −0,75 ", "-0.75"),
            ("1.00e014", "1e14"),
            ("+.5", "0.5"),
            ("5.", "5"),
            ("0,125", "0.125"),
            ("-0.000", "0"),
            ("12E-9", "1.2e-8"),
            ("2500", "2500"),
        ] {
            assert_eq!(decimal(typed).to_string(), shown);
        }
    }

    #[test]
    fn refuses_with_the_cause() {
        for typed in ["", ".", "1e", "e5", "1.2.3", "nan", "inf", "--1", "1 2", "1_0"] {
            assert!(matches!(typed.parse::<Decimal>(), Err(NumberError::Malformed(_))), "{typed}");
        }
        assert!(matches!("1,000".parse::<Decimal>(), Err(NumberError::Ambiguous(_))));
        for typed in ["1e999999999999", "1e-2000000"] {
            assert!(matches!(typed.parse::<Decimal>(), Err(NumberError::OutOfRange(_))));
        }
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
