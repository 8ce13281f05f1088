//! Computes a [`Reference`] orbit in big floats, with its rebases and its BLA table, and can extend it later.

use std::sync::Arc;

use cardioid_kernel::Workspace;
use cardioid_numbers::{Big, FloatExp, Point, length};
use cardioid_scene::{Cancel, Error, limits};
use smallvec::SmallVec;

use super::bla::{BlaStep, BlaTable};
use super::glitch::CUT_GROWTH;
use super::linearization::{ExactStep, Linearization, MAX_VALIDITY_RADIUS};
use super::matrix::Matrix;
use super::model::PerturbedProgram;
use super::rebase::{RebaseTarget, RebaseTargets};
use super::reference::{End, Reference, RowNote};
use crate::exact::to_big;

/// The most rows in a span of the BLA table.
const SPAN_ROWS: usize = 32;
/// A reference that returns to within this many pixels of itself is periodic for all of them.
const PERIODIC_PIXELS: f64 = 4096.0;
/// How near its checkpoint the orbit must come for the exact gap to be measured.
const CHECKPOINT_RADIUS: f64 = 1e-12;
/// A cycle repels if the derivative grows by more than this around it.
const REPELLING_GROWTH: f64 = 1.001;
/// The derivative has recovered from a contraction once it is this many times its least.
const RECOVERY: f64 = 1e4;
/// Relatively this near the bailout, the gap to it is measured in big floats.
const NEAR_BAILOUT: f64 = 1e-6;
/// The check radius at a near-critical row, relative to |z| or 1.
const NEAR_CRITICAL_CHECK: f64 = 0.25;
/// The square of a larger part would come near to overflowing an `f64`.
const MAX_PART: f64 = 1e152;
/// Below this power of two, a value is also kept in extended range, since its square may underflow.
const LEAST_ROW_POWER: i64 = -480;
/// Below this power of two, a value is nearly subnormal, and some processors are very slow on those.
const LEAST_NORMAL_POWER: i64 = -1000;
/// The most big floats that are computed between looks at the cancel flag: in bits, and in steps.
const BATCH_BITS: usize = 1 << 19;
const BATCH_STEPS: usize = 2048;

#[derive(Clone)]
pub(super) struct ReferenceBuilder {
    pub(super) reference: Arc<Reference>,
    pub(super) bits: usize,
    /// The columns of the exact program, at the row after the last.
    columns: Vec<Big>,
    rebase_targets: RebaseTargets,
    /// A row that later ones are compared with to find a cycle, and the norm that `derivative` had there.
    checkpoint: Option<(RebaseTarget, FloatExp)>,
    /// The last row's BLA step, and whether it is a span of its own.
    last_step: Option<(BlaStep, bool)>,
    /// The steps before that which are in no span yet, merged.
    open_span: Option<BlaStep>,
    /// The derivative of the state by the pixel, at the last row.
    derivative: Matrix,
    /// The least norm that the derivative has had.
    least_derivative: FloatExp,
    /// For how many rows on end the program's own stop condition has held.
    rows_stopped: usize,
}

/// The row that is being recorded.
struct NewRow<'a> {
    index: usize,
    exact: &'a ExactStep,
    /// The state, rounded.
    state: &'a [f64],
    /// |z|, rounded.
    modulus: f64,
}

impl ReferenceBuilder {
    pub(super) fn new(model: &PerturbedProgram, point: Point, bits: usize) -> Self {
        let columns = model.exact.begin(to_big(&point, bits), bits);
        let start_values: Vec<FloatExp> =
            model.start_values.results(&columns, &[], bits).iter().map(Big::to_floatexp).collect();
        let derivative = start_derivative(model, &start_values, bits);
        let reference = Reference {
            c: model.c_at(&point),
            point,
            start_values,
            entries: model.entries,
            numbers: Vec::new(),
            note_numbers: Vec::new(),
            notes: Vec::new(),
            near_critical_rows: Vec::new(),
            bla: BlaTable::default(),
            end: End::Open,
        };
        Self {
            reference: Arc::new(reference),
            bits,
            columns,
            rebase_targets: RebaseTargets::default(),
            checkpoint: None,
            last_step: None,
            open_span: None,
            derivative,
            least_derivative: FloatExp::ONE,
            rows_stopped: 0,
        }
    }

    /// How much neighbouring pixels drew together along the way, if they then drew apart again.
    /// The reference needs that much more precision.
    pub(super) fn contraction(&self) -> FloatExp {
        let has_recovered =
            self.least_derivative.is_zero() || self.derivative.norm() > self.least_derivative * RECOVERY;
        if has_recovered { self.least_derivative } else { FloatExp::ONE }
    }

