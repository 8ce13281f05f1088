//! A thread sorts its samples into a bin for each strip of buckets, so that it takes a strip's lock only once for many.

use crate::chaos_game::{COLOR_BITS, PointBatch, SAMPLE_BIAS};

/// The samples that a thread holds, for all strips together.
const HELD_SAMPLES: usize = 1 << 17;
/// The steps between looking for full bins, which with many bins takes longer than a step.
const STEPS_PER_ROUND: usize = 4;

pub(super) struct Bins {
    /// The bins, one after another.
    samples: Vec<u32>,
    /// Where each bin's next sample goes.
    ends: Vec<u32>,
    /// The samples with which a bin is full.
    full: usize,
    /// The samples that a bin has room for, which is a round more than `full`.
    capacity: usize,
    /// The shift that takes a sample to its bin.
    shift: u32,
    steps: usize,
}

impl Bins {
    pub(super) fn new(count: usize, strip_bits: u32) -> Self {
        let full = (HELD_SAMPLES / count).max(64);
        // An odd number of cache lines keeps the bins from competing for the same sets.
        let capacity = (full + STEPS_PER_ROUND * PointBatch::SIZE).next_multiple_of(32) + 16;
        let ends = (0..count).map(|bin| (bin * capacity) as u32).collect();
        Self { samples: vec![0; count * capacity], ends, full, capacity, shift: COLOR_BITS + strip_bits, steps: 0 }
    }

    /// Sorts one step's samples into the bins. Each sample is in the lowest bits of a float.
    #[inline(never)]
    pub(super) fn sort(&mut self, step: &[f64]) {
        let samples = &mut self.samples[..];
        let ends = &mut self.ends[..];
        let shift = self.shift;
        for biased in step {
            let sample = biased.to_bits() - SAMPLE_BIAS.to_bits();
            let end = &mut ends[(sample >> shift) as usize];
            samples[*end as usize] = sample as u32;
            *end += 1;
        }
        self.steps += 1;
    }

    /// Hands over the bins that are full, at the end of a round.
    pub(super) fn flush_full(&mut self, take: &mut impl FnMut(usize, &[u32])) {
        if self.steps.is_multiple_of(STEPS_PER_ROUND) {
            self.flush(self.full, take);
        }
    }

    /// Hands over every bin that holds a sample.
    pub(super) fn flush_all(&mut self, take: &mut impl FnMut(usize, &[u32])) {
        self.flush(1, take);
    }

    fn flush(&mut self, least: usize, take: &mut impl FnMut(usize, &[u32])) {
        for (bin, end) in self.ends.iter_mut().enumerate() {
            let held = bin * self.capacity..*end as usize;
            if held.len() >= least {
                *end = held.start as u32;
                take(bin, &self.samples[held]);
            }
        }
    }
}
