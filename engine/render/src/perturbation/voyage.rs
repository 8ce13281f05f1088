//! Takes a tile's pixels along one reference, until each escapes, repeats itself, can go on in
//! plain `f64`, or turns out to need another reference.

use std::collections::BTreeMap;

use cardioid_compiler::Plain;
use cardioid_numbers::{FloatExp, length};
use cardioid_scene::Cancel;
use num_complex::Complex64;
use smallvec::SmallVec;

use super::Frame;
use super::convoy::{Convoy, Leg, unit_for};
use super::matrix::power_of_two;
use super::reference::{End, Return};
use super::survey::LEAP;
use crate::direct::arrivals::Arrivals;
use crate::direct::cycles::Cycle;
use crate::direct::wavefront::set_bits;

const BURST_ROWS: usize = 32;
/// Pixels travel together if their differences are within this power of two of each other.
const PARTY_SPREAD: i64 = 24;
/// A pixel that comes back this close to its own difference, relatively, is in a cycle.
const CYCLE_TOLERANCE: f64 = 1e-8;
/// The first return this close gives its period. An orbit that swings in repeats far more exactly after two turns.
const PERIOD_TOLERANCE: f64 = 1e-3;
/// After a leap from a difference this large, neighbouring pixels are still apart in `f64`.
const SAFE_LEAP: f64 = 1e-9;

/// Pixels waiting to set out from one row.
#[derive(Default)]
pub(super) struct Party {
    pub(super) row: usize,
    pub(super) scale: i64,
    pub(super) pixels: Vec<u16>,
    /// For each part of the state, each pixel's difference, and then each tally. With none, they are at the start.
    pub(super) columns: Vec<Vec<f64>>,
}

/// What is kept of each pixel between parties.
#[derive(Clone, Default)]
struct Log {
    /// Its steps, less the row that it is at.
    steps_behind: u64,
    returns: u32,
    /// The row, the steps and the difference after an earlier return.
    checkpoint: Option<(usize, u64, SmallVec<[FloatExp; 2]>)>,
    /// The cycle that it seems to be in, and the steps at the checkpoint that this was seen from.
    cycle: Option<(Cycle, u64)>,
}

pub(super) struct Voyage<'a> {
    frame: &'a Frame<'a>,
    convoy: Convoy<'a>,
    /// The pixel in each of the convoy's lanes.
    pixels: Vec<u16>,
    /// The lanes that have left since the convoy was last packed, in rising order.
    left: Vec<usize>,
    logs: Vec<Log>,
    /// Pixels that have changed rows, smallest differences first: those have the furthest to go.
    waiting: BTreeMap<(i64, usize), Party>,
    arrivals: &'a mut Arrivals,
    stranded: Vec<u16>,
}

impl<'a> Voyage<'a> {
    pub(super) fn new(frame: &'a Frame, arrivals: &'a mut Arrivals) -> Self {
        let convoy = Convoy::new(frame.model, frame.reference, frame.pixel_scale, frame.rect.area());
        let logs = vec![Log::default(); frame.rect.area()];
        Self {
            frame,
            convoy,
            pixels: Vec::new(),
            left: Vec::new(),
            logs,
            waiting: BTreeMap::new(),
            arrivals,
            stranded: Vec::new(),
        }
    }

    /// Runs parties, each given with the steps that it has taken. Gives the pixels that this
    /// reference cannot serve, or nothing if it was cancelled.
    pub(super) fn run(mut self, parties: Vec<(Party, u64)>, cancel: &Cancel) -> Option<Vec<u16>> {
        for (party, steps) in parties {
            party
                .pixels
                .iter()
                .for_each(|&pixel| self.logs[usize::from(pixel)].steps_behind = steps - party.row as u64);
            self.travel(party, cancel)?;
        }
        while let Some((_, party)) = self.waiting.pop_first() {
            self.travel(party, cancel)?;
        }
        Some(self.stranded)
    }

    fn travel(&mut self, party: Party, cancel: &Cancel) -> Option<()> {
        let frame = self.frame;
        self.convoy.board(party.pixels.iter().map(|&pixel| frame.scaled_difference(frame.position(pixel))));
        (self.convoy.row, self.convoy.scale) = (party.row, party.scale);
        for (column, values) in (0..frame.model.dimension()).chain(frame.model.columns.tallies..).zip(&party.columns) {
            self.convoy.lanes.column_mut(column)[..values.len()].copy_from_slice(values);
        }
        if party.columns.is_empty() {
            self.convoy.start();
        }
        let most_behind = party.pixels.iter().map(|&pixel| self.logs[usize::from(pixel)].steps_behind).max()?;
        self.pixels = party.pixels;

        while !self.pixels.is_empty() {
            let reach = self.convoy.jump();
            let leg = if cancel.is_cancelled() { return None } else { self.convoy.plan(reach, BURST_ROWS, true) };
            match leg {
                Leg::None => self.inspect_all(FloatExp::ZERO),
                Leg::Careful => self.step_carefully(reach),
                Leg::Burst(rows) => {
                    (0..self.pixels.len()).step_by(self.convoy.width()).for_each(|first| self.run_batch(first, rows));
                    self.convoy.row += rows as usize;
                }
            }
            self.pack();
            let row = self.convoy.row as u64;
            if most_behind + row > frame.limit {
                let is_over =
                    |&lane: &usize| self.logs[usize::from(self.pixels[lane])].steps_behind + row > frame.limit;
                self.left = (0..self.pixels.len()).filter(is_over).collect();
                for &lane in &self.left {
                    self.arrivals.inside(self.pixels[lane], &self.convoy.tallies(lane), None);
                }
                self.pack();
            }
        }
        Some(())
    }

