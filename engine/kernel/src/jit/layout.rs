//! How the vector registers are shared out among the interleaved vectors.
//!
//! | Instruction set | Registers | Lanes in a vector | Vectors | Slots | Lanes in a batch |
//! | --- | --- | --- | --- | --- | --- |
//! | AVX2 | `ymm0`–`ymm15` | 4 | 2, 3, 4 | 8, 5, 4 | 8, 12, 16 |
//! | AVX-512 | `zmm0`–`zmm31` | 8 | 2, 3, 4, 5 | 16, 10, 8, 6 | 16, 24, 32, 40 |

/// An instruction set, and how many of its vectors make a batch.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) is_avx512: bool,
    pub(super) vectors: usize,
}

impl Layout {
    pub(super) fn lanes_per_vector(self) -> usize {
        if self.is_avx512 { 8 } else { 4 }
    }

    /// The lanes in a batch.
    pub(super) fn width(self) -> usize {
        self.vectors * self.lanes_per_vector()
    }

    /// The registers that each vector has to itself.
    pub(super) fn slots(self) -> usize {
        let registers = if self.is_avx512 { 32 } else { 16 };
        registers / self.vectors
    }
}