    /// Goes on until the reference serves these pixels. What was done is kept, even if it is cancelled.
    pub(super) fn extend(
        &mut self,
        model: &PerturbedProgram,
        pitch: FloatExp,
        limit: u64,
        cancel: &Cancel,
        progress: &dyn Fn(u64),
    ) -> Result<(), Error> {
        let bits = self.bits;
        let mut columns = self.columns.clone();
        let largest_batch = (BATCH_BITS / bits).clamp(1, BATCH_STEPS);
        // A render thread, which wants a reference for one tile, has no idle thread to share with.
        let is_shared = rayon::current_thread_index().is_none() && rayon::current_num_threads() > 1;
        let mut batch = Vec::new();
        while !self.reference.serves(pitch, limit) {
            cancel.check()?;
            self.check_memory()?;
            // One batch is recorded while the next is iterated.
            let count = (2 * batch.len()).clamp(1, largest_batch);
            let ready = std::mem::take(&mut batch);
            let state = columns[..model.dimension()].to_vec();
            let mut iterate = || batch = exact_steps(model, &mut columns, bits, count);
            let mut record = || self.record_all(model, &ready, &state, pitch, limit);
            if is_shared && count == largest_batch {
                rayon::join(iterate, record);
            } else {
                record();
                iterate();
            }
            progress(self.reference.row_count() as u64);
        }
        Ok(())
    }

    fn check_memory(&self) -> Result<(), Error> {
        if self.reference.numbers.len() * size_of::<f64>() <= limits::REFERENCE_BYTES {
            return Ok(());
        }
        let rows = self.reference.last_row();
        let gigabytes = limits::REFERENCE_BYTES >> 30;
        Err(Error::Invalid(format!("the reference orbit needs over {gigabytes} GB; try at most {rows} iterations")))
    }

    /// Records steps until the reference is long enough. `after` is the state that follows the last of them.
    fn record_all(
        &mut self,
        model: &PerturbedProgram,
        steps: &[ExactStep],
        after: &[Big],
        pitch: FloatExp,
        limit: u64,
    ) {
        let mut workspace = Workspace::default();
        for (index, step) in steps.iter().enumerate() {
            let next = steps.get(index + 1).map_or(after, |next| &next.state);
            self.record(model, step, next, pitch, &mut workspace);
            let is_enough = self.reference.serves(pitch, limit);
            if is_enough || index + 1 == steps.len() {
                self.columns[..next.len()].clone_from_slice(next);
            }
            if is_enough {
                self.close_span(self.reference.last_row());
                return;
            }
        }
    }

    /// Adds the row of one exact step, which leads to the state `next`.
    fn record(
        &mut self,
        model: &PerturbedProgram,
        exact: &ExactStep,
        next: &[Big],
        pitch: FloatExp,
        workspace: &mut Workspace<FloatExp>,
    ) {
        let values = &exact.values[..model.entries.values];
        let rounded: SmallVec<[f64; 8]> = values.iter().map(|value| flushed(*value)).collect();
        let row = NewRow {
            index: self.reference.row_count(),
            exact,
            state: &rounded[..model.dimension()],
            modulus: rounded[0].hypot(rounded[1]),
        };
        let growth = self.take_last_step(row.index);
        let mut note = RowNote::default();
        let linear = Linearization::new(model, exact, &self.columns, self.bits, &mut note, workspace);

        // A pixel is checked once its delta is large enough to be handed over, to stop, or to be rebased.
        let relative_radius = if linear.is_near_critical { NEAR_CRITICAL_CHECK } else { model.hand_over_radius };
        let mut check_radius = FloatExp::from(relative_radius * row.modulus.max(1.0));
        // The stop condition is not asked of the starting point.
        if row.index > 0 {
            check_radius = check_radius.min(self.stop_clearance(model, &row, &mut note));
        }
        let is_rebase_target = self.note_critical_pass(model, &row, linear.critical_distance, &mut note);
        let end = if self.has_escaped(model, &row, next) {
            End::Escaped
        } else {
            self.note_cycle(&row, pitch, &mut note);
            self.end_for(model, &note, pitch)
        };
        if let Some(rebase) = &note.rebase {
            check_radius = check_radius.min(rebase.threshold);
        }

        // BLA steps begin only where spans do, so one begins at each row that pixels can be rebased to.
        let is_span_full = row.index - self.reference.bla.end() >= SPAN_ROWS;
        if linear.is_near_critical || is_span_full || is_rebase_target || is_checkpoint(row.index) {
            self.close_span(row.index);
        }
        let updates = model.accumulators.updates([exact.values[0], exact.values[1]], self.reference.c, row.index > 0);
        self.last_step = Some((linear.bla_step(model, check_radius, updates), linear.is_near_critical));

        note.extended = extended_row(values, check_radius);
        let reference = Arc::make_mut(&mut self.reference);
        reference.numbers.extend(
            rounded.iter().copied().chain([flushed(check_radius * check_radius), (CUT_GROWTH * growth).powi(2)]),
        );
        if linear.is_near_critical {
            reference.near_critical_rows.push(row.index);
        }
        if note.is_empty() {
            reference.note_numbers.push(0);
        } else {
            reference.notes.push(note);
            reference.note_numbers.push(reference.notes.len() as u32);
        }
        reference.end = end;
    }

