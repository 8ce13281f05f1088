//! Holds rebased pixels until they can go on together, since a batch of deltas must be at one row and in one unit.

use std::collections::BTreeMap;

use cardioid_numbers::FloatExp;

use super::delta_batch::scale_for;

/// Pixels are grouped if their deltas are in the same band of this many powers of two.
const BAND_BITS: i64 = 24;

/// Pixels that wait at one row of the reference, to be run as one batch.
#[derive(Default)]
pub(super) struct PixelGroup {
    pub(super) row: usize,
    /// The power of two that the deltas are in units of.
    pub(super) scale: i64,
    pub(super) pixels: Vec<u16>,
    /// A column for each part of the delta, and then for each accumulator. With none, the pixels are at their start.
    pub(super) columns: Vec<Vec<f64>>,
}

impl PixelGroup {
    pub(super) fn at_start(pixels: Vec<u16>) -> Self {
        Self { pixels, ..Self::default() }
    }
}

/// Groups of rebased pixels, by the band of their deltas and their row.
#[derive(Default)]
pub(super) struct RebaseQueue(BTreeMap<(i64, usize), PixelGroup>);

impl RebaseQueue {
    /// Adds a pixel that is now at `row`. `size` is the largest part of its delta.
    #[inline(always)]
    pub(super) fn push(&mut self, pixel: u16, row: usize, delta: &[FloatExp], size: FloatExp, accumulators: &[f64]) {
        let band = size.exponent().div_euclid(BAND_BITS);
        let group = self.0.entry((band, row)).or_insert_with(|| PixelGroup {
            row,
            scale: scale_for(size),
            pixels: Vec::new(),
            columns: vec![Vec::new(); delta.len() + accumulators.len()],
        });
        group.pixels.push(pixel);
        let values = delta.iter().map(|part| part.scaled(-group.scale).to_f64()).chain(accumulators.iter().copied());
        for (column, value) in group.columns.iter_mut().zip(values) {
            column.push(value);
        }
    }

    /// Takes the group with the smallest deltas, which have the furthest to go.
    pub(super) fn pop(&mut self) -> Option<PixelGroup> {
        self.0.pop_first().map(|(_, group)| group)
    }
}
