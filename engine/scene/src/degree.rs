//! Measures a formula's degree at infinity, which smoothing and perturbation both need.

use cardioid_cancel::{Cancel, Cancelled};
use cardioid_compiler::{Inputs, Interpreter, Plain, Program, Rule, Script};
use num_complex::Complex64;

/// The number of directions in which the degree is measured, each with its own `c`.
const DIRECTIONS: i32 = 8;
/// The two moduli of `z` differ by a factor of ten, so the degree is the log10 of the ratio of their images.
const NEAR_RADIUS: f64 = 1e4;
const FAR_RADIUS: f64 = 1e5;
/// Up to this degree a step counts as linear.
const MIN_DEGREE: f64 = 1.1;
/// The directions must agree on the degree to within this.
const TOLERANCE: f64 = 0.02;

/// The `d > 1` for which a step is like `z^d` in every direction and for every `c` tried.
pub(crate) fn degree_at_infinity(rule: &Rule, cancel: &Cancel) -> Result<Option<f64>, Cancelled> {
    let degree = match rule {
        Rule::Program(program) => program_degree(program),
        Rule::Interpreted(script, _) => script_degree(script, cancel),
        Rule::FreeForm(_) | Rule::Flame(_) | Rule::Figure(_) => None,
    };
    // A script that was stopped has not shown that it has no degree.
    cancel.check()?;
    Ok(degree)
}

pub(crate) fn program_degree(program: &Program) -> Option<f64> {
    if program.has_own_stop {
        return None;
    }
    measure(|z, c| {
        let inputs = Inputs::plain(c, None, 1.0);
        Some(program.step.evaluate(&Plain, &inputs, &vec![z; program.variables()])[0])
    })
}

/// A script that fails far from the origin has no degree, and so is never asked to step beyond its bailout.
fn script_degree(script: &Script, cancel: &Cancel) -> Option<f64> {
    if script.has_own_stop {
        return None;
    }
    let mut interpreter = Interpreter::new(script, cancel).ok()?;
    interpreter.mute();
    measure(|z, c| {
        let mut orbit = interpreter.orbit(Inputs::plain(c, Some(c), 2.0)).ok()?;
        orbit.set_z(z);
        orbit.step().ok()
    })
}

/// The degree of `step`, which takes `z` and `c`.
fn measure(mut step: impl FnMut(Complex64, Complex64) -> Option<Complex64>) -> Option<f64> {
    let mut degrees = Vec::new();
    for index in (0..DIRECTIONS).map(f64::from) {
        let direction = Complex64::cis(0.3 + 0.8 * index);
        let c = Complex64::cis(index) * 0.7;
        let far = step(direction * FAR_RADIUS, c)?.norm();
        let near = step(direction * NEAR_RADIUS, c)?.norm();
        degrees.push((far / near).log10());
    }
    // Rounded, so that the lower terms leave no trace in it.
    let degree = (degrees[0] * 100.0).round() / 100.0;
    (degree > MIN_DEGREE && degrees.iter().all(|other| (other - degree).abs() < TOLERANCE)).then_some(degree)
}

#[cfg(test)]
mod tests {
    use cardioid_compiler::{Arguments, compile_formula, compile_script};

    use super::*;

    fn degree(formula: &str, mode: &str) -> Option<f64> {
        let compiled = compile_formula(formula, &Arguments::from([("mode".into(), mode.into())])).unwrap();
        degree_at_infinity(&compiled.rule, &Cancel::default()).unwrap()
    }

    #[test]
    fn the_degree_is_that_of_the_leading_term() {
        for (formula, expected) in
            [("z^2 + c", 2.0), ("c z^5 - 3 z^4 + 1", 5.0), ("z^2.5 + c", 2.5), ("(z^4 + c) / (z - 1)", 3.0)]
        {
            assert_eq!(degree(formula, "escape"), Some(expected), "{formula}");
        }
    }

    #[test]
    fn only_orbits_that_escape_like_a_power_have_a_degree() {
        for formula in ["2z + c", "1/z + c", "exp(z) + c", "sin(z) + c"] {
            assert_eq!(degree(formula, "escape"), None, "{formula}");
        }
        assert_eq!(degree("z^2 + c", "fixed-point"), None);
    }

    #[test]
    fn an_interpreted_script_is_measured_unless_cancelled() {
        let cancel = Cancel::default();
        let source = "return { step = function(z, c) return z^3 + c * math.random() end }";
        let rule = compile_script(source, &Arguments::new(), 0, &cancel).unwrap().rule;
        assert!(matches!(rule, Rule::Interpreted(..)));
        assert_eq!(degree_at_infinity(&rule, &cancel), Ok(Some(3.0)));
        cancel.cancel();
        assert_eq!(degree_at_infinity(&rule, &cancel), Err(Cancelled));
    }
}
