//! The settings of a colouring, and the list of changes in which flags and scripts give them.

use cardioid_numbers::Decimal;
use serde::{Deserialize, Serialize};

use super::named::named;
use crate::{Error, Method, limits};

/// How a pixel's numbers pick a place on the palette.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default = "Coloring::absolute")]
pub struct Coloring {
    pub method: Method,
    pub curve: Curve,
    pub range: Range,
    /// How quickly the palette repeats.
    pub density: f64,
    /// How far the palette is shifted, in turns.
    pub offset: f64,
    pub interior: Interior,
    /// Whether the slope of the counts is lit from the side.
    pub relief: bool,
    /// Whether the escape angle is rounded to its quadrant.
    pub quadrants: bool,
    /// How many stripes go round the origin.
    pub stripes: f64,
    /// The steps that traps and averages remember. What is older would be the same all over a deep view.
    pub memory: f64,
    pub trap: Trap,
}

/// The shape whose distance from the orbit an orbit trap measures.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trap {
    pub shape: TrapShape,
    pub center: [f64; 2],
    /// The radius of a circle.
    pub radius: f64,
    /// The angle of a line or a cross, in degrees.
    pub angle: f64,
}

named! {
    /// How the palette is laid over the values.
    Range, "range" {
        /// As `Absolute`, but stretched or squeezed where high counts would make a view flat or noisy.
        Automatic = "automatic",
        /// A value has the same colour in every view.
        Absolute = "absolute",
        /// One turn runs from the view's lowest value to its highest.
        Relative = "relative",
        /// Each part of the palette gets an equal share of the view.
        Equalized = "equalized",
    }
}

named! {
    /// Counts climb ever faster toward the set. A curve slows the colours down to match.
    Curve, "curve" {
        Linear = "linear",
        SquareRoot = "square-root",
        Logarithm = "logarithm",
    }
}

named! {
    /// How the pixels whose orbits never end are coloured.
    Interior, "interior colouring" {
        Solid = "solid",
        /// By the orbit's nearest approach to 0.
        Nearest = "nearest",
        /// By the period of the cycle that attracts it.
        Period = "period",
    }
}

named! {
    TrapShape, "trap" {
        Point = "point",
        Line = "line",
        Cross = "cross",
        Circle = "circle",
    }
}

type Setter = fn(&mut Coloring, &str) -> Result<(), Error>;

/// The keys that a list of changes can have, each with the function that parses and stores its value.
const SETTINGS: [(&str, Setter); 14] = [
    ("curve", |coloring, text| text.parse().map(|curve| coloring.curve = curve)),
    ("range", |coloring, text| text.parse().map(|range| coloring.range = range)),
    ("density", |coloring, text| parse_number(text).map(|density| coloring.density = density)),
    ("offset", |coloring, text| parse_number(text).map(|offset| coloring.offset = offset)),
    ("interior", |coloring, text| text.parse().map(|interior| coloring.interior = interior)),
    ("relief", |coloring, text| parse_boolean(text).map(|relief| coloring.relief = relief)),
    ("quadrants", |coloring, text| parse_boolean(text).map(|quadrants| coloring.quadrants = quadrants)),
    ("stripes", |coloring, text| parse_number(text).map(|stripes| coloring.stripes = stripes)),
    ("memory", |coloring, text| parse_number(text).map(|memory| coloring.memory = memory)),
    ("trap", |coloring, text| text.parse().map(|shape| coloring.trap.shape = shape)),
    ("trap-re", |coloring, text| parse_number(text).map(|re| coloring.trap.center[0] = re)),
    ("trap-im", |coloring, text| parse_number(text).map(|im| coloring.trap.center[1] = im)),
    ("trap-radius", |coloring, text| parse_number(text).map(|radius| coloring.trap.radius = radius)),
    ("trap-angle", |coloring, text| parse_number(text).map(|angle| coloring.trap.angle = angle)),
];

