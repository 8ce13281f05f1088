//! What the interpreter and the JIT's code are both given for a run, and what they return.

/// The numbers that a kernel streams, such as a reference orbit: a row for each step.
#[derive(Clone, Copy, Default)]
pub struct Rows<'a> {
    pub numbers: &'a [f64],
    /// How many numbers make a row.
    pub length: usize,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Halt {
    /// The steps that every lane of the batch took.
    pub steps: u64,
    /// A bit for each live lane that now meets the stop condition. With none, the steps ran out.
    pub stopped: u64,
}
