//! Deltas that follow a reference together: all at one row, and in one unit.
//!
//! A pixel's delta (δz) is its state less the reference's. Its pixel delta (δc) is its point less the reference's.
//! A batch advances by a BLA step where one is valid, else in the SIMD kernel, else in extended range.

use cardioid_kernel::{Halt, Lanes, Runner, Workspace};
use cardioid_numbers::FloatExp;
use num_complex::Complex64;
use smallvec::SmallVec;

use super::matrix::power_of_two;
use super::model::{OwnStop, PerturbedProgram};
use super::rebase::Rebase;
use super::reference::Reference;

/// Deltas above this power of two have squares that an `f64` holds, with room to shrink.
const LEAST_PLAIN_POWER: i64 = -480;
/// Pixel deltas in units below this power of two are 0 to the kernel, where they would be nearly subnormal.
const LEAST_PIXEL_POWER: i64 = -950;
/// The parts of a trial delta, relative to its bound: the imaginary part of `z`, and every other.
const TRIAL_IM: f64 = 0.3;
const TRIAL_PART: f64 = 0.6;

/// A batch of deltas, one in each lane.
pub(super) struct DeltaBatch<'a> {
    model: &'a PerturbedProgram,
    reference: &'a Reference,
    pub(super) lanes: Lanes,
    /// How many lanes are in use.
    pub(super) count: usize,
    /// The row of the reference that the deltas are measured from.
    pub(super) row: usize,
    /// The deltas are in units of this power of two.
    pub(super) scale: i64,
    /// The scaled pixel deltas are in units of this power of two.
    pixel_scale: i64,
    /// A bound on the pixel deltas.
    pixel_bound: FloatExp,
    runner: Runner<'a>,
    workspace: Workspace<FloatExp>,
    /// Room for the results of a BLA step.
    spare: Vec<f64>,
}

/// How a batch goes on when no BLA step is valid.
pub(super) enum Advance {
    /// The batch is at the reference's last row.
    AtEnd,
    /// One step, a lane at a time, in extended range.
    ExtendedStep,
    /// So many steps in the kernel.
    Burst(u64),
}

impl<'a> DeltaBatch<'a> {
    /// An empty batch, with room for `count` lanes.
    pub(super) fn new(model: &'a PerturbedProgram, reference: &'a Reference, pixel_scale: i64, count: usize) -> Self {
        Self {
            model,
            reference,
            lanes: Lanes::for_first(count, model.columns.all),
            count: 0,
            row: 0,
            scale: 0,
            pixel_scale,
            pixel_bound: FloatExp::ZERO,
            runner: model.kernel.runner(),
            workspace: Workspace::default(),
            spare: Vec::new(),
        }
    }

    /// Gives the batch a lane for each of these scaled pixel deltas.
    pub(super) fn load(&mut self, pixels: impl Iterator<Item = Complex64>) {
        let columns = self.model.columns;
        let mut largest = 0.0f64;
        let [re, im] = self.lanes.pair_mut(columns.scaled_pixel);
        self.count = 0;
        for pixel in pixels {
            re[self.count] = pixel.re;
            im[self.count] = pixel.im;
            largest = largest.max(pixel.norm_sqr());
            self.count += 1;
        }
        self.pixel_bound = FloatExp::new(largest.sqrt(), self.pixel_scale);
        let unit = if self.pixel_scale < LEAST_PIXEL_POWER { 0.0 } else { power_of_two(self.pixel_scale) };
        for part in 0..2 {
            self.lanes.copy_column(columns.scaled_pixel + part, columns.pixel + part, self.count);
            for value in &mut self.lanes.column_mut(columns.pixel + part)[..self.count] {
                *value *= unit;
            }
        }
        self.forget_last_step();
    }

    /// Puts every lane at the start of its orbit.
    pub(super) fn start(&mut self) {
        let routine = &self.model.start_delta;
        let values = &self.reference.start_values;
        self.row = 0;
        for (column, value) in (self.model.columns.accumulators..).zip(self.model.accumulators.initial()) {
            self.lanes.column_mut(column)[..self.count].fill(value);
        }
        self.rewrite(|deltas, next, workspace| next.extend(routine.run(deltas, values, 0, workspace)));
    }

    /// A bound on the length of every lane's delta.
    pub(super) fn bound(&self) -> FloatExp {
        let larger = |a: f64, b: f64| if b > a { b } else { a };
        // Four running maxima, so that the loop vectorises.
        let mut largest = [0.0; 4];
        for column in 0..self.model.dimension() {
            let (fours, rest) = self.lanes.column(column)[..self.count].as_chunks::<4>();
            for four in fours {
                largest = std::array::from_fn(|at| larger(largest[at], four[at].abs()));
            }
            for value in rest {
                largest[0] = larger(largest[0], value.abs());
            }
        }
        FloatExp::new(largest.into_iter().fold(0.0, larger) * (self.model.dimension() as f64).sqrt(), self.scale)
    }

