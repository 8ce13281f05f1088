//! Turns whole counts into a continuous value, for any formula.
//!
//! The fraction is how far along its last step an orbit crossed a circle, measured in log log |z|.
//! That is continuous always, and free of creases when the circle is large. So where a formula
//! grows like a power, an escaped orbit takes a few more steps, out to a larger circle.

use std::f64::consts::E;

use cardioid_compiler::{Cancel, Inputs, Interpreter, Plain, Program, Rule, Script};
use cardioid_kernel::Real;
use num_complex::Complex64;

const MAX_EXTRA_STEPS: f64 = 12.0;
/// Stands in for a norm that overflowed.
const HUGE: f64 = 1e300;

#[derive(Clone, Copy, Debug)]
pub(super) struct Smoothing {
    /// The most steps to take after escaping. With none, the circle is the bailout's, and the
    /// renderer must keep the norm from before the last step.
    pub(super) extra_steps: usize,
    /// The square of the circle's radius.
    pub(super) circle: f64,
    /// Keeps the result within about one of the count.
    shift: f64,
}

impl Smoothing {
    pub(super) fn new(degree: Option<f64>, bailout: f64) -> Self {
        let at_bailout = Self { extra_steps: 0, circle: bailout * bailout, shift: -1.0 };
        let Some(degree) = degree else { return at_bailout };
        // Far enough out that no orbit gets there in the step by which it escapes.
        let circle = (bailout.max(2.0).powf(degree) * 1e3).powi(2);
        let steps = (level(circle) - level(at_bailout.circle)) / degree.ln();
        if circle.powf(degree) > HUGE || steps + 3.0 > MAX_EXTRA_STEPS {
            return at_bailout;
        }
        Self { extra_steps: steps.ceil() as usize + 3, circle, shift: -1.0 - steps }
    }

    /// What to add to the count, given the extra steps taken and the norms around the last step.
    pub(super) fn fraction(&self, extra_steps: f64, before: f64, after: f64) -> f64 {
        let (before, after) = (level(before.min(self.circle)), level(after.min(HUGE)));
        let along = (level(self.circle) - before) / (after - before).max(f64::MIN_POSITIVE);
        extra_steps + along.min(MAX_EXTRA_STEPS) + self.shift
    }

    /// [`Self::fraction`], for a kernel.
    pub(super) fn vector_fraction<'g>(&self, extra_steps: Real<'g>, before: Real<'g>, after: Real<'g>) -> Real<'g> {
        let level_below = |limit: f64, norm: Real<'g>| (norm.graph().constant(limit).min(norm) + E).log().log();
        let (before, after) = (level_below(self.circle, before), level_below(HUGE, after));
        let along = (level(self.circle) - before) / (after - before).max(f64::MIN_POSITIVE);
        extra_steps + along.min(MAX_EXTRA_STEPS) + self.shift
    }
}

/// log log of a norm, bent so that it is defined down to zero.
fn level(norm: f64) -> f64 {
    (norm + E).ln().ln()
}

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