    /// How large a delta can be at this row with no chance that its pixel stops.
    #[inline]
    fn stop_clearance(&mut self, model: &PerturbedProgram, row: &NewRow, note: &mut RowNote) -> FloatExp {
        let bailout = model.exact.bailout;
        if let Some(stop) = &model.own_stop {
            let [verdict, clearance] = stop.verdict_and_clearance.results(&[], &row.exact.values, 0)[..] else {
                unreachable!("it gives two")
            };
            self.rows_stopped = if verdict.is_zero() { 0 } else { self.rows_stopped + 1 };
            // A check radius bounds the state's delta, and says nothing of the pixel delta.
            let is_clear =
                verdict.is_zero() && !(model.program.stop.reads_pixel() && clearance < MAX_VALIDITY_RADIUS.into());
            if is_clear { clearance } else { FloatExp::ZERO }
        } else if (row.modulus / bailout - 1.0).abs() < NEAR_BAILOUT {
            let excess = model.exact.excess(&row.exact.state, self.bits);
            note.excess = Some(excess);
            // The gap is about −excess / (2·bailout), and this is safely less.
            (-excess / (3.0 * bailout)).max(FloatExp::ZERO)
        } else {
            (bailout - row.modulus).max(0.0).into()
        }
    }

    /// If the row is near a critical point, notes the rebase to that point's target. Gives whether the row has become
    /// the target instead.
    #[inline]
    fn note_critical_pass(
        &mut self,
        model: &PerturbedProgram,
        row: &NewRow,
        distance: FloatExp,
        note: &mut RowNote,
    ) -> bool {
        let near = 4.0 * model.hand_over_radius;
        let is_pass = distance < near.into() && row.exact.values.iter().all(|value| value.is_finite());
        if !is_pass {
            return false;
        }
        let pass = RebaseTarget::new(row.index, &row.exact.state, row.state);
        note.rebase = self.rebase_targets.note_pass(pass, distance, near, self.bits);
        note.rebase.is_none()
    }

    /// Whether the orbit is so far past its stop that the pixels near it have stopped too, or its `next` state has no
    /// value.
    #[inline]
    fn has_escaped(&self, model: &PerturbedProgram, row: &NewRow, next: &[Big]) -> bool {
        let has_value = next.iter().all(|part| part.to_floatexp().abs() < MAX_PART.into());
        let is_past_stop = if model.own_stop.is_some() {
            self.rows_stopped > 1
        } else {
            row.modulus >= 2.0 * model.exact.bailout + 1.0 || row.modulus.is_nan()
        };
        !has_value || (row.index > 0 && is_past_stop)
    }

    /// Finds a cycle far from any critical point, by Brent's method, and notes the rebase that closes it. One that
    /// repels is not worth closing, since the pixels soon leave it, and BLA carries them there faster.
    #[inline]
    fn note_cycle(&mut self, row: &NewRow, pitch: FloatExp, note: &mut RowNote) {
        if let Some((checkpoint, derivative_then)) = &self.checkpoint
            && checkpoint.is_within(CHECKPOINT_RADIUS, row.state)
            && self.derivative.norm() <= *derivative_then * REPELLING_GROWTH
        {
            let rebase = checkpoint.rebase_from(&row.exact.state, self.bits);
            if row.index - rebase.target_row >= SPAN_ROWS / 2
                && periodic_pitch(&rebase.offset, self.derivative.norm()) <= pitch
            {
                note.rebase = Some(rebase);
            }
        }
        if is_checkpoint(row.index) {
            self.checkpoint = Some((RebaseTarget::new(row.index, &row.exact.state, row.state), self.derivative.norm()));
        }
    }

