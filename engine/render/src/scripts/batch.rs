//! Calls one of a script's functions on many points at once: as vector code, or else in Lua.

use cardioid_compiler::{Diagnostic, Inputs, Interpreter, PureFunction, Vector};
use cardioid_kernel::{Backend, Complex, Graph, Kernel, KernelError, Lanes, Runner};
use cardioid_scene::Cancel;
use num_complex::Complex64;

/// A script's function, compiled if it could be traced. In its lanes, each argument has two columns. Then each
/// result has one.
pub(crate) struct BatchFunction {
    pub(crate) function: PureFunction,
    kernel: Option<Kernel>,
    pub(crate) first_result: usize,
}

/// What one thread needs to call a [`BatchFunction`].
pub(crate) struct Caller<'f> {
    batch: &'f BatchFunction,
    engine: Engine<'f>,
    pub(crate) lanes: Lanes,
}

enum Engine<'f> {
    Vector(Runner<'f>),
    Lua(Box<Interpreter<'f>>),
}

impl BatchFunction {
    pub(crate) fn new(function: &PureFunction, backend: Backend) -> Result<Self, KernelError> {
        let graph = Graph::new();
        let are_real = function.arguments();
        let argument = |(index, &is_real): (usize, &bool)| {
            if is_real { graph.column(2 * index).into() } else { Complex::columns(&graph, 2 * index) }
        };
        let arguments: Vec<Complex> = are_real.iter().enumerate().map(argument).collect();
        let first_result = 2 * are_real.len();
        let kernel = function.traced.as_ref().ok().map(|block| {
            let values = block.evaluate(&Vector(&graph), &Inputs::all(graph.constant(0.0).into()), &arguments);
            let updates: Vec<_> = (first_result..).zip(values.into_iter().map(|value| value.re)).collect();
            Kernel::compile(&updates, None, backend)
        });
        Ok(Self { function: function.clone(), kernel: kernel.transpose()?, first_result })
    }

    pub(crate) fn is_compiled(&self) -> bool {
        self.kernel.is_some()
    }

    /// A caller for one thread. `seed` starts `math.random`.
    pub(crate) fn caller(&self, seed: Complex64, cancel: &Cancel) -> Result<Caller<'_>, Diagnostic> {
        let engine = match &self.kernel {
            Some(kernel) => Engine::Vector(kernel.runner()),
            None => {
                let interpreter = Interpreter::new(&self.function.script, cancel)?;
                interpreter.seed_from(seed)?;
                Engine::Lua(interpreter.into())
            }
        };
        Ok(Caller { batch: self, engine, lanes: Lanes::new(self.first_result + self.function.results()) })
    }
}

impl Caller<'_> {
    /// Fills in the results of the first `count` lanes.
    pub(crate) fn call(&mut self, count: usize) -> Result<(), Diagnostic> {
        let BatchFunction { function, first_result, .. } = self.batch;
        match &mut self.engine {
            Engine::Vector(runner) => runner.step_all(&mut self.lanes, 0..count),
            Engine::Lua(interpreter) => {
                for lane in 0..count {
                    let argument =
                        |column| Complex64::new(self.lanes.column(column)[lane], self.lanes.column(column + 1)[lane]);
                    let arguments: Vec<Complex64> = (0..*first_result).step_by(2).map(argument).collect();
                    for (column, result) in (*first_result..).zip(function.interpret(interpreter, &arguments)?) {
                        self.lanes.column_mut(column)[lane] = result.re;
                    }
                }
            }
        }
        Ok(())
    }

    /// The column of a real argument.
    pub(crate) fn argument_mut(&mut self, index: usize) -> &mut [f64] {
        self.lanes.column_mut(2 * index)
    }

    /// Makes a result an argument of the next call.
    pub(crate) fn feed_back(&mut self, result: usize, argument: usize, count: usize) {
        self.lanes.copy_column(self.batch.first_result + result, 2 * argument, count);
    }

    pub(crate) fn result(&self, index: usize) -> &[f64] {
        self.lanes.column(self.batch.first_result + index)
    }
}
