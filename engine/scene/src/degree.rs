//! Measures a formula's degree at infinity, which smoothing and perturbation both need.

use cardioid_compiler::{Cancel, Inputs, Interpreter, Plain, Program, Rule, Script};
use num_complex::Complex64;

/// The `d > 1` for which a step is like `z^d` in every direction and for every `c` tried.
pub(crate) fn degree_at_infinity(rule: &Rule, cancel: &Cancel) -> Option<f64> {
    match rule {
        Rule::Program(Program { has_own_stop: true, .. }) | Rule::Interpreted(Script { has_own_stop: true, .. }, _) => {
            None
        }
        Rule::Program(program) => probe(|z, c| {
            let inputs = Inputs::plain(c, None, 1.0);
            Some(program.step.evaluate(&Plain, &inputs, &vec![z; program.variables()])[0])
        }),
        // A script that fails out there is then never asked to step beyond its bailout.
        Rule::Interpreted(script, _) => {
            let mut interpreter = Interpreter::new(script, cancel).ok()?;
            interpreter.mute();
            probe(|z, c| {
                let mut orbit = interpreter.orbit(Inputs::plain(c, Some(c), 2.0)).ok()?;
                orbit.set_z(z);
                orbit.step().ok()
            })
        }
        Rule::FreeForm(_) | Rule::Flame(_) | Rule::Figure(_) => None,
    }
}

fn probe(mut step: impl FnMut(Complex64, Complex64) -> Option<Complex64>) -> Option<f64> {
    let mut degrees = Vec::new();
    for index in 0..8 {
        let (direction, c) = (Complex64::cis(0.3 + 0.8 * f64::from(index)), Complex64::cis(f64::from(index)) * 0.7);
        degrees.push((step(direction * 1e5, c)?.norm() / step(direction * 1e4, c)?.norm()).log10());
    }
    // Rounded, so that the lower terms leave no trace in it.
    let degree = (degrees[0] * 100.0).round() / 100.0;
    (degree > 1.1 && degrees.iter().all(|other| (other - degree).abs() < 0.02)).then_some(degree)
}
