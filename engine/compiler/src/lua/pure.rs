//! A script's functions from numbers to numbers. Like `step`, they are traced where that is faithful.

use mlua::{Function, Lua, MultiValue, Result, Table, Variadic};
use num_complex::Complex64;

use super::color::{self, PixelValue};
use super::error::fault_in;
use super::explorer::{Explorer, trace};
use super::interpreter::Interpreter;
use super::number::Number;
use super::tracer::with_tracer;
use super::trial::differ;
use super::{Script, tokens};
use crate::program::Node;
use crate::{Block, Cancel, Diagnostic, Inputs, Plain};

const TRIALS: usize = 64;

/// What a function is for, which decides its arguments and results.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Purpose {
    /// From each [`PixelValue`] to the parts of an [`Ink`](super::Ink).
    Color,
    /// From x and y to the next x and y.
    Map,
    /// From x and a parameter to the next x.
    Family,
    /// From x, y and z to how far a solid is at least.
    Distance,
    /// From x, y and two random numbers to x and y. It is in `variations`, by this name.
    Variation(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct PureFunction {
    purpose: Purpose,
    pub script: Script,
    /// Its variables are the arguments. Without a block, this is why it must be interpreted.
    pub traced: std::result::Result<Block, Diagnostic>,
    read: Vec<PixelValue>,
}

impl Purpose {
    pub(super) fn key(&self) -> &'static str {
        match self {
            Self::Color => "color",
            Self::Map => "map",
            Self::Family => "family",
            Self::Distance => "distance",
            Self::Variation(_) => "variations",
        }
    }

    /// `table` is what the script returned.
    pub(super) fn find_in(&self, table: &Table) -> Result<Function> {
        match self {
            Self::Variation(name) => table.raw_get::<Table>(self.key())?.raw_get(name.as_str()),
            _ => table.raw_get(self.key()),
        }
    }

    /// Whether each argument is real.
    fn arguments(&self) -> Vec<bool> {
        match self {
            Self::Color => PixelValue::ALL.map(PixelValue::is_real).into(),
            Self::Map | Self::Family => vec![true; 2],
            Self::Distance => vec![true; 3],
            Self::Variation(_) => vec![true; 4],
        }
    }

    fn results(&self) -> usize {
        match self {
            Self::Color => 4,
            Self::Map | Self::Variation(_) => 2,
            Self::Family | Self::Distance => 1,
        }
    }

    pub(super) fn known(&self, arguments: &[Complex64]) -> Vec<Number> {
        let number = |(value, is_real): (&Complex64, bool)| {
            if is_real { Number::Real(value.re) } else { Number::Complex(*value) }
        };
        arguments.iter().zip(self.arguments()).map(number).collect()
    }

    pub(super) fn call(&self, lua: &Lua, function: &Function, arguments: &[Number]) -> Result<Vec<Number>> {
        let refuse = |wanted: &str| {
            let name = if let Self::Variation(name) = self { name } else { self.key() };
            fault_in(function, format!("`{name}` must return {wanted}"))
        };
        if *self == Self::Color {
            return Ok(color::ink_parts(lua, function.call(color::pixel_table(lua, arguments)?)?)
                .map_err(refuse)?
                .into());
        }
        let results: MultiValue = function.call(Variadic::from_iter(arguments.iter().copied()))?;
        let numbers = results.iter().map(|value| Number::real_part_of(lua, value));
        let numbers = numbers.collect::<Option<Vec<_>>>().filter(|numbers| numbers.len() == self.results());
        numbers.ok_or_else(|| refuse(if self.results() == 1 { "one real number" } else { "two real numbers" }))
    }

    fn sample(&self, random: &mut fastrand::Rng) -> Vec<Complex64> {
        match self {
            Self::Color => PixelValue::ALL.map(|value| value.sample(random)).into(),
            Self::Variation(_) => {
                [2.0, 2.0, 0.5, 0.5].map(|reach: f64| (0.5 + reach * (random.f64() * 2.0 - 1.0)).into()).into()
            }
            _ => self.arguments().iter().map(|_| (random.f64() * 4.0 - 2.0).into()).collect(),
        }
    }
}

impl PureFunction {
    /// Fails if the function does so for every argument that is tried.
    pub(super) fn new(script: &Script, purpose: Purpose, cancel: &Cancel) -> std::result::Result<Self, Diagnostic> {
        let (interpreter, mut random) = (Interpreter::new(script, cancel)?, fastrand::Rng::with_seed(0));
        let (mut trials, mut failure) = (Vec::new(), None);
        for arguments in (0..TRIALS).map(|_| purpose.sample(&mut random)) {
            match interpreter.call(&purpose, &arguments) {
                Ok(results) => trials.push((arguments, results)),
                Err(error) if interpreter.is_spent() => return Err(error),
                Err(error) => failure = Some(error),
            }
        }
        let traced = match failure {
            Some(error) if trials.is_empty() => return Err(error),
            Some(error) => Err(error),
            None => trace(script, cancel, |explorer| trace_function(explorer, &purpose, &trials)),
        };
        let is_read = |value: &PixelValue| match &traced {
            Ok(block) => block.variables().any(|index| PixelValue::ALL[index] == *value),
            Err(_) => tokens::words(&script.source).any(|word| word == value.name()),
        };
        let read = PixelValue::ALL.into_iter().filter(is_read).collect();
        Ok(Self { purpose, script: script.clone(), traced, read })
    }

    /// What the script calls it.
    pub fn key(&self) -> &'static str {
        self.purpose.key()
    }

    /// Whether each argument is real.
    pub fn arguments(&self) -> Vec<bool> {
        self.purpose.arguments()
    }

    /// How many real numbers it gives.
    pub fn results(&self) -> usize {
        self.purpose.results()
    }

    /// Whether a colour function may look at `value`.
    pub fn reads(&self, value: PixelValue) -> bool {
        self.read.contains(&value)
    }

    /// `interpreter` must be running [`Self::script`].
    pub fn interpret(
        &self,
        interpreter: &Interpreter,
        arguments: &[Complex64],
    ) -> std::result::Result<Vec<Complex64>, Diagnostic> {
        interpreter.call(&self.purpose, arguments)
    }
}

/// Each trial has arguments, and the results that the interpreter gave for them.
fn trace_function(
    explorer: &Explorer,
    purpose: &Purpose,
    trials: &[(Vec<Complex64>, Vec<Complex64>)],
) -> Result<Block> {
    let (lua, function): (_, Function) = (&explorer.sandbox.lua, purpose.find_in(&explorer.table)?);
    let symbols = purpose
        .arguments()
        .into_iter()
        .enumerate()
        .map(|(index, is_real)| explorer.input(Node::Variable(index), is_real));
    let symbols: Vec<Number> = symbols.collect::<Result<_>>()?;
    let results = explorer.explore(std::slice::from_ref(&function), &mut || purpose.call(lua, &function, &symbols))?;
    let results = explorer.ids(&results)?;
    let block = with_tracer(lua, |tracer| Ok(tracer.builder.block(&results)))?;
    for (arguments, results) in trials {
        let traced = block.evaluate(&Plain, &Inputs::all(Complex64::ZERO), arguments);
        if let Some((traced, real)) = traced.into_iter().zip(results).find(|&(traced, &real)| differ(traced, real)) {
            return Err(fault_in(
                &function,
                format!("`{}` gives {:.3} but its trace {:.3}", purpose.key(), real.re, traced.re),
            ));
        }
    }
    Ok(block)
}
