//! Compiles a loop for a backend, and runs it on batches of lanes.

use std::ops::Range;

use crate::interpreter::Interpreter;
#[cfg(target_arch = "x86_64")]
use crate::jit::MachineCode;
use crate::lanes::Aligned;
use crate::tape::Tape;
use crate::{Backend, Halt, Lanes, Mask, Real, Rows};

/// A compiled loop. It tests its stop condition, takes a step, and repeats, on a batch of lanes.
pub struct Kernel {
    code: Code,
    /// How many columns the lanes must have.
    columns: usize,
    /// How long a streamed row must be.
    row_length: usize,
    operations: usize,
}

enum Code {
    Interpreted(Interpreter),
    #[cfg(target_arch = "x86_64")]
    Jit(MachineCode),
}

/// Why a loop could not be compiled for a backend.
#[derive(Debug, thiserror::Error)]
pub enum KernelError {
    #[error("this processor cannot run {} code", .0.name())]
    Unavailable(Backend),
    #[error("the system refused to run generated code: {0}")]
    Refused(#[from] std::io::Error),
}

impl Kernel {
    /// Compiles the step that gives each column of `updates` its new value, all at once.
    pub fn compile(updates: &[(usize, Real)], stop: Option<Mask>, backend: Backend) -> Result<Self, KernelError> {
        let tape = Tape::new(updates, stop);
        let code = match backend {
            Backend::Portable => Code::Interpreted(Interpreter::new(&tape)),
            #[cfg(target_arch = "x86_64")]
            _ if backend.is_available() => Code::Jit(MachineCode::new(&tape, backend)?),
            _ => return Err(KernelError::Unavailable(backend)),
        };
        let row_length = tape.streamed().last().map_or(0, |last| last + 1);
        Ok(Self { code, columns: tape.columns(), row_length, operations: tape.instructions.len() })
    }

    /// The machine operations in a step, which is a measure of its cost.
    pub fn operations(&self) -> usize {
        self.operations
    }

    /// The number of lanes in a batch.
    pub fn width(&self) -> usize {
        match &self.code {
            Code::Interpreted(_) => Lanes::MAX_WIDTH,
            #[cfg(target_arch = "x86_64")]
            Code::Jit(code) => code.width(),
        }
    }

    /// A runner for one thread.
    pub fn runner(&self) -> Runner<'_> {
        let scratch = match &self.code {
            Code::Interpreted(interpreter) => interpreter.scratch(),
            #[cfg(target_arch = "x86_64")]
            Code::Jit(code) => code.scratch(),
        };
        Runner { kernel: self, scratch }
    }
}

/// A kernel with the working memory that one thread needs to run it.
pub struct Runner<'k> {
    kernel: &'k Kernel,
    scratch: Aligned,
}

impl Runner<'_> {
    pub fn width(&self) -> usize {
        self.kernel.width()
    }

    /// Steps the batch that starts at lane `first` until one of its `live` lanes meets the stop
    /// condition, or for `max_steps`. The condition is tested before the first step and after the last.
    #[inline]
    pub fn run(&mut self, lanes: &mut Lanes, first: usize, live: u64, max_steps: u64) -> Halt {
        self.run_rows(lanes, first, live, max_steps, Rows::default())
    }

    /// As [`Self::run`], for a kernel that streams. The last test reads a row too.
    #[inline]
    pub fn run_rows(&mut self, lanes: &mut Lanes, first: usize, live: u64, max_steps: u64, rows: Rows) -> Halt {
        assert!(first < Lanes::CAPACITY && lanes.columns() >= self.kernel.columns);
        let needed = (max_steps as usize).saturating_add(1).saturating_mul(rows.length);
        assert!(rows.length >= self.kernel.row_length && rows.numbers.len() >= needed);
        let batch = &mut lanes.table.numbers_mut()[first..];
        let scratch = self.scratch.numbers_mut();
        match &self.kernel.code {
            Code::Interpreted(interpreter) => interpreter.run(batch, scratch, live, max_steps, rows),
            #[cfg(target_arch = "x86_64")]
            #[allow(unsafe_code)]
            // SAFETY: the assertions leave a whole batch in each column that the code uses and a row
            // for each step, and the scratch memory came from the same code.
            Code::Jit(code) => unsafe { code.run(batch, scratch, live, max_steps, rows) },
        }
    }

    /// The mask of a batch's first `count` lanes, or of all that it has.
    #[inline]
    pub fn live_mask(&self, count: usize) -> u64 {
        u64::MAX >> (64 - count.clamp(1, self.width()))
    }

    /// Takes one step in a range of lanes, whatever the stop condition says. The last batch may
    /// step some lanes beyond it.
    pub fn step_all(&mut self, lanes: &mut Lanes, range: Range<usize>) {
        for first in range.step_by(self.width()) {
            self.run(lanes, first, 0, 1);
        }
    }
}
