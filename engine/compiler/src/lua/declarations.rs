//! Reads the table that a script returns.

use cardioid_numbers::{Decimal, FloatExp, Point};
use mlua::{Function, Table, Value};

use super::Figure;
use super::number::Number;
use super::orbit::Stepper;
use crate::{Diagnostic, did_you_mean};

const MAX_TERMS: i64 = 16;

const KEYS: [&str; 36] = [
    "flame",
    "variations",
    "map",
    "family",
    "maps",
    "distance",
    "copies",
    "x0",
    "lyapunov",
    "yaw",
    "pitch",
    "z0",
    "stop",
    "terms",
    "color",
    "coloring",
    "plane",
    "animate",
    "duration",
    "depth",
    "params",
    "start",
    "step",
    "render",
    "name",
    "category",
    "description",
    "center",
    "zoom",
    "rotate",
    "iterations",
    "bailout",
    "julia",
    "palette",
    "color_density",
    "color_offset",
];

/// What a script says about itself. Everything is optional.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Declarations {
    pub name: Option<String>,
    pub category: Option<String>,
    pub description: Option<String>,
    pub center: Option<Point>,
    pub zoom: Option<Decimal>,
    /// In degrees.
    pub rotate: Option<f64>,
    pub iterations: Option<u64>,
    pub bailout: Option<f64>,
    pub julia: Option<Point>,
    pub palette: Option<String>,
    /// The name of a colouring, and any of its settings.
    pub coloring: Option<String>,
    pub color_density: Option<f64>,
    pub color_offset: Option<f64>,
    /// Of its animation, in seconds.
    pub duration: Option<f64>,
}

pub(super) enum EntryPoint {
    Step(Stepper),
    Render(Function),
    /// The key of a [`Figure`].
    Figure(&'static str),
    Flame,
}

pub(super) fn entry_point(table: &Table) -> Result<EntryPoint, Diagnostic> {
    let figures: Vec<&str> =
        Figure::KEYS.into_iter().chain(["flame"]).filter(|&key| !field(table, key).is_nil()).collect();
    match (function(table, "step")?, function(table, "render")?, &figures[..]) {
        (Some(step), None, []) => Ok(EntryPoint::Step(stepper(table, step)?)),
        (None, Some(render), []) => Ok(EntryPoint::Render(render)),
        (None, None, ["flame"]) => Ok(EntryPoint::Flame),
        (None, None, []) if !field(table, "variations").is_nil() => Ok(EntryPoint::Flame),
        (None, None, [key]) => Ok(EntryPoint::Figure(key)),
        (None, None, []) => {
            let message = "the script's table has no `step = function(z, c)` and no `render = function(tile)`";
            Err(Diagnostic::new([vec![message.to_owned()], misspelt_keys(table)].concat().join("; ")))
        }
        _ => Err(Diagnostic::new(format!("a script has only one of step, render, flame, {}", Figure::KEYS.join(", ")))),
    }
}

fn stepper(table: &Table, step: Function) -> Result<Stepper, Diagnostic> {
    let (z0, terms) = (field(table, "z0"), field(table, "terms"));
    if !(z0.is_nil() || z0.is_function() || Number::from_value(&z0).is_some()) {
        return Err(Diagnostic::new(format!("`z0` must be a number or a function of c, not {}", describe(&z0))));
    }
    let terms =
        if terms.is_nil() { Some(0) } else { terms.as_integer().filter(|terms| (0..=MAX_TERMS).contains(terms)) };
    let terms = terms.ok_or_else(|| Diagnostic::new(format!("`terms` must be a whole number up to {MAX_TERMS}")))?;
    Ok(Stepper { z0, start: function(table, "start")?, step, stop: function(table, "stop")?, terms })
}

pub(super) fn function(table: &Table, key: &str) -> Result<Option<Function>, Diagnostic> {
    match field(table, key) {
        value @ (Value::Nil | Value::Function(_)) => Ok(value.as_function().cloned()),
        other => Err(Diagnostic::new(format!("`{key}` must be a function, not {}", describe(&other)))),
    }
}

impl Declarations {
    /// The declarations, and a warning for each key that looks like a slip.
    pub(super) fn read(table: &Table, source: &str) -> Result<(Self, Vec<String>), Diagnostic> {
        let reader = Reader { table, source };
        let (number, point) = ("a number", "a complex number, or a pair such as { -0.75, 0.1 }");
        let plane =
            |value: &Value| ["parameter", "dynamical"].iter().position(|plane| text(value).as_deref() == Some(plane));
        let julia = match (
            reader.read("plane", "\"parameter\" or \"dynamical\"", plane)?,
            reader.read("julia", point, pair)?,
        ) {
            (Some(0), Some(_)) => {
                return Err(Diagnostic::new("a script with a `julia` constant is in the dynamical plane"));
            }
            (Some(1), julia) => Some(julia.unwrap_or_default()),
            (_, julia) => julia,
        };
        let declarations = Self {
            name: reader.read("name", "text", text)?,
            category: reader.read("category", "text", text)?,
            description: reader.read("description", "text", text)?,
            center: reader.read("center", point, pair)?,
            zoom: reader
                .read("zoom", "a number above 0", |value| {
                    decimal(value).filter(|zoom| !zoom.is_zero() && !zoom.is_negative())
                })?
                .or(reader.read("depth", "a number from -9 to 1000000", zoom_of_depth)?),
            rotate: reader.read("rotate", number, float)?,
            iterations: reader.read("iterations", "a whole number above 0", |value| {
                decimal(value)?.to_i64()?.try_into().ok().filter(|&iterations| iterations > 0)
            })?,
            bailout: reader.read("bailout", "a number above 0", |value| float(value).filter(|&radius| radius > 0.0))?,
            julia,
            coloring: reader.read("coloring", "the name of a colouring", text)?,
            palette: reader.read("palette", "the name of a palette", text)?,
            color_density: reader.read("color_density", number, float)?,
            duration: reader
                .read("duration", "a number above 0", |value| float(value).filter(|&seconds| seconds > 0.0))?,
            color_offset: reader.read("color_offset", number, float)?,
        };
        Ok((declarations, misspelt_keys(table)))
    }
}

struct Reader<'a> {
    table: &'a Table,
    source: &'a str,
}