    fn run_batch(&mut self, first: usize, rows: u64) {
        let all = self.convoy.live_mask(first);
        let (mut live, mut ahead) = (all, 0);
        while live != 0 {
            let halt = self.convoy.run(first, live, ahead, rows - ahead);
            ahead += halt.steps;
            for lane in set_bits(halt.stopped) {
                live &= !(u64::from(self.leaves(first + lane, self.convoy.row + ahead as usize)) << lane);
            }
            if ahead == rows {
                break;
            } else if live & halt.stopped != 0 {
                // Those that stay would stop the kernel again at once.
                ahead += self.convoy.run(first, 0, ahead, 1).steps;
            }
        }
        self.left.extend(set_bits(all & !live).map(|lane| first + lane));
    }

    /// Looks at the lanes whose differences are at least `limit`.
    fn inspect_all(&mut self, limit: FloatExp) {
        let limit = limit.scaled(-self.convoy.scale).to_f64().powi(2);
        for lane in 0..self.pixels.len() {
            let norm: f64 = self.differences(lane).map(|part| part * part).sum();
            if (norm >= limit || norm.is_nan()) && self.leaves(lane, self.convoy.row) {
                self.left.push(lane);
            }
        }
    }

    fn step_carefully(&mut self, reach: FloatExp) {
        let (reference, row) = (self.frame.reference, self.convoy.row);
        let limit = reference.wide_row(row).1;
        if reach >= limit {
            self.inspect_all(limit);
            self.pack();
        }
        let most_growth = reference.row(row + 1)[reference.entries.leap].sqrt().max(LEAP);
        let (can_cross_cut, mut lane) = (self.frame.model.can_cross_cut, 0);
        self.convoy.step_carefully(|before, after| {
            if !after.iter().all(|part| part.is_finite())
                || (can_cross_cut && length(after) > length(before) * most_growth)
            {
                self.left.push(lane);
                self.stranded.push(self.pixels[lane]);
            }
            lane += 1;
        });
    }

    fn pack(&mut self) {
        while let Some(lane) = self.left.pop() {
            self.pixels.swap_remove(lane);
            self.convoy.lanes.copy_lane(self.pixels.len(), lane);
        }
        self.convoy.count = self.pixels.len();
    }

    /// In the convoy's units.
    #[inline]
    fn differences(&self, lane: usize) -> impl Iterator<Item = f64> {
        (0..self.frame.model.dimension()).map(move |column| self.convoy.lanes.column(column)[lane])
    }

    /// Decides the fate of a lane whose difference has reached a row's limit. Says whether it leaves the convoy.
    fn leaves(&mut self, lane: usize, row: usize) -> bool {
        // With one variable, which is usual, the parts stay in registers.
        match self.frame.model.dimension() {
            2 => self.decide(lane, row, [0.0; 2], [FloatExp::ZERO; 2]),
            parts => self.decide(lane, row, vec![0.0; parts], vec![FloatExp::ZERO; parts]),
        }
    }

