//! A script's `animate`: the scene as a function of time.

use mlua::{Error, Function, Table, Value};

use super::number::describe;
use super::sandbox::Sandbox;
use super::{Declarations, Script, error};
use crate::{Arguments, Cancel, Diagnostic, ParameterValue};

#[derive(Clone, Debug)]
pub struct Animation(pub(crate) Script);

impl Animation {
    /// What the script wants changed at a time in seconds, which is `fraction` of the whole.
    ///
    /// The script is loaded afresh each time, so that a frame never depends on which came before it.
    pub fn at(&self, seconds: f64, fraction: f64, cancel: &Cancel) -> Result<(Declarations, Arguments), Diagnostic> {
        let source = &self.0.source;
        let explain = |error| error::explain(&error, source);
        let sandbox = Sandbox::new(&self.0, cancel).map_err(explain)?;
        let call = || {
            let animate: Function = sandbox.silently(|| sandbox.run(&sandbox.compile(source)?))?.raw_get("animate")?;
            match animate.call((seconds, fraction))? {
                Value::Table(table) => Ok((read_arguments(&table)?, table)),
                other => Err(Error::runtime(format!("`animate` returns {} instead of a table", describe(&other)))),
            }
        };
        let (arguments, table) = call().map_err(explain)?;
        match Declarations::read(&table, source)? {
            (declarations, warnings) if warnings.is_empty() => Ok((declarations, arguments)),
            (_, warnings) => Err(Diagnostic::new(format!("in what `animate` returns, {}", warnings.join("; ")))),
        }
    }
}

fn read_arguments(table: &Table) -> mlua::Result<Arguments> {
    let Some(params) = table.raw_get::<Option<Table>>("params")? else { return Ok(Arguments::new()) };
    params
        .pairs::<String, Value>()
        .map(|pair| pair.and_then(|(name, value)| Ok((name, ParameterValue::of(&value, None)?.to_string()))))
        .collect()
}
