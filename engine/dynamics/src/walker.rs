//! One orbit at a time, for tools that study it.

use cardioid_compiler::{InterpretedOrbit, Interpreter};
use cardioid_kernel::{Graph, Workspace};
use cardioid_numbers::{Big, Point};
use cardioid_render::exact::{ExactProgram, Lowered, exactly};
use cardioid_scene::{Cancel, Diagnostic, Error, Fractal, Iteration, Rule};
use num_complex::Complex64;

/// A fractal's rule, ready to start a [`Walker`] from any point.
pub(crate) struct Dynamics<'f> {
    fractal: &'f Fractal,
    iteration: &'f Iteration,
    cancel: &'f Cancel,
    engine: Engine<'f>,
}

enum Engine<'f> {
    Exact(ExactProgram),
    Interpreted(Interpreter<'f>),
}

/// An orbit that is taken a step at a time. It can go on past its stop condition.
pub(crate) struct Walker<'w> {
    fractal: &'w Fractal,
    cancel: &'w Cancel,
    gait: Gait<'w>,
    /// The state comes first.
    columns: Vec<Big>,
    bits: usize,
}

enum Gait<'w> {
    Exact(&'w ExactProgram, Workspace<Big>),
    Interpreted(InterpretedOrbit<'w>),
}

impl<'f> Dynamics<'f> {
    pub(crate) fn new(fractal: &'f Fractal, iteration: &'f Iteration, cancel: &'f Cancel) -> Result<Self, Error> {
        let engine = match &fractal.rule {
            Rule::Program(program) => {
                Engine::Exact(ExactProgram::new(&Lowered::new(&Graph::exact(), program, iteration), iteration.bailout))
            }
            Rule::Interpreted(script, _) => {
                Engine::Interpreted(Interpreter::new(script, cancel).map_err(|fault| blame(fractal, cancel, fault))?)
            }
            _ => return Err(Error::Invalid(format!("the points of {} have no orbits", fractal.title()))),
        };
        Ok(Self { fractal, iteration, cancel, engine })
    }

    /// Begins the orbit of a pixel, in floats of so many bits. An interpreted script has only those of `f64`.
    pub(crate) fn walker(&mut self, pixel: &Point, bits: usize) -> Result<Walker<'_>, Error> {
        let (fractal, cancel) = (self.fractal, self.cancel);
        let (columns, gait, bits) = match &mut self.engine {
            Engine::Exact(program) => {
                (program.begin(exactly(pixel, bits), bits), Gait::Exact(program, Workspace::default()), bits)
            }
            Engine::Interpreted(interpreter) => {
                let orbit = interpreter.orbit(self.iteration.inputs(pixel.to_complex(), |number| number));
                let orbit = orbit.map_err(|fault| blame(fractal, cancel, fault))?;
                (parts(orbit.z()), Gait::Interpreted(orbit), f64::MANTISSA_DIGITS as usize)
            }
        };
        Ok(Walker { fractal, cancel, gait, columns, bits })
    }
}

impl Walker<'_> {
    pub(crate) fn bits(&self) -> usize {
        self.bits
    }

    /// The real and imaginary part of each variable, with `z` first. An interpreted script shows only `z`.
    pub(crate) fn state(&self) -> &[Big] {
        match &self.gait {
            Gait::Exact(program, _) => &self.columns[..program.dimension],
            Gait::Interpreted(_) => &self.columns,
        }
    }

    pub(crate) fn set_state(&mut self, state: &[Big]) {
        self.columns[..state.len()].clone_from_slice(state);
        let z = self.z();
        if let Gait::Interpreted(orbit) = &mut self.gait {
            orbit.set_z(z);
        }
    }

    pub(crate) fn z(&self) -> Complex64 {
        Complex64::new(self.columns[0].to_floatexp().to_f64(), self.columns[1].to_floatexp().to_f64())
    }

    pub(crate) fn step(&mut self) -> Result<(), Error> {
        match &mut self.gait {
            _ if self.cancel.is_cancelled() => return Err(Error::Cancelled),
            Gait::Exact(program, workspace) => program.step(&mut self.columns, self.bits, workspace),
            Gait::Interpreted(orbit) => {
                self.columns = parts(orbit.step().map_err(|fault| blame(self.fractal, self.cancel, fault))?);
            }
        }
        Ok(())
    }

    /// Whether it has escaped, or meets the fractal's own stop condition.
    pub(crate) fn has_stopped(&self) -> Result<bool, Error> {
        match &self.gait {
            Gait::Exact(program, _) => Ok(program.has_stopped(&self.columns, self.z().norm(), self.bits)),
            Gait::Interpreted(orbit) => orbit.has_stopped().map_err(|fault| blame(self.fractal, self.cancel, fault)),
        }
    }
}

fn parts(z: Complex64) -> Vec<Big> {
    vec![z.re.into(), z.im.into()]
}

fn blame(fractal: &Fractal, cancel: &Cancel, fault: Diagnostic) -> Error {
    if cancel.is_cancelled() { Error::Cancelled } else { fractal.source.blame(fault) }
}