    /// Why pixels of width `pitch` need no row after the one with this note, or `Open` if they do.
    #[inline]
    fn end_for(&self, model: &PerturbedProgram, note: &RowNote, pitch: FloatExp) -> End {
        let derivative = self.derivative.norm();
        if let Some(rebase) = &note.rebase {
            let least_pitch = periodic_pitch(&rebase.offset, derivative);
            if least_pitch <= pitch {
                return End::Periodic(least_pitch);
            }
        }
        let least_pitch = FloatExp::from(model.hand_over_radius / 4.0) / derivative;
        if least_pitch <= pitch { End::Outgrown(least_pitch) } else { End::Open }
    }

    /// Adds the step into `row` to the derivative and the open span. Gives the most that it stretches a delta.
    fn take_last_step(&mut self, row: usize) -> f64 {
        let Some((step, is_own_span)) = self.last_step.take() else { return 1.0 };
        let derivative = step.by_state.times(&self.derivative, Some(&step.by_pixel));
        // A step with no slope, such as a root's at zero, passes on only the pixel.
        self.derivative = if derivative.norm().is_finite() { derivative } else { step.by_pixel.clone() };
        self.least_derivative = self.least_derivative.min(self.derivative.norm());
        let growth = step.bound_after(FloatExp::ONE, FloatExp::ONE).to_f64().max(1.0);
        self.open_span = Some(match self.open_span.take() {
            Some(span) => span.then(&step),
            None => step,
        });
        if is_own_span {
            self.close_span(row);
        }
        growth
    }

    fn close_span(&mut self, row: usize) {
        if let Some(span) = self.open_span.take() {
            Arc::make_mut(&mut self.reference).bla.add_span(span, row);
        }
    }
}

/// The derivative of the first state by the pixel, from the deltas that a tiny pixel delta makes.
fn start_derivative(model: &PerturbedProgram, start_values: &[FloatExp], bits: usize) -> Matrix {
    let power = bits as i64;
    let mut slopes = Vec::new();
    for part in 0..2 {
        let mut deltas = vec![FloatExp::ZERO; model.dimension() + 2];
        deltas[model.columns.pixel + part] = FloatExp::ONE.scaled(-power);
        slopes.extend(model.start_delta.results(&deltas, start_values, 0).into_iter().map(|delta| delta.scaled(power)));
    }
    Matrix::new(model.dimension(), &slopes)
}

/// The next `count` steps of the exact orbit.
fn exact_steps(model: &PerturbedProgram, columns: &mut [Big], bits: usize, count: usize) -> Vec<ExactStep> {
    let mut workspace = Workspace::default();
    let mut steps = Vec::with_capacity(count);
    for _ in 0..count {
        let mut results = model.exact_step.run(columns, &[], bits, &mut workspace);
        let mut state: Vec<Big> = results.by_ref().take(model.dimension()).cloned().collect();
        state.swap_with_slice(&mut columns[..model.dimension()]);
        steps.push(ExactStep { state, values: results.map(Big::to_floatexp).collect() });
    }
    steps
}

/// Whether later rows are compared with this one, to find a cycle.
fn is_checkpoint(row: usize) -> bool {
    row.is_power_of_two() && row >= SPAN_ROWS
}

/// The least width of pixels for which an orbit is periodic, if it has come back to within `offset` of itself.
fn periodic_pitch(offset: &[FloatExp], derivative: FloatExp) -> FloatExp {
    let gap = length(offset);
    if gap.is_zero() { FloatExp::ZERO } else { gap / derivative / PERIODIC_PIXELS }
}

/// A row's values and its check radius, if any of them is too small for `f64`.
#[inline]
fn extended_row(values: &[FloatExp], check_radius: FloatExp) -> Option<Vec<FloatExp>> {
    let is_too_small = |value: &FloatExp| !value.is_zero() && value.exponent() < LEAST_ROW_POWER;
    values.iter().chain([&check_radius]).any(is_too_small).then(|| [values, &[check_radius]].concat())
}

/// `value` as an `f64` that is never subnormal.
fn flushed(value: FloatExp) -> f64 {
    if value.exponent() < LEAST_NORMAL_POWER { 0.0 } else { value.to_f64() }
}

#[cfg(test)]
mod tests {
    use cardioid_kernel::Backend;
    use cardioid_scene::{Fractal, Iteration, Limit, Rule, Source};
    use num_complex::Complex64;

    use super::*;
    use crate::accumulators::Accumulators;
    use crate::field::channel_set::ChannelSet;

