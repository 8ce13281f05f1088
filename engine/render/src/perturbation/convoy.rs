//! Differences that follow a reference together: all at one row, and in one unit.

use cardioid_kernel::{Halt, Lanes, Runner, Workspace};
use cardioid_numbers::FloatExp;
use num_complex::Complex64;
use smallvec::SmallVec;

use super::matrix::power_of_two;
use super::model::{Model, OwnStop};
use super::reference::Reference;

/// Differences above this power of two have squares that an `f64` holds, with room to shrink.
const LEAST_PLAIN_POWER: i64 = -480;

pub(super) struct Convoy<'a> {
    model: &'a Model,
    reference: &'a Reference,
    pub(super) lanes: Lanes,
    pub(super) count: usize,
    pub(super) row: usize,
    /// The state's differences are in units of this power of two.
    pub(super) scale: i64,
    /// And the scaled differences of the pixels in units of this one.
    pixel_scale: i64,
    /// No pixel's difference is larger.
    pixel_reach: FloatExp,
    runner: Runner<'a>,
    workspace: Workspace<FloatExp>,
    spare: Vec<f64>,
}

/// How a convoy that cannot jump goes on.
pub(super) enum Leg {
    /// It is at the reference's last row.
    None,
    /// One step, a lane at a time, in extended range.
    Careful,
    /// So many steps in the kernel.
    Burst(u64),
}

impl<'a> Convoy<'a> {
    /// `count` is the most lanes that it will have.
    pub(super) fn new(model: &'a Model, reference: &'a Reference, pixel_scale: i64, count: usize) -> Self {
        let (lanes, runner, workspace) =
            (Lanes::for_first(count, model.columns.all), model.kernel.runner(), Workspace::default());
        Self {
            model,
            reference,
            lanes,
            count: 0,
            row: 0,
            scale: 0,
            pixel_scale,
            pixel_reach: FloatExp::ZERO,
            runner,
            workspace,
            spare: Vec::new(),
        }
    }

    /// Gives the convoy a lane for each of these pixels' scaled differences.
    pub(super) fn board(&mut self, pixels: impl Iterator<Item = Complex64>) {
        let (columns, mut largest) = (self.model.columns, 0.0f64);
        let [re, im] = self.lanes.pair_mut(columns.scaled_pixel);
        self.count = 0;
        for pixel in pixels {
            (re[self.count], im[self.count], largest) = (pixel.re, pixel.im, largest.max(pixel.norm_sqr()));
            self.count += 1;
        }
        self.pixel_reach = FloatExp::new(largest.sqrt(), self.pixel_scale);
        let unit = if self.pixel_scale < -950 { 0.0 } else { power_of_two(self.pixel_scale) };
        for part in 0..2 {
            self.lanes.copy_column(columns.scaled_pixel + part, columns.pixel + part, self.count);
            self.lanes.column_mut(columns.pixel + part)[..self.count].iter_mut().for_each(|value| *value *= unit);
        }
        self.forget_last_step();
    }

    /// Puts every lane at the start of its orbit.
    pub(super) fn start(&mut self) {
        let (routine, facts) = (&self.model.start_difference, &self.reference.start_facts);
        self.row = 0;
        for (column, tally) in (self.model.columns.tallies..).zip(self.model.tallies.initial()) {
            self.lanes.column_mut(column)[..self.count].fill(tally);
        }
        self.rewrite(|differences, next, workspace| next.extend(routine.run(differences, facts, 0, workspace)));
    }

    /// No lane's difference is larger.
    pub(super) fn reach(&self) -> FloatExp {
        let larger = |a: f64, b: f64| if b > a { b } else { a };
        let mut largest = [0.0; 4];
        for column in 0..self.model.dimension() {
            let (fours, rest) = self.lanes.column(column)[..self.count].as_chunks::<4>();
            fours.iter().for_each(|four| largest = std::array::from_fn(|at| larger(largest[at], four[at].abs())));
            rest.iter().for_each(|value| largest[0] = larger(largest[0], value.abs()));
        }
        FloatExp::new(largest.into_iter().fold(0.0, larger) * (self.model.dimension() as f64).sqrt(), self.scale)
    }

