//! Lua scripts: traced into a [`Program`](crate::Program) where that is faithful, and interpreted otherwise.

mod animation;
mod builtin;
mod c_function;
mod canvas;
mod color;
mod declarations;
mod error;
mod explorer;
mod figure;
mod flame;
mod formula;
mod interpreter;
mod limits;
mod number;
mod orbit;
mod parameters;
mod pattern;
mod pure;
mod rewrite;
mod sandbox;
pub(crate) mod tokens;
mod trace;
mod tracer;
mod trial;
mod watchdog;

use std::sync::Arc;

use cardioid_flame::Custom;

pub use animation::Animation;
pub use canvas::{Canvas, Mark};
pub use color::{Ink, PixelValue};
pub use declarations::Declarations;
pub use figure::Figure;
pub use interpreter::{InterpretedOrbit, Interpreter};
pub use pure::PureFunction;

use self::declarations::{EntryPoint, entry_point, function};
use self::limits::MAX_SOURCE_BYTES;
use self::pure::Purpose;
use self::sandbox::Sandbox;
use self::trial::Trial;
use crate::{Arguments, Cancel, Compiled, Console, Diagnostic, Parameter, Rule};

/// A script that loads. Each thread runs it in an [`Interpreter`] of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Script {
    source: Arc<str>,
    seed: u64,
    arguments: Arguments,
    console: Console,
    /// Whether `step` leaves anything behind. If so, each orbit gets the script freshly loaded.
    keeps_state: bool,
    pub has_own_stop: bool,
}

/// Loads a script in the sandbox, and finds the fastest faithful way to run it. `seed` starts
/// `math.random`.
pub fn compile_script(source: &str, arguments: &Arguments, seed: u64, cancel: &Cancel) -> Result<Compiled, Diagnostic> {
    let script = Script::new(source, arguments, seed)?;
    let console = script.console.clone();
    compile(script, cancel).and_then(|compiled| crate::flame::finish(compiled, arguments)).map_err(|mut fault| {
        fault.printed = console.lines();
        fault
    })
}

/// For the script inside a flame's file.
pub(crate) fn load_variations(
    source: &str,
    arguments: &Arguments,
    seed: u64,
    cancel: &Cancel,
) -> Result<(Vec<Custom>, Vec<Parameter>, Console), Diagnostic> {
    let script = Script::new(source, arguments, seed)?;
    let (sandbox, table) = script.load(cancel)?;
    Ok((flame::variations(&table, &script, cancel)?, sandbox.parameters(), script.console))
}

impl Script {
    fn new(source: &str, arguments: &Arguments, seed: u64) -> Result<Self, Diagnostic> {
        if source.len() > MAX_SOURCE_BYTES {
            return Err(Diagnostic::new(format!(
                "the script is longer than the limit of {} MB",
                MAX_SOURCE_BYTES >> 20
            )));
        }
        let (source, arguments, console) = (source.into(), arguments.clone(), Console::default());
        Ok(Self { source, seed, arguments, console, keeps_state: false, has_own_stop: false })
    }

    fn load(&self, cancel: &Cancel) -> Result<(Sandbox, mlua::Table), Diagnostic> {
        let explain = |error| error::explain(&error, &self.source);
        let sandbox = Sandbox::new(self, cancel).map_err(explain)?;
        let table = sandbox.compile(&self.source).and_then(|chunk| sandbox.run(&chunk)).map_err(explain)?;
        Ok((sandbox, table))
    }
}

fn compile(mut script: Script, cancel: &Cancel) -> Result<Compiled, Diagnostic> {
    let (source, console) = (script.source.clone(), script.console.clone());
    let explain = |error| error::explain(&error, &source);
    let (sandbox, table) = script.load(cancel)?;
    let (mut declarations, mut warnings) = Declarations::read(&table, &source)?;
    let (entry, parameters) = (entry_point(&table)?, sandbox.parameters());
    let animation = function(&table, "animate")?.map(|_| Animation(script.clone()));
    let color = function(&table, "color")?.map(|_| PureFunction::new(&script, Purpose::Color, cancel)).transpose()?;
    if color.is_some() {
        declarations.coloring.get_or_insert("script".into());
    }
    let rule = match entry {
        EntryPoint::Render(_) => Rule::FreeForm(script),
        EntryPoint::Figure(key) => Rule::Figure(Figure::read(key, &table, &script, cancel)?),
        EntryPoint::Flame => {
            let (flame, left_out) = flame::read(&table, &declarations, &script, cancel)?;
            warnings.extend(left_out);
            Rule::Flame(flame.into())
        }
        EntryPoint::Step(stepper) => {
            let trial = Trial::run(&sandbox, &stepper, &declarations).map_err(explain)?;
            sandbox.restart_clock();
            warnings.extend(sandbox.silently(|| stepper.slips(&sandbox.lua)));
            let late = sandbox.parameters().into_iter().skip(parameters.len());
            warnings.extend(
                late.map(|late| format!("`{}` cannot be set, since `param` is called inside a function", late.name)),
            );
            (script.keeps_state, script.has_own_stop) = (trial.keeps_state, stepper.stop.is_some());
            match explorer::trace(&script, cancel, trace::trace_orbit).and_then(|traced| trial.confirm(traced, &source))
            {
                Ok(program) => Rule::Program(program),
                Err(reason) => Rule::Interpreted(script, reason),
            }
        }
    };
    Ok(Compiled { rule, color, declarations, parameters, animation, warnings, console })
}