    /// The reference of `z² + c` with a bailout of 2, extended to each of the limits in turn.
    fn build(re: &str, im: &str, pitch: f64, limits: &[u64], cancel: &Cancel) -> Result<Arc<Reference>, Error> {
        let fractal = Fractal::compile(Source::formula("z^2 + c"), 0, &Cancel::default())?;
        let Rule::Program(program) = &fractal.rule else { panic!("a formula is a program") };
        let iteration = Iteration { limit: Limit::Fixed(1000), bailout: 2.0, julia: None };
        let accumulators = Accumulators::new(&ChannelSet::default());
        let model = PerturbedProgram::new(program, &iteration, 2.0, accumulators, Backend::Portable)?;
        let mut builder = ReferenceBuilder::new(&model, Point::parse(re, im).unwrap(), 192);
        for &limit in limits {
            builder.extend(&model, pitch.into(), limit, cancel, &|_| {})?;
        }
        Ok(builder.reference)
    }

    fn reference(re: &str, im: &str, pitch: f64, limits: &[u64]) -> Arc<Reference> {
        build(re, im, pitch, limits, &Cancel::default()).unwrap()
    }

    fn z_at(reference: &Reference, row: usize) -> Complex64 {
        Complex64::new(reference.row(row)[0], reference.row(row)[1])
    }

    #[test]
    fn rows_are_the_orbit_of_plain_iteration_however_they_are_extended() {
        for limits in [&[40][..], &[7, 23, 40]] {
            let reference = reference("-0.5", "0.25", 1e-30, limits);
            assert_eq!((reference.end, reference.last_row()), (End::Open, 40));
            let mut z = Complex64::ZERO;
            for row in 0..=40 {
                assert!((z_at(&reference, row) - z).norm() < 1e-14, "row {row}");
                z = z * z + Complex64::new(-0.5, 0.25);
            }
        }
    }

    #[test]
    fn an_escaping_reference_ends_well_beyond_the_bailout() {
        let reference = reference("1", "0", 1e-30, &[1000]);
        assert_eq!(reference.end, End::Escaped);
        let orbit: Vec<f64> = (0..reference.row_count()).map(|row| z_at(&reference, row).re).collect();
        assert_eq!(orbit, [0.0, 1.0, 2.0, 5.0]);
    }

    #[test]
    fn a_nucleus_ends_after_one_period_with_a_rebase_to_its_start() {
        for (re, period) in [("-1", 2), ("-1.754877666246692760049508896358528691894606617772793", 3)] {
            let reference = reference(re, "0", 1e-30, &[1000]);
            assert!(matches!(reference.end, End::Periodic(_)), "{:?}", reference.end);
            assert_eq!(reference.last_row(), period);
            assert_eq!(reference.rebase_at(period).unwrap().target_row, 0);
        }
    }

    #[test]
    fn a_reference_ends_when_its_pixels_have_outgrown_it() {
        // The orbit of i falls on a repelling cycle.
        let wide = reference("0", "1", 1e-10, &[1000]);
        let narrow = reference("0", "1", 1e-30, &[1000]);
        assert!(matches!((wide.end, narrow.end), (End::Outgrown(_), End::Outgrown(_))));
        assert!(wide.last_row() < narrow.last_row());
    }

    #[test]
    fn a_bla_step_of_the_reference_equals_perturbation_step_by_step() {
        let reference = reference("-0.5", "0.25", 1e-30, &[100]);
        // At row 1, z is c, so the delta is the pixel delta.
        let pixel = Complex64::new(3e-20, -4e-20);
        let (step, end) = reference.bla.longest_step(1, 5e-20.into(), 5e-20.into()).unwrap();
        assert_eq!(end, 100);
        let stepped = (1..end).fold(pixel, |delta, row| (2.0 * z_at(&reference, row) + delta) * delta + pixel);
        let factor = |matrix: &Matrix| Complex64::new(matrix.entry(0, 0, 0), matrix.entry(1, 0, 0));
        let approximated = (factor(&step.by_state) + factor(&step.by_pixel)) * pixel;
        assert!((approximated - stepped).norm() < 1e-12 * stepped.norm());
        assert!(reference.bla.longest_step(1, 1e-3.into(), 1e-3.into()).is_none());
    }

    #[test]
    fn building_can_be_cancelled() {
        let cancel = Cancel::default();
        cancel.cancel();
        assert!(matches!(build("0", "1", 1e-30, &[1000], &cancel), Err(Error::Cancelled)));
    }
}
