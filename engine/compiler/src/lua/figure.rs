//! The scripts that draw something other than the fate of each pixel's orbit.

use cardioid_flame::Affine;
use mlua::{Table, Value};

use super::Script;
use super::declarations::{field, float, function};
use super::pure::{PureFunction, Purpose};
use crate::{Cancel, Diagnostic};

const MAX_MAPS: usize = 256;
/// Any nearer 1, and a piece would take thousands of steps to shrink to a pixel.
const MAX_STRETCH: f64 = 0.995;

#[derive(Clone, Debug, PartialEq)]
pub enum Figure {
    /// Where a map of the plane takes its points in the end.
    Attractor(PureFunction),
    /// The same for a map of the line against its parameter, or else its Lyapunov exponent.
    Bifurcation { family: PureFunction, x0: f64, shows_exponent: bool },
    /// The set that is the union of its images under `maps`. It is drawn once under each of `copies`.
    Ifs { maps: Vec<Affine>, copies: Vec<Affine> },
    /// The angles from which it is seen are in degrees.
    Solid { distance: PureFunction, yaw: f64, pitch: f64 },
}

impl Figure {
    /// The keys, besides `step` and `render`, that say what kind of script it is.
    pub(super) const KEYS: [&str; 4] = ["map", "family", "maps", "distance"];

    pub(super) fn read(key: &str, table: &Table, script: &Script, cancel: &Cancel) -> Result<Self, Diagnostic> {
        let pure = |purpose| function(table, key).and_then(|_| PureFunction::new(script, purpose, cancel));
        let number = |key: &str, default| match field(table, key) {
            Value::Nil => Ok(default),
            value => float(&value).ok_or_else(|| Diagnostic::new(format!("`{key}` must be a number"))),
        };
        Ok(match key {
            "map" => Self::Attractor(pure(Purpose::Map)?),
            "family" => {
                let shows_exponent = field(table, "lyapunov") == Value::Boolean(true);
                Self::Bifurcation { family: pure(Purpose::Family)?, x0: number("x0", 0.3)?, shows_exponent }
            }
            "distance" => Self::Solid {
                distance: pure(Purpose::Distance)?,
                yaw: number("yaw", 30.0)?,
                pitch: number("pitch", 25.0)?,
            },
            _ => {
                let maps = affines(table, "maps")?;
                if let Some(index) = maps.iter().position(|map| map.stretch() > MAX_STRETCH) {
                    return Err(Diagnostic::new(format!(
                        "map {} must shrink every length to {MAX_STRETCH} or less",
                        index + 1
                    )));
                }
                Self::Ifs {
                    maps,
                    copies: if field(table, "copies").is_nil() {
                        vec![Affine::IDENTITY]
                    } else {
                        affines(table, "copies")?
                    },
                }
            }
        })
    }

    pub fn function(&self) -> Option<&PureFunction> {
        match self {
            Self::Attractor(function)
            | Self::Bifurcation { family: function, .. }
            | Self::Solid { distance: function, .. } => Some(function),
            Self::Ifs { .. } => None,
        }
    }
}

fn affines(table: &Table, key: &str) -> Result<Vec<Affine>, Diagnostic> {
    let affine = |list: &Table, index: usize| {
        let numbers: Option<Vec<f64>> =
            field(list, index).as_table().and_then(|map| (1..=6).map(|at| float(&field(map, at))).collect());
        numbers?
            .try_into()
            .ok()
            .filter(|numbers: &[f64; 6]| numbers.iter().all(|number| number.abs() <= 1e15))
            .map(Affine)
    };
    let list = field(table, key);
    let list = list.as_table().filter(|list| (1..=MAX_MAPS).contains(&list.raw_len()));
    let affines = list.and_then(|list| (1..=list.raw_len()).map(|index| affine(list, index)).collect());
    affines.ok_or_else(|| Diagnostic::new(format!("`{key}` must be a list of 1 to {MAX_MAPS} lists of six numbers")))
}
