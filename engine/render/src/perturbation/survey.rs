//! Computes a [`Reference`], and can take it further later.

use std::sync::Arc;

use cardioid_kernel::Workspace;
use cardioid_numbers::{Big, FloatExp, Point, length};
use cardioid_scene::{Cancel, Error, limits};

use super::anchors::{Anchors, Landmark};
use super::jumps::{Jump, Jumps};
use super::matrix::Matrix;
use super::model::Model;
use super::reference::{End, Note, Reference};
use super::taylor;
use crate::exact::exactly;
use crate::field::tally::Changes;

/// The error, relative to a difference, that one step of a jump may make.
const JUMP_ERROR: f64 = 1.0 / (1u64 << 30) as f64;
/// Beyond this size of a difference, terms of the third order could matter.
const MAX_JUMP_RADIUS: f64 = 1e-6;
const LEG_ROWS: usize = 32;
/// A reference that returns to within this many pixels of itself is periodic for all of them.
const PERIODIC_PIXELS: f64 = 4096.0;
/// A difference that grows by this much more than the slope explains has crossed a cut.
pub(super) const LEAP: f64 = 1e6;
/// The big floats that are computed between looks at the cancel flag, in bits.
const BATCH_BITS: usize = 1 << 19;

/// A step of the exact orbit.
struct Sample {
    state: Vec<Big>,
    facts: Vec<FloatExp>,
}

#[derive(Clone)]
pub(super) struct Survey {
    pub(super) reference: Arc<Reference>,
    pub(super) bits: usize,
    /// The columns of the exact program, at the row after the last.
    columns: Vec<Big>,
    anchors: Anchors,
    /// A row to compare later ones with, and the norm that `spread` had there.
    checkpoint: Option<(Landmark, FloatExp)>,
    /// The last row's step, and whether it is a leg of its own.
    last_step: Option<(Jump, bool)>,
    /// The steps before that which are in no leg yet.
    open_leg: Option<Jump>,
    /// The derivative of the state by the pixel, at the last row.
    spread: Matrix,
    /// The least norm that it has had.
    least_spread: FloatExp,
    /// For how many rows on end the program's own stop condition has held.
    rows_stopped: usize,
}

/// What a row's facts say of its step.
struct Shape {
    by_state: Matrix,
    by_pixel: Matrix,
    /// About how far `z` is from a point where the step is critical or singular.
    distance: FloatExp,
    curvature: FloatExp,
    pixel_curvature: FloatExp,
    clearance: FloatExp,
    is_delicate: bool,
}

impl Survey {
    pub(super) fn new(model: &Model, point: Point, bits: usize) -> Self {
        let columns = model.exact.begin(exactly(&point, bits), bits);
        let start_facts: Vec<FloatExp> =
            model.start_facts.results(&columns, &[], bits).iter().map(Big::to_floatexp).collect();
        let slopes = [0, 1].map(|part| {
            let (mut moved, nudge) = (vec![FloatExp::ZERO; model.dimension() + 2], -(bits as i64));
            moved[model.columns.pixel + part] = FloatExp::ONE.scaled(nudge);
            model.start_difference.results(&moved, &start_facts, 0).into_iter().map(move |part| part.scaled(-nudge))
        });
        let spread = Matrix::new(model.dimension(), &slopes.into_iter().flatten().collect::<Vec<_>>());
        let reference = Reference {
            c: model.c_at(&point),
            point,
            start_facts,
            entries: model.entries,
            numbers: Vec::new(),
            note_numbers: Vec::new(),
            notes: Vec::new(),
            delicate: Vec::new(),
            jumps: Jumps::default(),
            end: End::Paused,
        };
        let (reference, anchors) = (Arc::new(reference), Anchors::default());
        Self {
            reference,
            bits,
            columns,
            anchors,
            checkpoint: None,
            last_step: None,
            open_leg: None,
            spread,
            least_spread: FloatExp::ONE,
            rows_stopped: 0,
        }
    }

    /// How much neighbouring pixels drew together along the way, if they then drew apart again.
    /// The reference needs that much more precision.
    pub(super) fn squeeze(&self) -> FloatExp {
        let has_recovered = self.least_spread.is_zero() || self.spread.norm() > self.least_spread * 1e4;
        if has_recovered { self.least_spread } else { FloatExp::ONE }
    }