    /// Takes the longest BLA step that is valid for every lane, if there is one. Gives the new bound on the deltas.
    pub(super) fn take_bla_step(&mut self) -> FloatExp {
        let bound = self.bound();
        let Some((step, row)) = self.reference.bla.longest_step(self.row, bound, self.pixel_bound) else {
            return bound;
        };
        let dimension = self.model.dimension();
        let count = self.count;
        let scale = scale_for(step.bound_after(bound, self.pixel_bound));
        self.spare.clear();
        self.spare.resize(dimension * count, 0.0);
        for (part, sums) in self.spare.chunks_mut(count).enumerate() {
            // What is zero in every lane is left out, since it may have an infinite factor.
            if !bound.is_zero() {
                for column in 0..dimension {
                    let factor = step.by_state.entry(part, column, self.scale - scale);
                    add_multiple(sums, factor, self.lanes.column(column));
                }
            }
            if !self.pixel_bound.is_zero() {
                for at in 0..2 {
                    let factor = step.by_pixel.entry(part, at, self.pixel_scale - scale);
                    add_multiple(sums, factor, self.lanes.column(self.model.columns.scaled_pixel + at));
                }
            }
        }
        for (part, sums) in self.spare.chunks(count).enumerate() {
            self.lanes.column_mut(part)[..count].copy_from_slice(sums);
        }
        for (column, update) in (self.model.columns.accumulators..).zip(&step.accumulators) {
            for value in &mut self.lanes.column_mut(column)[..count] {
                *value = update.apply(*value);
            }
        }
        self.row = row;
        self.scale = scale;
        self.forget_last_step();
        self.bound()
    }

    /// Chooses how to advance deltas of up to `bound`, and for a burst brings them to plain units. A burst has about `rows` steps: with
    /// `may_run_over` it runs on to the next span of the BLA table, and without, it stops at the first that it
    /// meets.
    pub(super) fn prepare_advance(&mut self, bound: FloatExp, rows: usize, may_run_over: bool) -> Advance {
        let reference = self.reference;
        let near_critical = reference.near_critical_from(self.row);
        let is_plain = |size: FloatExp| size.exponent() > LEAST_PLAIN_POWER;
        let end = if self.row == reference.last_row() {
            return Advance::AtEnd;
        } else if self.row == near_critical {
            let cancels = reference.taylor_at(self.row).is_some_and(|taylor| bound < taylor.radius);
            let has_underflowed = !is_plain(bound) && !bound.is_zero();
            if cancels || has_underflowed {
                return Advance::ExtendedStep;
            }
            let will_underflow = !is_plain(self.bound_after_step(bound));
            if will_underflow {
                return Advance::ExtendedStep;
            }
            self.row + 1
        } else if !is_plain(bound) {
            return Advance::ExtendedStep;
        } else if may_run_over {
            reference.bla.boundary_from(self.row + rows).unwrap_or(near_critical).min(near_critical)
        } else {
            reference.bla.boundary_from(self.row + 1).unwrap_or(near_critical).min(self.row + rows).min(near_critical)
        };
        if self.scale != 0 {
            let unit = if bound.is_zero() { 0.0 } else { power_of_two(self.scale) };
            for column in 0..self.model.dimension() {
                for value in &mut self.lanes.column_mut(column)[..self.count] {
                    *value *= unit;
                }
            }
            self.scale = 0;
        }
        Advance::Burst((end - self.row) as u64)
    }

    /// About how large a delta of this size is after the step at this row.
    fn bound_after_step(&mut self, bound: FloatExp) -> FloatExp {
        let mut deltas = vec![bound * TRIAL_PART; self.model.dimension() + 2];
        deltas[1] = bound * TRIAL_IM;
        deltas[self.model.columns.pixel..].fill(self.pixel_bound);
        let next =
            self.model.delta_step.run(&deltas, &self.reference.extended_values(self.row), 0, &mut self.workspace);
        next.fold(FloatExp::ZERO, |largest, part| largest.max(part.abs()))
    }

    /// The lanes in one vector of the kernel.
    pub(super) fn width(&self) -> usize {
        self.runner.width()
    }

    pub(super) fn live_mask(&self, first: usize) -> u64 {
        self.runner.live_mask(self.count - first)
    }

    /// Runs the kernel on the vector from lane `first`, which is `ahead` rows past the batch's.
    #[inline]
    pub(super) fn run(&mut self, first: usize, live: u64, ahead: u64, steps: u64) -> Halt {
        self.runner.run_rows(&mut self.lanes, first, live, steps, self.reference.rows_from(self.row + ahead as usize))
    }

