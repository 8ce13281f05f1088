//! Decimals as text: parsing what people type, writing, and serde.

use std::fmt;
use std::str::FromStr;

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, Sign};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::number::Decimal;

/// Why a text is not a [`Decimal`].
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
    /// The shortest decimal that reads back as `value`, if that is finite.
    pub fn from_f64(value: f64) -> Option<Self> {
        format!("{value:e}").parse().ok()
    }

    /// The number rounded and written with exactly so many decimal places, and no exponent.
    pub fn to_fixed(&self, places: usize) -> String {
        let rounded = self.rounded(places as i64);
        let digits = rounded.digits_at(-(places as i64)).unsigned_abs().to_string();
        let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = padded.split_at(padded.len() - places);
        let sign = if rounded.is_negative() { "-" } else { "" };
        let point = if places > 0 { "." } else { "" };
        format!("{sign}{whole}{point}{fraction}")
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

/// The start of a text, short enough for a message.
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
        // Beyond these sizes the number is written with an exponent.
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
}
