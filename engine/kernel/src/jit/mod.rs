//! The JIT compiler, which turns a tape into x86-64 machine code for AVX2 or AVX-512.
//!
//! An interpreter stores every intermediate value to memory, and that is what limits it. Here the
//! values stay in registers, and several vectors are interleaved to hide each other's latency.

mod allocator;
mod assembler;
mod layout;
mod opcodes;

use memmap2::{Mmap, MmapMut};

use self::allocator::Plan;
use self::layout::Layout;
use crate::lanes::Aligned;
use crate::tape::Tape;
use crate::{Backend, Halt, Rows};

/// The generated function. Its arguments are the batch, the scratch memory, the live lanes, the most steps to take,
/// the first row, and the bytes from one row to the next.
type Entry = unsafe extern "sysv64" fn(*mut f64, *mut f64, u64, u64, *const f64, usize) -> Halt;

/// A kernel's loop, in executable memory.
pub(crate) struct MachineCode {
    memory: Mmap,
    layout: Layout,
    spills: usize,
    /// The bits of the constants, which follow the spills in the scratch memory, a vector each.
    constants: Vec<u64>,
}

impl MachineCode {
    pub(crate) fn new(tape: &Tape, backend: Backend) -> std::io::Result<Self> {
        let (layout, plan) = best_plan(tape, backend == Backend::Avx512);
        let (code, constants) = assembler::assemble(&plan, layout).map_err(std::io::Error::other)?;
        let mut memory = MmapMut::map_anon(code.len())?;
        memory.copy_from_slice(&code);
        Ok(Self { memory: memory.make_exec()?, layout, spills: plan.spills, constants })
    }

    pub(crate) fn width(&self) -> usize {
        self.layout.width()
    }

    /// One thread's scratch memory, with the constants filled in.
    pub(crate) fn scratch(&self) -> Aligned {
        let spilled = self.spills * self.width();
        let lanes = self.layout.lanes_per_vector();
        let mut scratch = Aligned::zeroed(spilled + self.constants.len() * lanes);
        for (vector, &bits) in scratch.numbers_mut()[spilled..].chunks_mut(lanes).zip(&self.constants) {
            vector.fill(f64::from_bits(bits));
        }
        scratch
    }

    /// # Safety
    /// `batch` must hold a whole batch in every column that the tape uses, `scratch` must come
    /// from [`Self::scratch`], and there must be a whole row for each step and one more.
    #[allow(unsafe_code)]
    #[inline]
    pub(crate) unsafe fn run(
        &self,
        batch: &mut [f64],
        scratch: &mut [f64],
        live: u64,
        max_steps: u64,
        rows: Rows,
    ) -> Halt {
        // SAFETY: the memory holds a function of this type, for a processor that was checked. It
        // touches only the memory that the caller vouches for.
        unsafe {
            let entry = std::mem::transmute::<*const u8, Entry>(self.memory.as_ptr());
            entry(
                batch.as_mut_ptr(),
                scratch.as_mut_ptr(),
                live,
                max_steps,
                rows.numbers.as_ptr(),
                rows.length * size_of::<f64>(),
            )
        }
    }
}

/// Interleaves as many vectors as the registers hold without much spilling.
fn best_plan(tape: &Tape, is_avx512: bool) -> (Layout, Plan) {
    let most_vectors = if is_avx512 { 5 } else { 4 };
    let candidates = (2..=most_vectors).map(|vectors| {
        let layout = Layout { is_avx512, vectors };
        (layout, Plan::new(tape, layout))
    });
    // Fewer vectors leave the processor waiting on results for part of each step.
    let cost = |(layout, plan): &(Layout, Plan)| plan.cost() as f64 * (1.0 + 1.0 / layout.vectors as f64);
    candidates.min_by(|a, b| cost(a).total_cmp(&cost(b))).expect("there are candidates")
}
