//! The perturbation loop: takes a tile's pixels along one reference, rebasing them as they need, until each escapes,
//! repeats itself, can be handed over to plain `f64`, or is glitched.

use cardioid_compiler::Plain;
use cardioid_numbers::{FloatExp, length};
use cardioid_scene::{Cancel, Cancelled};
use num_complex::Complex64;
use smallvec::SmallVec;

use super::delta_batch::{Advance, DeltaBatch};
use super::glitch::{CUT_GROWTH, SAFE_DELTA};
use super::matrix::power_of_two;
use super::rebase::Rebase;
use super::rebase_queue::{PixelGroup, RebaseQueue};
use super::reference::End;
use super::tile::DeepTile;
use crate::direct::cycles::Cycle;
use crate::direct::hand_over::HandOver;
use crate::lanes::set_bits;

/// About how many rows the kernel runs before BLA is tried again.
const BURST_ROWS: usize = 32;
/// A pixel that comes back this close to its own delta, relatively, is in a cycle.
const CYCLE_TOLERANCE: f64 = 1e-8;
/// The first return this close gives its period. An orbit that swings in repeats far more exactly after two turns.
const PERIOD_TOLERANCE: f64 = 1e-3;
/// Under a program's own stop condition, only a |z| this near to overflowing surely ends an orbit.
const HUGE_MODULUS: f64 = 1e150;

/// What is kept of each pixel from one rebase to the next.
#[derive(Clone, Default)]
struct History {
    /// The pixel's steps, less the row that it is at.
    steps_less_row: u64,
    rebases: u32,
    checkpoint: Option<Checkpoint>,
    /// The cycle that the pixel seems to be in, and the steps at the checkpoint that this was seen from.
    cycle: Option<(Cycle, u64)>,
}

/// A pixel just after an earlier rebase, which later ones are compared with to find a cycle.
#[derive(Clone)]
struct Checkpoint {
    row: usize,
    steps: u64,
    delta: SmallVec<[FloatExp; 2]>,
}

/// A pixel that is being checked at some row.
struct Checked<'s> {
    pixel: u16,
    row: usize,
    steps: u64,
    /// The whole state: the reference's plus the delta, rounded.
    state: &'s [f64],
    delta: &'s [FloatExp],
    /// The square of the delta's length, which may have underflowed to zero.
    norm_sqr: f64,
    has_escaped: bool,
    has_crossed_cut: bool,
}

/// What becomes of a pixel that has been checked.
enum Fate<'r> {
    /// The pixel does not escape within the iteration limit.
    Inside,
    Escaped,
    /// The pixel needs another reference.
    Glitched,
    Rebased(&'r Rebase),
    /// The pixel goes on in plain `f64`.
    HandedOver,
    /// The pixel stays in its batch.
    Stays,
}

pub(super) struct PerturbationLoop<'a> {
    tile: &'a DeepTile<'a>,
    batch: DeltaBatch<'a>,
    /// The pixel in each of the batch's lanes.
    pixels: Vec<u16>,
    /// The lanes that have left since the batch was last packed, in rising order.
    retired_lanes: Vec<usize>,
    /// The history of each pixel of the tile.
    histories: Vec<History>,
    rebase_queue: RebaseQueue,
    hand_over: &'a mut HandOver,
    glitched: Vec<u16>,
}

impl<'a> PerturbationLoop<'a> {
    pub(super) fn new(tile: &'a DeepTile, hand_over: &'a mut HandOver) -> Self {
        Self {
            tile,
            batch: DeltaBatch::new(tile.model, tile.reference, tile.pixel_scale, tile.rect.area()),
            pixels: Vec::new(),
            retired_lanes: Vec::new(),
            histories: vec![History::default(); tile.rect.area()],
            rebase_queue: RebaseQueue::default(),
            hand_over,
            glitched: Vec::new(),
        }
    }