impl Reader<'_> {
    fn read<T>(&self, key: &str, wanted: &str, convert: fn(&Value) -> Option<T>) -> Result<Option<T>, Diagnostic> {
        let value = field(self.table, key);
        if value.is_nil() {
            return Ok(None);
        }
        convert(&value).map(Some).ok_or_else(|| {
            let message = format!("`{key}` must be {wanted}");
            let is_assigned = |&start: &usize| self.source[start + key.len()..].trim_start().starts_with('=');
            match self.source.rmatch_indices(key).map(|(start, _)| start).find(is_assigned) {
                Some(start) => Diagnostic::at(self.source, start..start + key.len(), message),
                None => Diagnostic::new(message),
            }
        })
    }
}

/// Raw, so that reading runs none of the script's code.
pub(super) fn field(table: &Table, key: impl mlua::IntoLua) -> Value {
    table.raw_get(key).unwrap_or(Value::Nil)
}

/// A script may keep anything of its own in the table, so only near misses are reported.
fn misspelt_keys(table: &Table) -> Vec<String> {
    let keys = table.pairs::<Value, Value>().flatten().filter_map(|(key, _)| text(&key));
    let unknown = keys.filter(|key| !KEYS.contains(&key.as_str()));
    let mut warnings: Vec<String> = unknown
        .map(|key| (did_you_mean(&key, KEYS), key))
        .filter(|(hint, key)| !hint.is_empty() && key.len() > 2)
        .map(|(hint, key)| format!("`{key}` means nothing to Cardioid{hint}"))
        .take(KEYS.len())
        .collect();
    warnings.sort();
    warnings
}

fn text(value: &Value) -> Option<String> {
    value.as_string().map(|text| text.to_string_lossy())
}

/// Text keeps digits that one of Lua's numbers would lose.
fn decimal(value: &Value) -> Option<Decimal> {
    match value {
        Value::Integer(integer) => Some((*integer).into()),
        Value::Number(real) => Decimal::from_f64(*real),
        _ => text(value)?.parse().ok(),
    }
}

/// The zoom that is ten to the power of `value`, which can be far beyond Lua's numbers.
fn zoom_of_depth(value: &Value) -> Option<Decimal> {
    let depth = float(value).filter(|depth| (-9.0..=1e6).contains(depth))?;
    Some(Decimal::from_floatexp(FloatExp::power_of_ten(depth.floor() as i64) * 10f64.powf(depth - depth.floor()), 12))
}

pub(super) fn float(value: &Value) -> Option<f64> {
    decimal(value).map(|decimal| decimal.to_f64()).filter(|float| float.is_finite())
}

fn pair(value: &Value) -> Option<Point> {
    if let Some(pair) = value.as_table() {
        let part = |index: i64, name: &str| decimal(&field(pair, index)).or_else(|| decimal(&field(pair, name)));
        return Some(Point { re: part(1, "re")?, im: part(2, "im")? });
    }
    let complex = Number::from_value(value)?.known()?;
    Some(Point { re: Decimal::from_f64(complex.re)?, im: Decimal::from_f64(complex.im)? })
}

/// The kind of a value, as a message would name it.
pub(super) fn describe(value: &Value) -> String {
    match value {
        Value::Nil => "nil".into(),
        _ if Number::from_value(value).is_some() => "a number".into(),
        _ => format!("a {}", value.type_name()),
    }
}
