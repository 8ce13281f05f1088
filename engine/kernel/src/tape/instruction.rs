//! The instructions of a tape, and the values that they read.

use crate::graph::{Comparison, Op};

/// An instruction's operand. The tape is in SSA form: each result is a new value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Constant(u64),
    Column(usize),
    Streamed(usize),
    /// The result of the instruction with this index.
    Result(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum Instruction {
    Compute(Op, Vec<Value>),
    /// Marks the lanes in which the comparison holds as stopped.
    Test(Comparison, Vec<Value>),
    /// Leaves the loop if a live lane has stopped or no steps remain. It follows the last test.
    Exit,
}

impl Instruction {
    pub(crate) fn operands(&self) -> &[Value] {
        match self {
            Self::Compute(_, operands) | Self::Test(_, operands) => operands,
            Self::Exit => &[],
        }
    }
}
