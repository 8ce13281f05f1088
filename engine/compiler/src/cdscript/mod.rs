//! cdScript, the language of Fractal Voyager: `iterate z^2 + c until z escapes.`

mod lower;
mod realness;
mod syntax;

use crate::parameters::ParameterResolver;
use crate::{Arguments, Compiled, Declarations, Diagnostic};

const MAX_RADIUS: f64 = 4.0;
const MIN_RADIUS: f64 = 0.1;

/// Compiles a cdScript. Its max radius is the bailout. `min_radius`, `epsilon` and `longest_cycle` are parameters.
pub fn compile_cdscript(source: &str, arguments: &Arguments) -> Result<Compiled, Diagnostic> {
    let script = syntax::parse(source)?;
    let mut resolver = ParameterResolver::new(arguments);
    let min_radius = resolver.radius("min_radius", MIN_RADIUS)?;
    let epsilon = resolver.epsilon()?;
    let longest_cycle = if script.has_stops { resolver.longest_cycle()? } else { 1 };
    let program = lower::lower(&script, min_radius, epsilon, longest_cycle)?;
    let coloring = (!script.has_loop).then(|| "final-z".into());
    let declarations = Declarations { bailout: Some(MAX_RADIUS), coloring, ..Declarations::default() };
    let warning = "no loop ends on a condition, so the picture is only of where z ends up";
    let warnings = if script.has_loop { Vec::new() } else { vec![warning.into()] };
    Ok(Compiled { parameters: resolver.parameters, declarations, warnings, ..program.into() })
}
