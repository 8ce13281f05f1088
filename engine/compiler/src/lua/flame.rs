//! A script's `flame` and `variations`.

use std::sync::Arc;

use cardioid_flame::{Element, Flame, Frame, ScriptVariation};
use cardioid_kernel::{Complex, Real};
use mlua::{Table, Value};

use super::number::describe;
use super::pure::PureFunction;
use super::purpose::Purpose;
use super::sandbox::Sandbox;
use super::values::{field, float};
use super::{Declarations, Script};
use crate::{Arguments, Cancel, Console, Diagnostic, Inputs, Parameter, Vector};

const MAX_VARIATIONS: usize = 64;
/// The most entries that are read of a table that stands for an element, or of a list of numbers.
const MAX_ENTRIES: usize = 1000;

/// The flame in a script's table, and warnings of what is not drawn.
pub(crate) fn read(
    table: &Table,
    declared: &Declarations,
    script: &Script,
    cancel: &Cancel,
) -> Result<(Flame, Vec<String>), Diagnostic> {
    let Value::Table(settings) = field(table, "flame") else { return Err(Diagnostic::new("`flame` must be a table")) };
    let (mut flame, warnings) = element(&settings)
        .and_then(|element| Flame::from_element(&element, Flame::default()))
        .map_err(Diagnostic::new)?;
    flame.name = declared.name.clone().unwrap_or_default();
    flame.quality = declared.iterations.map_or(flame.quality, |quality| quality as f64);
    if declared.center.is_some() || declared.zoom.is_some() {
        let center = declared.center.clone().unwrap_or_default().to_complex();
        let height = 4.0 / declared.zoom.as_ref().map_or(1.0, |zoom| zoom.to_f64());
        flame.frame = Some(Frame { center: [center.re, center.im], height, rotation: declared.rotate.unwrap_or(0.0) });
    }
    flame.custom = variations(table, script, cancel)?;
    flame.lua = (!flame.custom.is_empty()).then(|| script.source.to_string());
    Ok((flame, warnings))
}

/// Loads the script inside a flame's file, for its variations, its parameters and what it prints.
pub(crate) fn load_variations(
    source: &str,
    arguments: &Arguments,
    seed: u64,
    cancel: &Cancel,
) -> Result<(Vec<ScriptVariation>, Vec<Parameter>, Console), Diagnostic> {
    let script = Script::new(source, arguments, seed)?;
    let (sandbox, table) = Sandbox::load(&script, cancel)?;
    Ok((variations(&table, &script, cancel)?, sandbox.parameters(), script.console))
}

/// The script's own variations, traced, in order of name.
fn variations(table: &Table, script: &Script, cancel: &Cancel) -> Result<Vec<ScriptVariation>, Diagnostic> {
    let malformed =
        || Diagnostic::new(format!("`variations` must be a table of up to {MAX_VARIATIONS} functions, by name"));
    let listed = match field(table, "variations") {
        Value::Nil => return Ok(Vec::new()),
        listed => listed.as_table().cloned().ok_or_else(malformed)?,
    };
    let names =
        listed.pairs::<String, mlua::Function>().take(MAX_VARIATIONS + 1).map(|pair| pair.map(|(name, _)| name));
    let mut names = names
        .collect::<Result<Vec<_>, _>>()
        .ok()
        .filter(|names| names.len() <= MAX_VARIATIONS)
        .ok_or_else(malformed)?;
    names.sort();
    names.into_iter().map(|name| trace_variation(name, script, cancel)).collect()
}

fn trace_variation(name: String, script: &Script, cancel: &Cancel) -> Result<ScriptVariation, Diagnostic> {
    let function = PureFunction::new(script, Purpose::Variation(name.clone()), cancel)?;
    let block = function.traced.map_err(|mut reason| {
        reason.message = format!("a variation must be traceable, and `{name:.40}` is not: {}", reason.message);
        reason
    })?;
    let rule = Arc::new(for_any_graph(move |arguments| {
        let graph = arguments[0].graph();
        let inputs = Inputs::all(Complex::from(graph.constant(0.0)));
        let results = block.evaluate(&Vector(graph), &inputs, &arguments.map(Complex::from));
        Complex::new(results[0].re, results[1].re)
    }));
    Ok(ScriptVariation { name, rule })
}

/// Makes `rule` generic over the graph's lifetime: a closure takes its lifetimes from the bound that it is first
/// passed to.
fn for_any_graph<F: for<'g> Fn([Real<'g>; 4]) -> Complex<'g>>(rule: F) -> F {
    rule
}

/// The XML element that a flame's table stands for, so that scripts and files share one reader.
fn element(settings: &Table) -> Result<Element, String> {
    let mut flame = Element { attributes: attributes(settings)?, ..Element::default() };
    let listed = (1..=settings.raw_len().min(MAX_ENTRIES)).map(|index| ("xform", field(settings, index)));
    for (name, value) in listed.chain([("finalxform", field(settings, "final"))]).filter(|(_, value)| !value.is_nil()) {
        let table = value.as_table().ok_or_else(|| format!("a transform must be a table, not {}", describe(&value)))?;
        // Unlike in a file, a transform has some weight unless it is given none, and the final one leaves colours alone.
        let default = if name == "xform" { ("weight".into(), "1".into()) } else { ("color_speed".into(), "0".into()) };
        flame.children.push(Element {
            name: name.into(),
            attributes: [vec![default], attributes(table)?].concat(),
            ..Element::default()
        });
    }
    for (key, kind) in &flame.attributes {
        if key == "symmetry" {
            let attributes = vec![("kind".into(), kind.clone())];
            flame.children.push(Element { name: "symmetry".into(), attributes, ..Element::default() });
        }
    }
    Ok(flame)
}

/// A table's named entries, as a file would write them.
fn attributes(table: &Table) -> Result<Vec<(String, String)>, String> {
    let named = table
        .pairs::<Value, Value>()
        .take(MAX_ENTRIES)
        .flatten()
        .filter_map(|(key, value)| Some((key.as_string()?.to_string_lossy(), value)));
    let named = named.filter(|(key, _)| key != "final");
    let mut attributes: Vec<_> = named.map(|(key, value)| attribute(key, &value)).collect::<Result<_, _>>()?;
    attributes.sort();
    Ok(attributes)
}

/// One entry's name and value, as a file would write them.
fn attribute(key: String, value: &Value) -> Result<(String, String), String> {
    let numbers: Option<Vec<f64>> = match value {
        Value::String(text) => return Ok((key, text.to_string_lossy())),
        &Value::Boolean(truth) => Some(vec![truth.into()]),
        Value::Table(list) => (1..=list.raw_len().min(MAX_ENTRIES)).map(|index| float(&field(list, index))).collect(),
        number => float(number).map(|number| vec![number]),
    };
    let numbers = numbers.ok_or_else(|| format!("`{key:.40}` must be a real number, or a list of them"))?;
    let (key, numbers) = match key.as_str() {
        // A script lists a matrix by rows, and a file by columns.
        "affine" | "post" => {
            let [a, b, c, d, e, f] = numbers.try_into().map_err(|_| format!("`{key}` must be six numbers"))?;
            (key.replace("affine", "coefs"), vec![a, c, b, d, e, f])
        }
        "xaos" => ("chaos".into(), numbers),
        _ => (key, numbers),
    };
    Ok((key, numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" ")))
}
