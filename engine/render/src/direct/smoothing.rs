//! Turns whole counts into a continuous value, for any formula.
//!
//! The fraction is how far along its last step an orbit crossed a circle, measured in log log |z|.
//! That is continuous always, and free of creases when the circle is large. So where a formula
//! grows like a power, an escaped orbit takes a few more steps, out to a larger circle.

use std::f64::consts::E;

use cardioid_kernel::Real;

const MAX_EXTRA_STEPS: f64 = 12.0;
/// Steps allowed beyond those that the degree predicts.
const SPARE_STEPS: usize = 3;
/// Stands in for a norm that overflowed.
const HUGE: f64 = 1e300;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Smoothing {
    /// The most steps to take after escaping. With none, the circle is the bailout's, and the
    /// renderer must keep the norm from before the last step.
    pub(crate) extra_steps: usize,
    /// The square of the circle's radius.
    pub(crate) circle: f64,
    /// Keeps the result within about one of the count.
    shift: f64,
}

impl Smoothing {
    pub(crate) fn new(degree: Option<f64>, bailout: f64) -> Self {
        let at_bailout = Self { extra_steps: 0, circle: bailout * bailout, shift: -1.0 };
        let Some(degree) = degree else { return at_bailout };
        // Far enough out that no orbit gets there in the step by which it escapes.
        let circle = (bailout.max(2.0).powf(degree) * 1e3).powi(2);
        let steps = (log_log(circle) - log_log(at_bailout.circle)) / degree.ln();
        if circle.powf(degree) > HUGE || steps + SPARE_STEPS as f64 > MAX_EXTRA_STEPS {
            return at_bailout;
        }
        Self { extra_steps: steps.ceil() as usize + SPARE_STEPS, circle, shift: -1.0 - steps }
    }

    /// What to add to the count, given the extra steps taken and the norms around the last step.
    pub(crate) fn fraction(&self, extra_steps: f64, before: f64, after: f64) -> f64 {
        let before = log_log(before.min(self.circle));
        let after = log_log(after.min(HUGE));
        let along = (log_log(self.circle) - before) / (after - before).max(f64::MIN_POSITIVE);
        extra_steps + along.min(MAX_EXTRA_STEPS) + self.shift
    }

    /// [`Self::fraction`], for a kernel.
    pub(crate) fn vector_fraction<'g>(&self, extra_steps: Real<'g>, before: Real<'g>, after: Real<'g>) -> Real<'g> {
        let capped_log_log = |cap: f64, norm: Real<'g>| (norm.graph().constant(cap).min(norm) + E).log().log();
        let before = capped_log_log(self.circle, before);
        let after = capped_log_log(HUGE, after);
        let along = (log_log(self.circle) - before) / (after - before).max(f64::MIN_POSITIVE);
        extra_steps + along.min(MAX_EXTRA_STEPS) + self.shift
    }
}

/// log log of a norm, bent so that it is defined down to zero.
fn log_log(norm: f64) -> f64 {
    (norm + E).ln().ln()
}