    /// Goes on until the reference serves these pixels. What was done is kept, even if it is cancelled.
    pub(super) fn extend(
        &mut self,
        model: &Model,
        pitch: FloatExp,
        limit: u64,
        cancel: &Cancel,
        progress: &dyn Fn(u64),
    ) -> Result<(), Error> {
        let (bits, mut columns) = (self.bits, self.columns.clone());
        let largest_batch = (BATCH_BITS / bits).clamp(1, 2048);
        // A render thread, which wants a reference for one tile, has no idle thread to share with.
        let is_shared = rayon::current_thread_index().is_none() && rayon::current_num_threads() > 1;
        let mut batch = Vec::new();
        while !self.reference.serves(pitch, limit) {
            if cancel.is_cancelled() {
                return Err(Error::Cancelled);
            } else if self.reference.numbers.len() * size_of::<f64>() > limits::REFERENCE_BYTES {
                let (rows, gigabytes) = (self.reference.last_row(), limits::REFERENCE_BYTES >> 30);
                return Err(Error::Invalid(format!(
                    "the reference orbit needs over {gigabytes} GB; try at most {rows} iterations"
                )));
            }
            let (count, ready) = ((2 * batch.len()).clamp(1, largest_batch), std::mem::take(&mut batch));
            let state = columns[..model.dimension()].to_vec();
            let mut iterate = || batch = samples(model, &mut columns, bits, count);
            let mut record = || self.record_all(model, &ready, &state, pitch, limit);
            if is_shared && count == largest_batch {
                rayon::join(iterate, record);
            } else {
                record();
                iterate();
            }
            progress(self.reference.note_numbers.len() as u64);
        }
        Ok(())
    }

    /// `after` is the state that follows the last sample.
    fn record_all(&mut self, model: &Model, samples: &[Sample], after: &[Big], pitch: FloatExp, limit: u64) {
        let mut workspace = Workspace::default();
        for (index, sample) in samples.iter().enumerate() {
            let next = samples.get(index + 1).map_or(after, |next| &next.state);
            self.record(model, sample, next, pitch, &mut workspace);
            let is_enough = self.reference.serves(pitch, limit);
            if is_enough || index + 1 == samples.len() {
                self.columns[..next.len()].clone_from_slice(next);
            }
            if is_enough {
                return self.close_leg(self.reference.last_row());
            }
        }
    }