    /// Runs groups of pixels, each given with the steps that it has taken. Gives the glitched pixels.
    pub(super) fn run(mut self, groups: Vec<(PixelGroup, u64)>, cancel: &Cancel) -> Result<Vec<u16>, Cancelled> {
        for (group, steps) in groups {
            for &pixel in &group.pixels {
                self.histories[usize::from(pixel)].steps_less_row = steps - group.row as u64;
            }
            self.run_group(group, cancel)?;
        }
        while let Some(group) = self.rebase_queue.pop() {
            self.run_group(group, cancel)?;
        }
        Ok(self.glitched)
    }

    /// Runs a group as one batch, until every pixel has left it.
    fn run_group(&mut self, group: PixelGroup, cancel: &Cancel) -> Result<(), Cancelled> {
        self.load(group);
        let most_steps_less_row = self.pixels.iter().map(|&pixel| self.steps_at(pixel, 0)).max().unwrap_or(0);
        while !self.pixels.is_empty() {
            let bound = self.batch.take_bla_step();
            cancel.check()?;
            match self.batch.prepare_advance(bound, BURST_ROWS, true) {
                Advance::AtEnd => self.check_all(FloatExp::ZERO),
                Advance::ExtendedStep => self.step_extended(bound),
                Advance::Burst(rows) => {
                    for first in (0..self.pixels.len()).step_by(self.batch.width()) {
                        self.run_vector(first, rows);
                    }
                    self.batch.row += rows as usize;
                }
            }
            self.pack();
            if most_steps_less_row + self.batch.row as u64 > self.tile.limit {
                self.retire_past_limit();
            }
        }
        Ok(())
    }

    fn load(&mut self, group: PixelGroup) {
        let tile = self.tile;
        self.batch.load(group.pixels.iter().map(|&pixel| tile.scaled_pixel_delta(tile.position(pixel))));
        self.batch.row = group.row;
        self.batch.scale = group.scale;
        let columns = (0..tile.model.dimension()).chain(tile.model.columns.accumulators..);
        for (column, values) in columns.zip(&group.columns) {
            self.batch.lanes.column_mut(column)[..values.len()].copy_from_slice(values);
        }
        if group.columns.is_empty() {
            self.batch.start();
        }
        self.pixels = group.pixels;
    }

    /// The steps that a pixel has taken, if it is now at `row`.
    #[inline]
    fn steps_at(&self, pixel: u16, row: usize) -> u64 {
        self.histories[usize::from(pixel)].steps_less_row + row as u64
    }

    fn retire_past_limit(&mut self) {
        let is_past = |&lane: &usize| self.steps_at(self.pixels[lane], self.batch.row) > self.tile.limit;
        self.retired_lanes = (0..self.pixels.len()).filter(is_past).collect();
        for &lane in &self.retired_lanes {
            self.hand_over.add_inside(self.pixels[lane], &self.batch.accumulators(lane), None);
        }
        self.pack();
    }

    /// Runs one vector of lanes, from lane `first`, for so many rows in the kernel. Each lane that stops it is checked.
    fn run_vector(&mut self, first: usize, rows: u64) {
        let all = self.batch.live_mask(first);
        let mut live = all;
        let mut ahead = 0;
        while live != 0 {
            let halt = self.batch.run(first, live, ahead, rows - ahead);
            ahead += halt.steps;
            for lane in set_bits(halt.stopped) {
                let has_left = self.check(first + lane, self.batch.row + ahead as usize);
                if has_left {
                    live &= !(1 << lane);
                }
            }
            if ahead == rows {
                break;
            } else if live & halt.stopped != 0 {
                // The lanes that stay would stop the kernel again at once.
                ahead += self.batch.run(first, 0, ahead, 1).steps;
            }
        }
        self.retired_lanes.extend(set_bits(all & !live).map(|lane| first + lane));
    }