    /// Jumps as far as every lane can. Gives the new reach.
    pub(super) fn jump(&mut self) -> FloatExp {
        let reach = self.reach();
        let Some((jump, row)) = self.reference.jumps.furthest(self.row, reach, self.pixel_reach) else { return reach };
        let (dimension, count) = (self.model.dimension(), self.count);
        let new_reach = jump.reach(reach, self.pixel_reach);
        let scale = unit_for(new_reach);
        self.spare.clear();
        self.spare.resize(dimension * count, 0.0);
        for (part, sums) in self.spare.chunks_mut(count).enumerate() {
            let by_state = (0..dimension).map(|column| (column, jump.by_state.entry(part, column, self.scale - scale)));
            let by_pixel = (0..2).map(|at| {
                (self.model.columns.scaled_pixel + at, jump.by_pixel.entry(part, at, self.pixel_scale - scale))
            });
            // What is zero in every lane may have an infinite factor.
            for (column, factor) in
                by_state.filter(|_| !reach.is_zero()).chain(by_pixel.filter(|_| !self.pixel_reach.is_zero()))
            {
                sums.iter_mut().zip(self.lanes.column(column)).for_each(|(sum, value)| *sum += factor * value);
            }
        }
        for (part, sums) in self.spare.chunks(count).enumerate() {
            self.lanes.column_mut(part)[..count].copy_from_slice(sums);
        }
        for (column, change) in (self.model.columns.tallies..).zip(&jump.tallies) {
            self.lanes.column_mut(column)[..count].iter_mut().for_each(|tally| *tally = change.apply(*tally));
        }
        (self.row, self.scale) = (row, scale);
        self.forget_last_step();
        self.reach()
    }

    /// Chooses the next leg, of about `rows` steps if it is a burst, and gets ready for it.
    pub(super) fn plan(&mut self, reach: FloatExp, rows: usize, ends_at_bound: bool) -> Leg {
        let (reference, delicate) = (self.reference, self.reference.delicate_from(self.row));
        let is_plain = |size: FloatExp| size.exponent() > LEAST_PLAIN_POWER;
        let end = if self.row == reference.last_row() {
            return Leg::None;
        } else if self.row == delicate {
            let cancels =
                reference.note(self.row).and_then(|note| note.taylor.as_ref()).is_some_and(|(_, holds)| reach < *holds);
            if cancels || !(is_plain(reach) || reach.is_zero()) || !is_plain(self.reach_after_step(reach)) {
                return Leg::Careful;
            }
            self.row + 1
        } else if !is_plain(reach) {
            return Leg::Careful;
        } else if ends_at_bound {
            reference.jumps.bound_from(self.row + rows).unwrap_or(delicate).min(delicate)
        } else {
            reference.jumps.bound_from(self.row + 1).unwrap_or(delicate).min(self.row + rows).min(delicate)
        };
        if self.scale != 0 {
            let unit = if reach.is_zero() { 0.0 } else { power_of_two(self.scale) };
            for column in 0..self.model.dimension() {
                self.lanes.column_mut(column)[..self.count].iter_mut().for_each(|value| *value *= unit);
            }
            self.scale = 0;
        }
        Leg::Burst((end - self.row) as u64)
    }

    /// About how large a difference of this size is after the step at this row.
    fn reach_after_step(&mut self, reach: FloatExp) -> FloatExp {
        let mut differences = vec![reach * 0.6; self.model.dimension() + 2];
        differences[1] = reach * 0.3;
        differences[self.model.columns.pixel..].fill(self.pixel_reach);
        let next =
            self.model.difference.run(&differences, &self.reference.wide_row(self.row).0, 0, &mut self.workspace);
        next.fold(FloatExp::ZERO, |largest, part| largest.max(part.abs()))
    }

    pub(super) fn width(&self) -> usize {
        self.runner.width()
    }

    pub(super) fn live_mask(&self, first: usize) -> u64 {
        self.runner.live_mask(self.count - first)
    }

    /// Runs the batch from lane `first`, which is `ahead` rows past the convoy's.
    #[inline]
    pub(super) fn run(&mut self, first: usize, live: u64, ahead: u64, steps: u64) -> Halt {
        self.runner.run_rows(&mut self.lanes, first, live, steps, self.reference.rows_from(self.row + ahead as usize))
    }

