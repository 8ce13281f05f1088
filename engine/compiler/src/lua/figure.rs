//! The scripts that draw something other than the fate of each pixel's orbit.

use cardioid_flame::Affine;
use mlua::{Table, Value};

use super::Script;
use super::entry_point::FigureKey;
use super::pure::PureFunction;
use super::purpose::Purpose;
use super::values::{field, float, function};
use crate::{Cancel, Diagnostic};

const MAX_MAPS: usize = 256;
/// The most that an IFS map may keep of a length. Any nearer 1, and a piece would take thousands of steps to shrink
/// to a pixel.
const MAX_STRETCH: f64 = 0.995;
const MAX_COEFFICIENT: f64 = 1e15;
const DEFAULT_X0: f64 = 0.3;
const DEFAULT_YAW: f64 = 30.0;
const DEFAULT_PITCH: f64 = 25.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Figure {
    /// Where a map of the plane takes its points in the end.
    Attractor(PureFunction),
    /// Where a map of the line takes its points, against its parameter, or else its Lyapunov exponent.
    Bifurcation { family: PureFunction, x0: f64, shows_exponent: bool },
    /// The set that is the union of its images under `maps`. It is drawn once under each of `copies`.
    Ifs { maps: Vec<Affine>, copies: Vec<Affine> },
    /// A solid that is ray-marched. The angles from which it is seen are in degrees.
    Solid { distance: PureFunction, yaw: f64, pitch: f64 },
}

impl Figure {
    /// Reads the figure that the script's table has under `key`.
    pub(crate) fn read(key: FigureKey, table: &Table, script: &Script, cancel: &Cancel) -> Result<Self, Diagnostic> {
        let pure = |purpose| function(table, key.name()).and_then(|_| PureFunction::new(script, purpose, cancel));
        let number = |key: &str, default| match field(table, key) {
            Value::Nil => Ok(default),
            value => float(&value).ok_or_else(|| Diagnostic::new(format!("`{key}` must be a number"))),
        };
        Ok(match key {
            FigureKey::Map => Self::Attractor(pure(Purpose::Map)?),
            FigureKey::Family => {
                let shows_exponent = field(table, "lyapunov") == Value::Boolean(true);
                Self::Bifurcation { family: pure(Purpose::Family)?, x0: number("x0", DEFAULT_X0)?, shows_exponent }
            }
            FigureKey::Distance => Self::Solid {
                distance: pure(Purpose::Distance)?,
                yaw: number("yaw", DEFAULT_YAW)?,
                pitch: number("pitch", DEFAULT_PITCH)?,
            },
            FigureKey::Maps => Self::read_ifs(table)?,
        })
    }

    fn read_ifs(table: &Table) -> Result<Self, Diagnostic> {
        let maps = affines(table, "maps")?;
        if let Some(index) = maps.iter().position(|map| map.stretch() > MAX_STRETCH) {
            let number = index + 1;
            return Err(Diagnostic::new(format!("map {number} must shrink every length to {MAX_STRETCH} or less")));
        }
        let copies = if field(table, "copies").is_nil() { vec![Affine::IDENTITY] } else { affines(table, "copies")? };
        Ok(Self::Ifs { maps, copies })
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
        let map = field(list, index);
        let map = map.as_table()?;
        let coefficients: Vec<f64> = (1..=6).map(|at| float(&field(map, at))).collect::<Option<_>>()?;
        if coefficients.iter().any(|coefficient| coefficient.abs() > MAX_COEFFICIENT) {
            return None;
        }
        coefficients.try_into().ok().map(Affine)
    };
    let list = field(table, key);
    let list = list.as_table().filter(|list| (1..=MAX_MAPS).contains(&list.raw_len()));
    let affines = list.and_then(|list| (1..=list.raw_len()).map(|index| affine(list, index)).collect());
    affines.ok_or_else(|| Diagnostic::new(format!("`{key}` must be a list of 1 to {MAX_MAPS} lists of six numbers")))
}
