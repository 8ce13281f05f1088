//! Iterates one point, slowly and simply.

use num_complex::Complex64;

use crate::{Inputs, Plain, Program};

/// One point's orbit under a [`Program`], in [`Plain`] arithmetic.
pub struct Orbit<'p> {
    program: &'p Program,
    inputs: Inputs<Complex64>,
    state: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl<'p> Orbit<'p> {
    pub fn new(program: &'p Program, inputs: Inputs<Complex64>) -> Self {
        Self { program, inputs, state: program.start.evaluate(&Plain, &inputs, &[]), scratch: Vec::new() }
    }

    pub fn z(&self) -> Complex64 {
        self.state[0]
    }

    /// Takes a step, and returns the new `z`.
    pub fn step(&mut self) -> Complex64 {
        let next = self.program.step.evaluate_in(&mut self.scratch, &Plain, &self.inputs, &self.state);
        for (variable, value) in self.state.iter_mut().zip(next) {
            *variable = value;
        }
        self.z()
    }

    pub fn has_stopped(&mut self) -> bool {
        let mut stop = self.program.stop.evaluate_in(&mut self.scratch, &Plain, &self.inputs, &self.state);
        stop.any(|value| value.re != 0.0)
    }

    /// The number of steps after which the orbit stops, if that is within `limit`.
    pub fn count(&mut self, limit: u64) -> Option<u64> {
        for steps in 1..=limit {
            self.step();
            if self.has_stopped() {
                return Some(steps);
            }
        }
        None
    }
}
