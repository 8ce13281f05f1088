//! Lowers a typed formula to a program. Its mode says what is iterated, and when an orbit stops.

mod start;

pub use start::DegenerateStart;

use crate::parameters::ParameterResolver;
use crate::program::Builder;
use crate::{Arguments, Compiled, Declarations, Diagnostic, Expression, Operator, ParameterValue};

const MODES: [&str; 3] = ["escape", "fixed-point", "newton"];
const STARTS: [&str; 4] = ["0", "1", "c", "pi/2"];

/// Compiles a formula. Its parameters are `mode`, `start` and, where orbits converge, `epsilon` and `longest_cycle`.
pub fn compile_formula(source: &str, arguments: &Arguments) -> Result<Compiled, Diagnostic> {
    let formula = Expression::parse(source)?;
    let mut resolver = ParameterResolver::new(arguments);
    let modes = ParameterValue::Choice { chosen: 0, choices: MODES.map(Into::into).into() };
    let mode = resolver.resolve("mode", modes, None)?.to_string();
    let starts =
        ParameterValue::Formula { expression: Expression::parse(STARTS[0])?, presets: STARTS.map(Into::into).into() };
    let start = Expression::parse(&resolver.resolve("start", starts, None)?.to_string())?;
    if start.block().variables().next().is_some() {
        return Err(Diagnostic::new("the start can depend on `c`, but not on `z`"));
    }

    let mut builder = Builder::default();
    let inputs = builder.inputs();
    let z = builder.variable(0);
    // Without a `c` there is no parameter plane.
    let first = if formula.block().reads_c() {
        let start = start.record(&mut builder, z, inputs.c);
        builder.seed(start)
    } else {
        inputs.pixel
    };
    let mut next = formula.record(&mut builder, z, inputs.c);
    if mode == "newton" {
        let slope =
            formula.derivative().ok_or_else(|| Diagnostic::new("the formula's derivative has too many operations"))?;
        let slope = slope.record(&mut builder, z, inputs.c);
        let correction = builder.binary(Operator::Divide, next, slope);
        next = builder.binary(Operator::Subtract, z, correction);
    }
    let epsilon = if mode == "escape" { None } else { Some(resolver.epsilon()?) };
    let longest_cycle = if epsilon.is_some() { resolver.longest_cycle()? } else { 1 };
    // The variables are `z` and the terms before it, newest first. Each step moves them along by one.
    let terms: Vec<_> = (0..=longest_cycle).map(|back| builder.variable(back)).collect();
    let stop = epsilon.map(|epsilon| builder.is_near_any(z, &terms[1..], epsilon));
    let (program, _) = builder.program(&vec![first; terms.len()], &[&[next], &terms[..longest_cycle]].concat(), stop);
    let declarations = Declarations { coloring: epsilon.map(|_| "basins".into()), ..Declarations::default() };
    Ok(Compiled { parameters: resolver.parameters, declarations, ..program.into() })
}
