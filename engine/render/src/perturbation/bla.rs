//! Bilinear approximation (BLA): while a delta is small, any run of steps is one linear map.

use cardioid_numbers::FloatExp;

use super::matrix::Matrix;
use crate::accumulators::Updates;

/// A BLA step, which takes a delta `δz` with the pixel delta `δc` to `by_state·δz + by_pixel·δc`.
///
/// It is valid while `|δz|·inverse_state_radius + |δc|·inverse_pixel_radius < 1`. With a validity radius for each of
/// the two deltas, one table serves every view.
#[derive(Clone, Debug)]
pub(super) struct BlaStep {
    /// The coefficients that are usually called A and B. They are real Jacobians, so a formula need not be analytic.
    pub(super) by_state: Matrix,
    pub(super) by_pixel: Matrix,
    /// One over the validity radius of `δz`. It is infinite if the step is never valid.
    pub(super) inverse_state_radius: FloatExp,
    /// One over the validity radius of `δc`. It is 0 if `δc` does not matter.
    pub(super) inverse_pixel_radius: FloatExp,
    /// What the step does to the orbit accumulators. The deltas are so small that these are the reference's updates.
    pub(super) accumulators: Updates,
}

impl BlaStep {
    /// This step merged with the `next`.
    pub(super) fn then(&self, next: &Self) -> Self {
        Self {
            by_state: next.by_state.times(&self.by_state, None),
            by_pixel: next.by_state.times(&self.by_pixel, Some(&next.by_pixel)),
            inverse_state_radius: self.inverse_state_radius.max(self.by_state.norm() * next.inverse_state_radius),
            inverse_pixel_radius: self
                .inverse_pixel_radius
                .max(self.by_pixel.norm() * next.inverse_state_radius + next.inverse_pixel_radius),
            accumulators: self
                .accumulators
                .iter()
                .zip(&next.accumulators)
                .map(|(first, &second)| first.then(second))
                .collect(),
        }
    }

    /// A bound on the delta that comes out, from bounds on the delta and the pixel delta that go in.
    pub(super) fn bound_after(&self, state: FloatExp, pixel: FloatExp) -> FloatExp {
        self.by_state.norm() * state + self.by_pixel.norm() * pixel
    }

    fn is_valid_for(&self, state: FloatExp, pixel: FloatExp) -> bool {
        state * self.inverse_state_radius + pixel * self.inverse_pixel_radius < FloatExp::ONE
    }
}

/// The BLA steps of a reference: one over each short span of its rows, one over each pair of spans, and so on.
#[derive(Clone)]
pub(super) struct BlaTable {
    /// The row at which each span begins, and the one at which the last ends.
    boundaries: Vec<usize>,
    /// The steps of level `n` each cover 2ⁿ spans.
    levels: Vec<Vec<BlaStep>>,
}

impl Default for BlaTable {
    fn default() -> Self {
        Self { boundaries: vec![0], levels: Vec::new() }
    }
}

impl BlaTable {
    /// The row that the spans have reached.
    pub(super) fn end(&self) -> usize {
        self.boundaries[self.boundaries.len() - 1]
    }

    /// Adds the step of the span that ends at row `end`, and merges each pair that it completes.
    pub(super) fn add_span(&mut self, mut step: BlaStep, end: usize) {
        self.boundaries.push(end);
        for level in 0.. {
            if level == self.levels.len() {
                self.levels.push(Vec::new());
            }
            let steps = &mut self.levels[level];
            steps.push(step);
            match &steps[..] {
                [.., first, second] if steps.len().is_multiple_of(2) => step = first.then(second),
                _ => break,
            }
        }
    }

    /// The first row from `row` on at which a span begins, or the last ends, if there is one.
    pub(super) fn boundary_from(&self, row: usize) -> Option<usize> {
        self.boundaries.get(self.boundaries.partition_point(|&boundary| boundary < row)).copied()
    }

    /// The longest step from `row` that is valid for deltas of up to these sizes, and the row where it ends.
    pub(super) fn longest_step(&self, row: usize, mut state: FloatExp, pixel: FloatExp) -> Option<(BlaStep, usize)> {
        let mut span = self.boundaries.binary_search(&row).ok()?;
        let mut total: Option<BlaStep> = None;
        while let Some((level, step)) = self.highest_valid(span, state, pixel) {
            span += 1 << level;
            state = step.bound_after(state, pixel);
            total = Some(match total {
                Some(total) => total.then(step),
                None => step.clone(),
            });
        }
        Some((total?, self.boundaries[span]))
    }

    /// The valid step of the highest level that begins at `span`, with that level.
    #[inline]
    fn highest_valid(&self, span: usize, state: FloatExp, pixel: FloatExp) -> Option<(usize, &BlaStep)> {
        let aligned = self.levels.iter().enumerate().take(span.trailing_zeros() as usize + 1);
        let candidates = aligned.map_while(|(level, steps)| Some((level, steps.get(span >> level)?)));
        candidates.take_while(|(_, step)| step.is_valid_for(state, pixel)).last()
    }
}