    /// Takes a [`Leg::Careful`] step. `observe` sees each lane's differences before it and after.
    pub(super) fn step_carefully(&mut self, mut observe: impl FnMut(&[FloatExp], &[FloatExp])) {
        let (model, reference) = (self.model, self.reference);
        let (facts, _) = reference.wide_row(self.row);
        let taylor = reference.note(self.row).and_then(|note| note.taylor.as_ref());
        let dimension = model.dimension();
        for lane in (0..self.count).filter(|_| !model.tallies.is_empty()) {
            let (mut tallies, z) = (
                self.tallies(lane),
                [0, 1].map(|part| facts[part] + FloatExp::new(self.lanes.column(part)[lane], self.scale)),
            );
            model.tallies.take_in(&mut tallies, z, reference.c);
            (model.columns.tallies..)
                .zip(tallies)
                .for_each(|(column, tally)| self.lanes.column_mut(column)[lane] = tally);
        }
        self.rewrite(|differences, next, workspace| {
            let first = next.len();
            match taylor.filter(|(_, holds)| differences.iter().all(|part| part.abs() < *holds)) {
                Some((coefficients, _)) => {
                    next.resize(first + dimension, FloatExp::ZERO);
                    model.expansion().step(coefficients, differences, &mut next[first..]);
                }
                None => next.extend(model.difference.run(differences, &facts, 0, workspace)),
            }
            observe(differences, &next[first..]);
        });
        self.row += 1;
    }

    /// Measures every lane from another row.
    pub(super) fn rebase(&mut self, row: usize, offset: &[FloatExp]) {
        self.rewrite(|differences, next, _| {
            next.extend(differences.iter().zip(offset).map(|(&part, &offset)| part + offset))
        });
        self.row = row;
    }

    #[inline]
    pub(super) fn tallies(&self, lane: usize) -> SmallVec<[f64; 4]> {
        (self.model.columns.tallies..self.model.columns.all).map(|column| self.lanes.column(column)[lane]).collect()
    }

    /// Whether a lane at `row` meets the program's own stop condition.
    pub(super) fn has_stopped(&mut self, stop: &OwnStop, lane: usize, row: usize) -> bool {
        let mut differences = vec![FloatExp::ZERO; self.model.dimension() + 2];
        self.read(lane, &mut differences);
        stop.verdict
            .run(&differences, &self.reference.wide_row(row).0, 0, &mut self.workspace)
            .any(|verdict| !verdict.is_zero())
    }

    /// A lane's differences: its state's, and then its pixel's.
    #[inline]
    fn read(&self, lane: usize, differences: &mut [FloatExp]) {
        for (column, part) in differences.iter_mut().enumerate() {
            *part = match column.checked_sub(self.model.dimension()) {
                None => FloatExp::new(self.lanes.column(column)[lane], self.scale),
                Some(at) => {
                    FloatExp::new(self.lanes.column(self.model.columns.scaled_pixel + at)[lane], self.pixel_scale)
                }
            };
        }
    }

    /// Gives each lane new differences, which `push` makes from those of its state and its pixel.
    fn rewrite(&mut self, mut push: impl FnMut(&[FloatExp], &mut Vec<FloatExp>, &mut Workspace<FloatExp>)) {
        let dimension = self.model.dimension();
        let (mut differences, mut next) =
            (vec![FloatExp::ZERO; dimension + 2], Vec::with_capacity(dimension * self.count));
        for lane in 0..self.count {
            self.read(lane, &mut differences);
            push(&differences, &mut next, &mut self.workspace);
        }
        let finite = next.iter().filter(|part| part.is_finite());
        self.scale = unit_for(finite.fold(FloatExp::ZERO, |largest, part| largest.max(part.abs())));
        for (lane, parts) in next.chunks(dimension).enumerate() {
            for (column, part) in parts.iter().enumerate() {
                self.lanes.column_mut(column)[lane] = part.scaled(-self.scale).to_f64();
            }
        }
        self.forget_last_step();
    }

    /// The kernel's test for a leap is about its own last step, and must not fire after anything else.
    fn forget_last_step(&mut self) {
        if self.model.can_cross_cut {
            self.lanes.column_mut(self.model.columns.before)[..self.count].fill(f64::INFINITY);
        }
    }
}

/// The power of two in whose units differences of about this size are kept.
pub(super) fn unit_for(size: FloatExp) -> i64 {
    if size.is_zero() || size.exponent() > LEAST_PLAIN_POWER { 0 } else { size.exponent() }
}
