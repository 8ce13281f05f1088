//! A periodic cycle and its multiplier.

use std::fmt;

use num_complex::Complex64;

use crate::matrix::Matrix;
use crate::text::complex_text;

/// A modulus this near 0 or 1 counts as that.
pub(crate) const MODULUS_TOLERANCE: f64 = 1e-7;
/// The significant digits that a multiplier is shown with.
const SHOWN_DIGITS: i64 = 7;

/// A cycle that an orbit falls into.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cycle {
    pub period: u64,
    /// The multiplier is not known where the step has no derivative, or is interpreted and keeps a state of its own.
    pub multiplier: Option<Multiplier>,
}

/// What one turn of a cycle multiplies a small displacement by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multiplier {
    pub modulus: f64,
    /// The complex multiplier. There is none where the step folds or shears the plane.
    pub value: Option<Complex64>,
}

impl Multiplier {
    /// The leading eigenvalue of the Jacobian of one turn, if it is finite.
    pub(crate) fn of(jacobian: &Matrix) -> Option<Self> {
        let (modulus, value) = match jacobian.as_complex() {
            Some(complex) => complex.leading_eigenvalue(),
            None => (jacobian.leading_eigenvalue().0, None),
        };
        modulus.is_finite().then_some(Self { modulus, value })
    }
}

impl fmt::Display for Cycle {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "period {}", self.period)?;
        let Some(Multiplier { modulus, value }) = self.multiplier else { return Ok(()) };
        let kind = if modulus < MODULUS_TOLERANCE {
            "superattracting"
        } else if (modulus - 1.0).abs() <= MODULUS_TOLERANCE {
            "neutral"
        } else if modulus < 1.0 {
            "attracting"
        } else {
            "repelling"
        };
        let modulus = complex_text(modulus.into(), SHOWN_DIGITS);
        match value {
            Some(value) if value.im.abs() < MODULUS_TOLERANCE => {
                write!(out, ", {kind}, multiplier {}", complex_text(value, SHOWN_DIGITS))
            }
            Some(value) => {
                write!(out, ", {kind}, multiplier {} (modulus {modulus})", complex_text(value, SHOWN_DIGITS))
            }
            None => write!(out, ", {kind}, multiplier of modulus {modulus}"),
        }
    }
}