    /// Checks the lanes whose deltas are at least `radius`.
    fn check_all(&mut self, radius: FloatExp) {
        let least_norm = radius.scaled(-self.batch.scale).to_f64().powi(2);
        for lane in 0..self.pixels.len() {
            let norm_sqr: f64 = self.scaled_delta(lane).map(|part| part * part).sum();
            if (norm_sqr >= least_norm || norm_sqr.is_nan()) && self.check(lane, self.batch.row) {
                self.retired_lanes.push(lane);
            }
        }
    }

    /// Takes one step in extended range, with the checks that the kernel would make. No delta is larger than `bound`.
    fn step_extended(&mut self, bound: FloatExp) {
        let reference = self.tile.reference;
        let row = self.batch.row;
        let check_radius = reference.check_radius(row);
        if bound >= check_radius {
            self.check_all(check_radius);
            self.pack();
        }
        let most_growth = reference.row(row + 1)[reference.entries.cut_growth_sqr].sqrt().max(CUT_GROWTH);
        let can_cross_cut = self.tile.model.can_cross_cut;
        let mut lane = 0;
        self.batch.step_extended(|before, after| {
            let is_finite = after.iter().all(|part| part.is_finite());
            if !is_finite || (can_cross_cut && length(after) > length(before) * most_growth) {
                self.retired_lanes.push(lane);
                self.glitched.push(self.pixels[lane]);
            }
            lane += 1;
        });
    }

    /// Fills each lane that has left with the last running one.
    fn pack(&mut self) {
        while let Some(lane) = self.retired_lanes.pop() {
            self.pixels.swap_remove(lane);
            self.batch.lanes.copy_lane(self.pixels.len(), lane);
        }
        self.batch.count = self.pixels.len();
    }

    /// The parts of a lane's delta, in the batch's units.
    #[inline]
    fn scaled_delta(&self, lane: usize) -> impl Iterator<Item = f64> {
        (0..self.tile.model.dimension()).map(move |column| self.batch.lanes.column(column)[lane])
    }

    /// Checks a lane whose delta has reached a row's check radius, and carries out its fate. Gives whether it leaves
    /// the batch.
    fn check(&mut self, lane: usize, row: usize) -> bool {
        // With one variable, which is usual, the parts stay in registers.
        match self.tile.model.dimension() {
            2 => self.check_in(lane, row, [0.0; 2], [FloatExp::ZERO; 2]),
            parts => self.check_in(lane, row, vec![0.0; parts], vec![FloatExp::ZERO; parts]),
        }
    }

    /// [`Self::check`], given room for the lane's state and its delta.
    fn check_in(
        &mut self,
        lane: usize,
        row: usize,
        mut state: impl AsMut<[f64]>,
        mut delta: impl AsMut<[FloatExp]>,
    ) -> bool {
        let (state, delta) = (state.as_mut(), delta.as_mut());
        let reference = self.tile.reference;
        let pixel = self.pixels[lane];
        let steps = self.steps_at(pixel, row);
        let norm_sqr = self.read_lane(lane, row, state, delta);
        let has_crossed_cut = self.has_crossed_cut(lane, row, norm_sqr);
        let has_escaped = self.has_escaped(lane, row, state, delta);
        let accumulators = self.batch.accumulators(lane);
        match self.fate(&Checked { pixel, row, steps, state, delta, norm_sqr, has_escaped, has_crossed_cut }) {
            Fate::Inside => {
                let cycle = self.histories[usize::from(pixel)].cycle();
                self.hand_over.add_inside(pixel, &accumulators, cycle);
            }
            Fate::Escaped => {
                let before = reference.row(row.saturating_sub(1));
                self.hand_over.add_escaped(pixel, self.tile.point(pixel), steps, [before, state], &accumulators);
            }
            Fate::Glitched => self.glitched.push(pixel),
            Fate::Rebased(rebase) => self.rebase(pixel, row, rebase, delta, &accumulators),
            Fate::HandedOver => self.hand_over.add_running(pixel, self.tile.point(pixel), steps, state, &accumulators),
            Fate::Stays => return false,
        }
        true
    }