    /// Takes an [`Advance::ExtendedStep`]. `observe` sees each lane's deltas before it and after.
    pub(super) fn step_extended(&mut self, mut observe: impl FnMut(&[FloatExp], &[FloatExp])) {
        let model = self.model;
        let values = self.reference.extended_values(self.row);
        let taylor = self.reference.taylor_at(self.row);
        let dimension = model.dimension();
        if !model.accumulators.is_empty() {
            self.accumulate(&values);
        }
        self.rewrite(|deltas, next, workspace| {
            let first = next.len();
            match taylor.filter(|taylor| deltas.iter().all(|part| part.abs() < taylor.radius)) {
                Some(taylor) => {
                    next.resize(first + dimension, FloatExp::ZERO);
                    model.expansion().step(&taylor.coefficients, deltas, &mut next[first..]);
                }
                None => next.extend(model.delta_step.run(deltas, &values, 0, workspace)),
            }
            observe(deltas, &next[first..]);
        });
        self.row += 1;
    }

    /// Takes each lane's `z` into its accumulators, at a row with these reference values.
    fn accumulate(&mut self, values: &[FloatExp]) {
        for lane in 0..self.count {
            let mut accumulators = self.accumulators(lane);
            let z = [0, 1].map(|part| values[part] + FloatExp::new(self.lanes.column(part)[lane], self.scale));
            self.model.accumulators.accumulate(&mut accumulators, z, self.reference.c);
            for (column, value) in (self.model.columns.accumulators..).zip(accumulators) {
                self.lanes.column_mut(column)[lane] = value;
            }
        }
    }

    /// Rebases every lane.
    pub(super) fn rebase(&mut self, rebase: &Rebase) {
        self.rewrite(|deltas, next, _| {
            next.extend(deltas.iter().zip(&rebase.offset).map(|(&part, &offset)| part + offset))
        });
        self.row = rebase.target_row;
    }

    #[inline]
    pub(super) fn accumulators(&self, lane: usize) -> SmallVec<[f64; 4]> {
        (self.model.columns.accumulators..self.model.columns.all)
            .map(|column| self.lanes.column(column)[lane])
            .collect()
    }

    /// Whether a lane at `row` meets the program's own stop condition.
    pub(super) fn has_stopped(&mut self, stop: &OwnStop, lane: usize, row: usize) -> bool {
        let mut deltas = vec![FloatExp::ZERO; self.model.dimension() + 2];
        self.read(lane, &mut deltas);
        stop.verdict
            .run(&deltas, &self.reference.extended_values(row), 0, &mut self.workspace)
            .any(|verdict| !verdict.is_zero())
    }

    /// Reads a lane's delta, and then its pixel delta.
    #[inline]
    fn read(&self, lane: usize, deltas: &mut [FloatExp]) {
        for (column, part) in deltas.iter_mut().enumerate() {
            *part = match column.checked_sub(self.model.dimension()) {
                None => FloatExp::new(self.lanes.column(column)[lane], self.scale),
                Some(at) => {
                    FloatExp::new(self.lanes.column(self.model.columns.scaled_pixel + at)[lane], self.pixel_scale)
                }
            };
        }
    }

    /// Gives each lane a new delta, which `push` makes from its delta and its pixel delta.
    fn rewrite(&mut self, mut push: impl FnMut(&[FloatExp], &mut Vec<FloatExp>, &mut Workspace<FloatExp>)) {
        let dimension = self.model.dimension();
        let mut deltas = vec![FloatExp::ZERO; dimension + 2];
        let mut next = Vec::with_capacity(dimension * self.count);
        for lane in 0..self.count {
            self.read(lane, &mut deltas);
            push(&deltas, &mut next, &mut self.workspace);
        }
        let finite = next.iter().filter(|part| part.is_finite());
        self.scale = scale_for(finite.fold(FloatExp::ZERO, |largest, part| largest.max(part.abs())));
        for (lane, parts) in next.chunks(dimension).enumerate() {
            for (column, part) in parts.iter().enumerate() {
                self.lanes.column_mut(column)[lane] = part.scaled(-self.scale).to_f64();
            }
        }
        self.forget_last_step();
    }

    /// Disarms the kernel's test for crossing a cut, which is about its own last step and no other kind.
    fn forget_last_step(&mut self) {
        if self.model.can_cross_cut {
            self.lanes.column_mut(self.model.columns.norm_sqr_before)[..self.count].fill(f64::INFINITY);
        }
    }
}

/// The power of two in whose units deltas of about this size are kept.
pub(super) fn scale_for(size: FloatExp) -> i64 {
    if size.is_zero() || size.exponent() > LEAST_PLAIN_POWER { 0 } else { size.exponent() }
}

#[inline]
fn add_multiple(sums: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}
