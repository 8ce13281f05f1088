//! The settings under which orbits are run: the iteration limit, the bailout and the Julia constant.

use cardioid_compiler::Inputs;
use cardioid_numbers::Point;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::{Error, limits};

/// The iteration limit: the most steps that an orbit takes. For a flame it is the samples for each pixel.
///
/// A file holds only the number, so a saved picture opens with the limit that it was drawn with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "u64", into = "u64")]
pub enum Limit {
    Fixed(u64),
    /// A limit that is chosen anew for each view. The number is the last choice, or the default before there is one.
    Automatic(u64),
}

impl Default for Limit {
    fn default() -> Self {
        Self::Automatic(1000)
    }
}

impl Limit {
    pub fn steps(self) -> u64 {
        match self {
            Self::Fixed(steps) | Self::Automatic(steps) => steps,
        }
    }

    pub fn is_automatic(self) -> bool {
        matches!(self, Self::Automatic(_))
    }

    /// A limit of the same kind, with another number.
    pub fn with_steps(self, steps: u64) -> Self {
        if self.is_automatic() { Self::Automatic(steps) } else { Self::Fixed(steps) }
    }

    /// A limit with the same number, of the kind asked for.
    pub fn with_automatic(self, is_automatic: bool) -> Self {
        if is_automatic { Self::Automatic(self.steps()) } else { self.fixed() }
    }

    pub fn fixed(self) -> Self {
        Self::Fixed(self.steps())
    }
}

impl From<u64> for Limit {
    fn from(steps: u64) -> Self {
        Self::Fixed(steps)
    }
}

impl From<Limit> for u64 {
    fn from(limit: Limit) -> Self {
        limit.steps()
    }
}

/// How each pixel's orbit is run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Iteration {
    pub limit: Limit,
    /// The radius beyond which an orbit has escaped.
    pub bailout: f64,
    /// With this constant, the picture is of the dynamical plane.
    pub julia: Option<Point>,
}

impl Iteration {
    /// A program's inputs for `pixel`. `number` makes a constant of the same type.
    pub fn inputs<T: Clone>(&self, pixel: T, number: impl Fn(Complex64) -> T) -> Inputs<T> {
        let julia = self.julia.as_ref().map(|julia| number(julia.to_complex()));
        Inputs::new(pixel, julia, self.bailout, |real| number(real.into()))
    }

    pub fn validate(&self) -> Result<(), Error> {
        limits::check("the iteration limit", self.limit.steps(), limits::ITERATIONS)?;
        limits::check("the bailout", self.bailout, limits::BAILOUT)?;
        if let Some(julia) = &self.julia {
            limits::check_point("each part of the Julia constant", julia)?;
        }
        Ok(())
    }
}
