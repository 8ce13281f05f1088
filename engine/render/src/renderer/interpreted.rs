//! Calls a script's `step` in Lua, one pixel after another.

use cardioid_compiler::{Cancel, Diagnostic, InterpretedOrbit, Interpreter, Script};
use num_complex::Complex64;

use super::Needs;
use super::smoothing::Smoothing;
use crate::field::INSIDE;
use crate::{Channel, Field, Grid, Iteration, Rect};

pub(super) struct Interpreted {
    script: Script,
    iteration: Iteration,
    smoothing: Smoothing,
    needs: Needs,
}

impl Interpreted {
    pub(super) fn new(script: &Script, iteration: &Iteration, smoothing: Smoothing, needs: Needs) -> Self {
        Self { script: script.clone(), iteration: iteration.clone(), smoothing, needs }
    }

    /// Gives nothing if it was cancelled.
    pub(super) fn tile(
        &self,
        grid: &Grid,
        rect: Rect,
        limit: u64,
        cancel: &Cancel,
    ) -> Result<Option<Field>, Diagnostic> {
        let (mut interpreter, point) = (Interpreter::new(&self.script, cancel)?, grid.points());
        let (mut counts, mut fractions, mut lasts) = (Vec::new(), Vec::new(), Vec::new());
        for (x, y) in rect.pixels() {
            let mut orbit = interpreter.orbit(self.iteration.inputs(point(x, y), |number| number))?;
            let (count, before) = run(&mut orbit, limit, cancel)?;
            if cancel.is_cancelled() {
                return Ok(None);
            }
            counts.push(count);
            lasts.push(orbit.z());
            let is_smooth = count != INSIDE && !self.script.has_own_stop;
            fractions.push(if is_smooth { self.fraction(&mut orbit, before)? as f32 } else { 0.0 });
        }
        let mut field = Field::new(rect, counts, fractions, 0);
        if self.needs.last_z {
            let part = |of: fn(&Complex64) -> f64| lasts.iter().map(|z| of(z) as f32).collect();
            field.channels = vec![(Channel::LastRe, part(|z| z.re)), (Channel::LastIm, part(|z| z.im))];
        }
        Ok(Some(field))
    }

    fn fraction(&self, orbit: &mut InterpretedOrbit, before: f64) -> Result<f64, Diagnostic> {
        let mut before = if self.smoothing.extra_steps == 0 { before } else { self.iteration.bailout.powi(2) };
        let mut steps = 0;
        while steps < self.smoothing.extra_steps && orbit.z().norm_sqr() <= self.smoothing.circle {
            (before, steps) = (orbit.z().norm_sqr(), steps + 1);
            orbit.step()?;
        }
        Ok(self.smoothing.fraction(steps as f64, before, orbit.z().norm_sqr()))
    }
}

/// Gives the count, and the norm before the last step.
fn run(orbit: &mut InterpretedOrbit, limit: u64, cancel: &Cancel) -> Result<(u64, f64), Diagnostic> {
    for count in (1..=limit).take_while(|_| !cancel.is_cancelled()) {
        let before = orbit.z().norm_sqr();
        orbit.step()?;
        if orbit.has_stopped()? {
            return Ok((count, before));
        }
    }
    Ok((INSIDE, 0.0))
}