    fn record(
        &mut self,
        model: &Model,
        sample: &Sample,
        next: &[Big],
        pitch: FloatExp,
        workspace: &mut Workspace<FloatExp>,
    ) {
        let row = self.reference.note_numbers.len();
        let growth = self.take_last_step(row);
        let (mut note, entries, bailout) = (Note::default(), model.entries, model.exact.bailout);
        let shape = self.shape(model, sample, &mut note, workspace);
        let rounded: smallvec::SmallVec<[f64; 8]> =
            sample.facts[..entries.facts].iter().map(|fact| flushed(*fact)).collect();
        let (state, radius) = (&rounded[..model.dimension()], rounded[0].hypot(rounded[1]));

        let mut limit = FloatExp::from(if shape.is_delicate { 0.25 } else { model.plain_size } * radius.max(1.0));
        if let Some(stop) = model.own_stop.as_ref().filter(|_| row > 0) {
            let [verdict, clearance] = stop.survey.results(&[], &sample.facts, 0)[..] else {
                unreachable!("it gives two")
            };
            self.rows_stopped = if verdict.is_zero() { 0 } else { self.rows_stopped + 1 };
            // A limit is on the state's difference, and says nothing of the pixel's.
            let is_clear =
                verdict.is_zero() && !(model.program.stop.reads_pixel() && clearance < MAX_JUMP_RADIUS.into());
            limit = limit.min(if is_clear { clearance } else { FloatExp::ZERO });
        } else if row > 0 && (radius / bailout - 1.0).abs() < 1e-6 {
            let excess = *note.excess.insert(model.exact.excess(&sample.state, self.bits));
            limit = limit.min((-excess / (3.0 * bailout)).max(FloatExp::ZERO));
        } else if row > 0 {
            limit = limit.min((bailout - radius).max(0.0).into());
        }

        let mut begins_leg = shape.is_delicate || row - self.reference.jumps.end() >= LEG_ROWS;
        let near = 4.0 * model.plain_size;
        if shape.distance < near.into() && sample.facts.iter().all(|fact| fact.is_finite()) {
            note.back = self.anchors.pass(Landmark::new(row, &sample.state, state), shape.distance, near, self.bits);
            begins_leg |= note.back.is_none();
        }
        let has_value = next.iter().all(|part| part.to_floatexp().abs() < 1e152.into());
        let is_over = if model.own_stop.is_some() {
            self.rows_stopped > 1
        } else {
            radius >= 2.0 * bailout + 1.0 || radius.is_nan()
        };
        let end = if has_value && (row == 0 || !is_over) {
            self.end_at(model, row, sample, state, &mut note, pitch)
        } else {
            End::Escaped
        };
        if let Some(back) = &note.back {
            limit = limit.min(back.limit);
        }
        if begins_leg || row.is_power_of_two() && row >= LEG_ROWS {
            self.close_leg(row);
        }
        let tallies = model.tallies.changes([sample.facts[0], sample.facts[1]], self.reference.c, row > 0);
        self.last_step = Some((shape.jump(model, limit, tallies), shape.is_delicate));

        let is_lost = |value: &FloatExp| !value.is_zero() && value.exponent() < -480;
        if sample.facts[..entries.facts].iter().chain([&limit]).any(is_lost) {
            note.wide = Some([&sample.facts[..entries.facts], &[limit]].concat());
        }
        let reference = Arc::make_mut(&mut self.reference);
        reference.numbers.extend(rounded.iter().copied().chain([flushed(limit * limit), (LEAP * growth).powi(2)]));
        reference.delicate.extend(shape.is_delicate.then_some(row));
        let has_note = note.back.is_some() || note.wide.is_some() || note.taylor.is_some() || note.excess.is_some();
        reference.notes.extend(has_note.then_some(note));
        reference.note_numbers.push(if has_note { reference.notes.len() as u32 } else { 0 });
        reference.end = end;
    }

    /// Accounts for the step into `row`, and gives the most that it stretches a difference.
    fn take_last_step(&mut self, row: usize) -> f64 {
        let Some((step, is_own_leg)) = self.last_step.take() else { return 1.0 };
        let spread = step.by_state.times(&self.spread, Some(&step.by_pixel));
        // A step with no slope, such as a root's at zero, passes on only the pixel.
        self.spread = if spread.norm().is_finite() { spread } else { step.by_pixel.clone() };
        self.least_spread = self.least_spread.min(self.spread.norm());
        let growth = step.reach(FloatExp::ONE, FloatExp::ONE).to_f64().max(1.0);
        self.open_leg = Some(self.open_leg.take().map(|leg| leg.then(&step)).unwrap_or(step));
        if is_own_leg {
            self.close_leg(row);
        }
        growth
    }

    fn close_leg(&mut self, row: usize) {
        if let Some(leg) = self.open_leg.take() {
            Arc::make_mut(&mut self.reference).jumps.add_leg(leg, row);
        }
    }

    fn shape(&mut self, model: &Model, sample: &Sample, note: &mut Note, workspace: &mut Workspace<FloatExp>) -> Shape {
        let dimension = model.dimension();
        let mut values: smallvec::SmallVec<[FloatExp; 16]> =
            model.survey.run(&[], &sample.facts, 0, workspace).copied().collect();
        let slopes = dimension * (dimension + 2);
        let [gain, z_curvature, curvature, clearance, pixel_curvature] = values[slopes..] else {
            unreachable!("the survey gives five bounds");
        };
        let slope_of_z = |values: &[FloatExp]| {
            values.chunks(dimension).take(dimension).map(|by| length(&by[..2])).fold(FloatExp::ZERO, FloatExp::max)
        };
        let mut slope = slope_of_z(&values);
        if slope < gain * 1e-4 && gain.is_finite() {
            let mut columns = self.columns.clone();
            columns[..dimension].clone_from_slice(&sample.state);
            let coefficients = model.expansion().coefficients(&columns, self.bits);
            if coefficients.iter().all(|coefficient| coefficient.is_finite()) {
                values[..slopes].copy_from_slice(&coefficients[..slopes]);
                slope = slope_of_z(&values);
                note.taylor =
                    Some((coefficients, clearance.min(gain / z_curvature * taylor::REACH).min(taylor::REACH.into())));
            }
        }
        let distance = if slope.is_zero() { FloatExp::ZERO } else { slope / z_curvature };
        let (by_state, by_pixel) = values[..slopes].split_at(dimension * dimension);
        Shape {
            by_state: Matrix::new(dimension, by_state),
            by_pixel: Matrix::new(dimension, by_pixel),
            is_delicate: note.taylor.is_some() || slope < 1e-4.into() || distance < 1e-6.into(),
            distance,
            curvature,
            pixel_curvature,
            clearance,
        }
    }