    /// `state` and `wide` are room for the lane's state and its difference.
    fn decide(
        &mut self,
        lane: usize,
        row: usize,
        mut state: impl AsMut<[f64]>,
        mut wide: impl AsMut<[FloatExp]>,
    ) -> bool {
        let Frame { model, reference, limit, .. } = *self.frame;
        let (pixel, numbers, note) = (self.pixels[lane], reference.row(row), reference.note(row));
        let steps = self.logs[usize::from(pixel)].steps_behind + row as u64;
        let (state, wide, scale) = (state.as_mut(), wide.as_mut(), self.convoy.scale);
        let (unit, mut norm) = (if scale == 0 { 1.0 } else { power_of_two(scale) }, 0.0);
        for part in 0..state.len() {
            let scaled = self.convoy.lanes.column(part)[lane];
            (state[part], wide[part]) = (numbers[part] + scaled * unit, FloatExp::new(scaled, scale));
            norm += (scaled * unit).powi(2);
        }

        let before = self.convoy.lanes.column(model.columns.before)[lane];
        let has_leapt =
            model.can_cross_cut && norm > before * numbers[reference.entries.leap] && before < SAFE_LEAP * SAFE_LEAP;
        let has_escaped = match (&model.own_stop, note.and_then(|note| note.excess)) {
            (Some(stop), _) => self.convoy.has_stopped(stop, lane, row),
            (_, Some(excess)) => {
                let facts = reference.wide_row(row).0;
                excess + wide[0] * (facts[0] * 2.0 + wide[0]) + wide[1] * (facts[1] * 2.0 + wide[1]) > FloatExp::ZERO
            }
            _ => state[0].powi(2) + state[1].powi(2) > model.exact.bailout.powi(2),
        };
        let end = if row == reference.last_row() { Some(reference.end) } else { None };
        let back = note.and_then(|note| note.back.as_ref());
        let is_large = norm >= numbers[reference.entries.limit] && norm >= model.plain_size.powi(2);

        let has_reached =
            |size: FloatExp| if norm > 0.0 && scale == 0 { norm.sqrt() >= size.to_f64() } else { length(wide) >= size };

        let tallies = self.convoy.tallies(lane);
        if steps > limit {
            self.arrivals.inside(pixel, &tallies, self.logs[usize::from(pixel)].cycle.map(|(cycle, _)| cycle));
        } else if !norm.is_finite() {
            self.stranded.push(pixel);
        } else if has_escaped && steps > 0 {
            self.arrivals.escaped(
                pixel,
                self.frame.point(pixel),
                steps,
                [reference.row(row.saturating_sub(1)), state],
                &tallies,
            );
        } else if steps == limit {
            self.arrivals.inside(pixel, &tallies, self.logs[usize::from(pixel)].cycle.map(|(cycle, _)| cycle));
        } else if has_leapt {
            self.stranded.push(pixel);
        } else if let Some(back) =
            back.filter(|back| !is_large && (matches!(end, Some(End::Periodic(_))) || has_reached(back.limit)))
        {
            self.change_rows(pixel, row, back, wide, &tallies);
        } else if end == Some(End::Escaped) && norm < SAFE_LEAP * SAFE_LEAP && !self.escapes_next(pixel, state) {
            self.stranded.push(pixel);
        } else if is_large || end.is_some() {
            self.arrivals.going_on(pixel, self.frame.point(pixel), steps, state, &tallies);
        } else {
            return false;
        }
        true
    }

    fn escapes_next(&self, pixel: u16, state: &[f64]) -> bool {
        let model = self.frame.model;
        let state: Vec<Complex64> = state.chunks(2).map(|parts| Complex64::new(parts[0], parts[1])).collect();
        let next = model.program.step.evaluate(
            &Plain,
            &model.iteration.inputs(self.frame.point(pixel), |number| number),
            &state,
        )[0];
        next.is_nan() || next.norm() > if model.own_stop.is_some() { 1e150 } else { 2.0 * model.exact.bailout }
    }

    #[inline(always)]
    fn change_rows(&mut self, pixel: u16, row: usize, back: &Return, parts: &mut [FloatExp], tallies: &[f64]) {
        parts.iter_mut().zip(&back.offset).for_each(|(part, &offset)| *part = *part + offset);
        let size = parts.iter().fold(FloatExp::ZERO, |largest, part| largest.max(part.abs()));
        let log = &mut self.logs[usize::from(pixel)];
        let steps = log.steps_behind + row as u64;
        if let Some((then_row, then_steps, then)) = &log.checkpoint
            && *then_row == back.row
            && let gap =
                parts.iter().zip(then).fold(FloatExp::ZERO, |largest, (&now, &then)| largest.max((now - then).abs()))
            && gap <= size * PERIOD_TOLERANCE
        {
            let anchor = self.frame.reference.row(back.row);
            let cycle = Cycle { period: steps - then_steps, point: [anchor[0], anchor[1]], settling: 0 };
            log.cycle = log.cycle.filter(|(_, seen_from)| seen_from == then_steps).or(Some((cycle, *then_steps)));
            if gap <= size * CYCLE_TOLERANCE {
                self.arrivals.periodic += 1;
                return self.arrivals.inside(pixel, tallies, log.cycle.map(|(cycle, _)| cycle));
            }
        }
        (log.steps_behind, log.returns) = (log.steps_behind + (row - back.row) as u64, log.returns.wrapping_add(1));
        if log.returns.is_power_of_two() {
            log.checkpoint = Some((back.row, steps, parts[..].into()));
        }
        let band = size.exponent().div_euclid(PARTY_SPREAD);
        let party = self.waiting.entry((band, back.row)).or_insert_with(|| Party {
            row: back.row,
            scale: unit_for(size),
            pixels: Vec::new(),
            columns: vec![Vec::new(); parts.len() + tallies.len()],
        });
        party.pixels.push(pixel);
        let values = parts.iter().map(|part| part.scaled(-party.scale).to_f64()).chain(tallies.iter().copied());
        party.columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
    }
}
