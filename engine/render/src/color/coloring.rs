use std::str::FromStr;

use cardioid_compiler::did_you_mean;
use serde::{Deserialize, Serialize};

use crate::{Error, limits};

/// How a pixel's numbers pick a place on the palette.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Coloring {
    pub method: Method,
    pub curve: Curve,
    /// How quickly the palette repeats.
    pub density: f64,
    /// In turns of the palette.
    pub offset: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    Smooth,
    EscapeTime,
    /// By the script's `color`, if it has one.
    Script,
}

/// Counts climb ever faster toward the set. A curve slows the colours down to match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Curve {
    Linear,
    SquareRoot,
    Logarithm,
}

impl Default for Coloring {
    fn default() -> Self {
        Self { method: Method::Smooth, curve: Curve::SquareRoot, density: 1.0, offset: 0.0 }
    }
}

impl Coloring {
    pub fn validate(&self) -> Result<(), Error> {
        limits::check("the colour density", self.density, limits::COLOR_DENSITY)?;
        limits::check("the colour offset", self.offset, limits::COLOR_OFFSET).map(drop)
    }

    /// In turns of the palette. Each curve makes its first turn over about 100 steps.
    #[inline]
    pub(crate) fn position(&self, count: f64) -> f64 {
        self.density
            * match self.curve {
                Curve::Linear => count * 0.01,
                Curve::SquareRoot => ((count + 1.0).sqrt() - 1.0) * 0.1,
                Curve::Logarithm => (count * 0.25).ln_1p() * 0.3,
            }
    }
}

impl Method {
    pub const ALL: [Self; 3] = [Self::Smooth, Self::EscapeTime, Self::Script];

    pub fn name(self) -> &'static str {
        match self {
            Self::Smooth => "smooth",
            Self::EscapeTime => "escape-time",
            Self::Script => "script",
        }
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|method| method.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names = Self::ALL.map(Self::name);
            Error::Invalid(format!("the colourings are {}{}", names.join(", "), did_you_mean(name, names)))
        })
    }
}

impl Curve {
    pub const ALL: [Self; 3] = [Self::Linear, Self::SquareRoot, Self::Logarithm];

    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::SquareRoot => "square root",
            Self::Logarithm => "logarithm",
        }
    }
}