fn parse_number(text: &str) -> Result<f64, Error> {
    text.parse::<Decimal>().map(|number| number.to_f64()).map_err(|error| Error::Invalid(error.to_string()))
}

fn parse_boolean(text: &str) -> Result<bool, Error> {
    text.to_lowercase().parse().map_err(|_| Error::Invalid(format!("expected true or false, not `{text:.40}`")))
}

/// Splits a list at its commas, except for those before a digit, which are decimal commas.
fn split_changes(list: &str) -> Vec<&str> {
    let mut changes = Vec::new();
    let mut start = 0;
    for (comma, _) in list.match_indices(',') {
        if !list[comma + 1..].starts_with(|next: char| next.is_ascii_digit()) {
            changes.push(&list[start..comma]);
            start = comma + 1;
        }
    }
    changes.push(&list[start..]);
    changes
}

impl Default for Coloring {
    fn default() -> Self {
        Self { range: Range::Automatic, ..Self::absolute() }
    }
}

impl Coloring {
    /// The default colouring, but with colours that do not depend on the view.
    pub fn absolute() -> Self {
        Self {
            method: Method::Smooth,
            curve: Curve::SquareRoot,
            range: Range::Absolute,
            density: 1.0,
            offset: 0.0,
            interior: Interior::Solid,
            relief: false,
            quadrants: false,
            stripes: 5.0,
            memory: 30.0,
            trap: Trap { shape: TrapShape::Point, center: [0.0; 2], radius: 1.0, angle: 0.0 },
        }
    }

    /// This colouring with the changes in a list such as `orbit-trap, trap=cross, density=2`.
    pub fn with(mut self, changes: &str) -> Result<Self, Error> {
        for change in split_changes(changes) {
            let (key, value) = match change.split_once('=') {
                Some((key, value)) => (key.trim(), Some(value.trim())),
                None => (change.trim(), None),
            };
            match (SETTINGS.iter().find(|(name, _)| name.eq_ignore_ascii_case(key)), value) {
                (Some((_, set)), Some(value)) => set(&mut self, value)?,
                (None, Some(_)) => return Err(Error::unknown("colour setting", key, &SETTINGS.map(|(name, _)| name))),
                (Some((name, _)), None) if key.parse::<Method>().is_err() => {
                    return Err(Error::Invalid(format!("`{name}` needs a value: write `{name}=…`")));
                }
                (_, None) => self.method = key.parse()?,
            }
        }
        self.validate()?;
        Ok(self)
    }

    pub fn validate(&self) -> Result<(), Error> {
        limits::check("the colour density", self.density, limits::COLOR_DENSITY)?;
        limits::check("the number of stripes", self.stripes, limits::STRIPES)?;
        limits::check("the colouring's memory", self.memory, limits::MEMORY)?;
        let Trap { center: [re, im], radius, angle, .. } = self.trap;
        for measure in [re, im, radius, angle] {
            limits::check("each measure of the trap", measure, limits::COORDINATE)?;
        }
        limits::check("the colour offset", self.offset, limits::COLOR_OFFSET)?;
        Ok(())
    }
}

impl Curve {
    /// The turns of the palette for an iteration count. Each curve makes its first turn over about 100 steps.
    #[inline]
    pub fn turns(self, count: f64) -> f64 {
        match self {
            Self::Linear => count * 0.01,
            Self::SquareRoot => ((count + 1.0).sqrt() - 1.0) * 0.1,
            Self::Logarithm => (count * 0.25).ln_1p() * 0.3,
        }
    }

    /// [`Self::turns`] for each of `counts`, in place.
    pub fn all_turns(self, mut counts: Vec<f64>) -> Vec<f64> {
        // The usual curve has a loop of its own, which vectorises.
        if self == Self::SquareRoot {
            for count in &mut counts {
                *count = Self::SquareRoot.turns(*count);
            }
        } else {
            for count in &mut counts {
                *count = self.turns(*count);
            }
        }
        counts
    }
}