    /// Whether pixels of this width need the reference beyond `row`.
    fn end_at(
        &mut self,
        model: &Model,
        row: usize,
        sample: &Sample,
        state: &[f64],
        note: &mut Note,
        pitch: FloatExp,
    ) -> End {
        let spread = self.spread.norm();
        let periodic_pitch = |offset: &[FloatExp]| {
            if length(offset).is_zero() { FloatExp::ZERO } else { length(offset) / spread / PERIODIC_PIXELS }
        };
        // A cycle far from any critical point. One that repels is not worth closing, since the
        // pixels soon leave it, and jumps carry them there faster.
        if let Some((checkpoint, then)) = &self.checkpoint
            && checkpoint.is_within(1e-12, state)
            && spread <= *then * 1.001
        {
            let back = checkpoint.return_from(&sample.state, self.bits);
            if row - back.row >= LEG_ROWS / 2 && periodic_pitch(&back.offset) <= pitch {
                note.back = Some(back);
            }
        }
        if row.is_power_of_two() && row >= LEG_ROWS {
            self.checkpoint = Some((Landmark::new(row, &sample.state, state), spread));
        }
        let outgrown_pitch = FloatExp::from(model.plain_size / 4.0) / spread;
        match note.back.as_ref().map(|back| periodic_pitch(&back.offset)) {
            Some(least) if least <= pitch => End::Periodic(least),
            _ if outgrown_pitch <= pitch => End::Outgrown(outgrown_pitch),
            _ => End::Paused,
        }
    }
}

impl Shape {
    /// The step as a jump. It holds only for differences below `limit`, so it skips nothing that must be looked at.
    fn jump(&self, model: &Model, limit: FloatExp, tallies: Changes) -> Jump {
        let (slope, pixel_slope) = (self.by_state.norm(), self.by_pixel.norm());
        let radius = limit.min(self.clearance).min(MAX_JUMP_RADIUS.into());
        let is_sound =
            slope > FloatExp::ZERO && [slope, pixel_slope, self.curvature].iter().all(|value| value.is_finite());
        let state_strain = if is_sound {
            (FloatExp::ONE / radius).max(self.curvature / slope / JUMP_ERROR)
        } else {
            f64::INFINITY.into()
        };
        let pixel_strain = state_strain.max(self.pixel_curvature / pixel_slope / JUMP_ERROR);
        Jump {
            by_state: self.by_state.clone(),
            by_pixel: self.by_pixel.clone(),
            tallies,
            state_strain,
            pixel_strain: if model.step_uses_pixel { pixel_strain } else { FloatExp::ZERO },
        }
    }
}

/// The next `count` steps of the exact orbit.
fn samples(model: &Model, columns: &mut [Big], bits: usize, count: usize) -> Vec<Sample> {
    let mut workspace = Workspace::default();
    let step = |_| {
        let mut results = model.step_with_facts.run(columns, &[], bits, &mut workspace);
        let mut state: Vec<Big> = results.by_ref().take(model.dimension()).cloned().collect();
        state.swap_with_slice(&mut columns[..model.dimension()]);
        Sample { state, facts: results.map(Big::to_floatexp).collect() }
    };
    (0..count).map(step).collect()
}

/// Some processors are very slow on subnormal numbers.
fn flushed(value: FloatExp) -> f64 {
    if value.exponent() < -1000 { 0.0 } else { value.to_f64() }
}