    /// Decides what becomes of a pixel. The order of the cases matters.
    #[inline(always)]
    fn fate(&self, checked: &Checked) -> Fate<'a> {
        let DeepTile { model, reference, limit, .. } = *self.tile;
        let Checked { pixel, row, steps, state, norm_sqr, .. } = *checked;
        // A BLA step or a burst can overshoot the limit, and nothing that happens past it counts.
        if steps > limit {
            return Fate::Inside;
        }
        // A delta that has overflowed says nothing, not even that its pixel has escaped.
        if !norm_sqr.is_finite() {
            return Fate::Glitched;
        }
        // An escape at the limit's own step counts. The stop condition is not asked of the starting point.
        if checked.has_escaped && steps > 0 {
            return Fate::Escaped;
        }
        // A pixel with no steps left needs no better reference, even if it has just crossed a cut.
        if steps == limit {
            return Fate::Inside;
        }
        // Across a cut the delta is large, but no longer tells neighbours apart, so it must not be handed over.
        if checked.has_crossed_cut {
            return Fate::Glitched;
        }
        let end = (row == reference.last_row()).then_some(reference.end);
        let is_large = norm_sqr >= reference.row(row)[reference.entries.check_radius_sqr]
            && norm_sqr >= model.hand_over_radius.powi(2);
        // A rebase comes before the reference's end, since it is how a periodic one goes on. A large delta needs none.
        if let Some(rebase) = reference.rebase_at(row)
            && !is_large
            && (matches!(end, Some(End::Periodic(_))) || self.has_reached(checked, rebase.threshold))
        {
            return Fate::Rebased(rebase);
        }
        // The reference has escaped, and left behind a pixel that `f64` cannot yet tell from its neighbours.
        if end == Some(End::Escaped) && norm_sqr < SAFE_DELTA * SAFE_DELTA && !self.escapes_next(pixel, state) {
            return Fate::Glitched;
        }
        if is_large || end.is_some() { Fate::HandedOver } else { Fate::Stays }
    }

    /// Reads a lane's whole state and its delta. Gives the square of the delta's length.
    #[inline(always)]
    fn read_lane(&self, lane: usize, row: usize, state: &mut [f64], delta: &mut [FloatExp]) -> f64 {
        let values = self.tile.reference.row(row);
        let scale = self.batch.scale;
        let unit = if scale == 0 { 1.0 } else { power_of_two(scale) };
        let mut norm_sqr = 0.0;
        for part in 0..state.len() {
            let scaled = self.batch.lanes.column(part)[lane];
            state[part] = values[part] + scaled * unit;
            delta[part] = FloatExp::new(scaled, scale);
            norm_sqr += (scaled * unit).powi(2);
        }
        norm_sqr
    }

    /// Whether a lane's last step crossed a cut while its delta was still too small for that to be harmless.
    #[inline(always)]
    fn has_crossed_cut(&self, lane: usize, row: usize, norm_sqr: f64) -> bool {
        let DeepTile { model, reference, .. } = *self.tile;
        let before = self.batch.lanes.column(model.columns.norm_sqr_before)[lane];
        model.can_cross_cut
            && norm_sqr > before * reference.row(row)[reference.entries.cut_growth_sqr]
            && before < SAFE_DELTA * SAFE_DELTA
    }

    /// Whether a lane is beyond the bailout, or meets the program's own stop condition.
    #[inline(always)]
    fn has_escaped(&mut self, lane: usize, row: usize, state: &[f64], delta: &[FloatExp]) -> bool {
        let DeepTile { model, reference, .. } = *self.tile;
        if let Some(stop) = &model.own_stop {
            self.batch.has_stopped(stop, lane, row)
        } else if let Some(excess) = reference.note(row).and_then(|note| note.excess) {
            // |Z + δ|² − bailout², without the rounding of Z + δ.
            let z = reference.extended_values(row);
            excess + delta[0] * (z[0] * 2.0 + delta[0]) + delta[1] * (z[1] * 2.0 + delta[1]) > FloatExp::ZERO
        } else {
            state[0].powi(2) + state[1].powi(2) > model.exact.bailout.powi(2)
        }
    }

    /// Whether a pixel's delta is at least `size`. Its squared length is quicker to use, if that has not underflowed.
    #[inline(always)]
    fn has_reached(&self, checked: &Checked, size: FloatExp) -> bool {
        if checked.norm_sqr > 0.0 && self.batch.scale == 0 {
            checked.norm_sqr.sqrt() >= size.to_f64()
        } else {
            length(checked.delta) >= size
        }
    }

    /// Whether one more step in plain `f64` surely ends a pixel's orbit.
    fn escapes_next(&self, pixel: u16, state: &[f64]) -> bool {
        let model = self.tile.model;
        let state: Vec<Complex64> = state.chunks(2).map(|parts| Complex64::new(parts[0], parts[1])).collect();
        let inputs = model.iteration.inputs(self.tile.point(pixel), |number| number);
        let next = model.program.step.evaluate(&Plain, &inputs, &state)[0];
        let far = if model.own_stop.is_some() { HUGE_MODULUS } else { 2.0 * model.exact.bailout };
        next.is_nan() || next.norm() > far
    }

    /// Rebases a pixel from `row`, and queues it at the target. One that has been there before with the same delta is
    /// in a cycle, and is inside.
    #[inline(always)]
    fn rebase(&mut self, pixel: u16, row: usize, rebase: &Rebase, delta: &mut [FloatExp], accumulators: &[f64]) {
        for (part, &offset) in delta.iter_mut().zip(&rebase.offset) {
            *part = *part + offset;
        }
        let size = delta.iter().fold(FloatExp::ZERO, |largest, part| largest.max(part.abs()));
        let steps = self.steps_at(pixel, row);
        let history = &mut self.histories[usize::from(pixel)];
        if let Some(checkpoint) = &history.checkpoint
            && checkpoint.row == rebase.target_row
            && let gap = checkpoint.gap_to(delta)
            && gap <= size * PERIOD_TOLERANCE
        {
            // Only the first return to each checkpoint gives a period.
            if history.cycle.is_none_or(|(_, seen_from)| seen_from != checkpoint.steps) {
                let target = self.tile.reference.row(rebase.target_row);
                let cycle = Cycle { period: steps - checkpoint.steps, point: [target[0], target[1]], settling: 0 };
                history.cycle = Some((cycle, checkpoint.steps));
            }
            if gap <= size * CYCLE_TOLERANCE {
                self.hand_over.periodic += 1;
                self.hand_over.add_inside(pixel, accumulators, history.cycle());
                return;
            }
        }
        history.steps_less_row += (row - rebase.target_row) as u64;
        history.rebases = history.rebases.wrapping_add(1);
        // Brent's method: checkpoints grow further apart, until a whole cycle fits between two.
        if history.rebases.is_power_of_two() {
            history.checkpoint = Some(Checkpoint { row: rebase.target_row, steps, delta: delta[..].into() });
        }
        self.rebase_queue.push(pixel, rebase.target_row, delta, size, accumulators);
    }
}

impl History {
    #[inline]
    fn cycle(&self) -> Option<Cycle> {
        self.cycle.map(|(cycle, _)| cycle)
    }
}

impl Checkpoint {
    /// The most that any part of `delta` differs from the checkpoint's.
    #[inline]
    fn gap_to(&self, delta: &[FloatExp]) -> FloatExp {
        delta.iter().zip(&self.delta).fold(FloatExp::ZERO, |largest, (&now, &then)| largest.max((now - then).abs()))
    }
}
