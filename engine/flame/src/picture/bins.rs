//! Marks are sorted into a bin for each strip of cells, so that a strip's lock is taken only once for many.

use crate::game::{Crowd, SHADE_BITS};

/// The marks that a thread holds, for all strips together.
const HELD_MARKS: usize = 1 << 17;
/// The steps between looking for full bins, which with many bins takes longer than a step.
const STEPS_PER_ROUND: usize = 4;

pub(super) struct Bins {
    marks: Vec<u32>,
    /// Where each bin's next mark goes.
    ends: Vec<u32>,
    /// A bin is full with so many, and has room for a round more.
    full: usize,
    room: usize,
    shift: u32,
    steps: usize,
}

impl Bins {
    pub(super) fn new(count: usize, strip_bits: u32) -> Self {
        let full = (HELD_MARKS / count).max(64);
        // An odd number of cache lines keeps the bins from competing for the same sets.
        let room = (full + STEPS_PER_ROUND * Crowd::SIZE).next_multiple_of(32) + 16;
        let ends = (0..count).map(|bin| (bin * room) as u32).collect();
        Self { marks: vec![0; count * room], ends, full, room, shift: SHADE_BITS + strip_bits, steps: 0 }
    }

    /// Each is in the lowest bits of a float.
    #[inline(never)]
    pub(super) fn sort(&mut self, step: &[f64]) {
        let (marks, ends, shift) = (&mut self.marks[..], &mut self.ends[..], self.shift);
        for mark in step.iter().map(|mark| mark.to_bits() - ((1u64 << 52) as f64).to_bits()) {
            let end = &mut ends[(mark >> shift) as usize];
            marks[*end as usize] = mark as u32;
            *end += 1;
        }
        self.steps += 1;
    }

    /// Hands over the bins that are full, or `all` of them.
    pub(super) fn empty(&mut self, all: bool, take: &mut impl FnMut(usize, &[u32])) {
        if !all && !self.steps.is_multiple_of(STEPS_PER_ROUND) {
            return;
        }
        for (bin, end) in self.ends.iter_mut().enumerate() {
            let held = bin * self.room..*end as usize;
            if held.len() >= if all { 1 } else { self.full } {
                *end = held.start as u32;
                take(bin, &self.marks[held]);
            }
        }
    }
}
