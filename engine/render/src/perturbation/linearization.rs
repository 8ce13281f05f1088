//! One step of the reference, linearized: its Jacobians, how far they hold, and the BLA step that they make.

use cardioid_kernel::Workspace;
use cardioid_numbers::{Big, FloatExp, length};
use smallvec::SmallVec;

use super::bla::BlaStep;
use super::matrix::Matrix;
use super::model::PerturbedProgram;
use super::reference::RowNote;
use super::taylor::{self, TaylorStep};
use crate::accumulators::Updates;

/// The error, relative to a delta, that BLA may make at each row.
const BLA_ERROR: f64 = 1.0 / (1u64 << 30) as f64;
/// Beyond this size of a delta, terms of the third order could matter.
pub(super) const MAX_VALIDITY_RADIUS: f64 = 1e-6;
/// A step's terms cancel if its slope is less than this share of the sum of theirs.
const CANCELLATION: f64 = 1e-4;
/// A row is near-critical if its slope, or its distance from a critical point, is less than these.
const NEAR_CRITICAL_SLOPE: f64 = 1e-4;
const NEAR_CRITICAL_DISTANCE: f64 = 1e-6;

/// A step of the exact orbit.
pub(super) struct ExactStep {
    /// The state that it starts from.
    pub(super) state: Vec<Big>,
    /// The reference values, which begin with that state.
    pub(super) values: Vec<FloatExp>,
}

pub(super) struct Linearization {
    by_state: Matrix,
    by_pixel: Matrix,
    /// Bounds on the terms of the second order: in all the deltas, and in the pixel delta alone.
    curvature: FloatExp,
    pixel_curvature: FloatExp,
    /// The size of a delta that reaches the nearest fold or cut.
    clearance: FloatExp,
    /// About how far `z` is from a point where the step is critical or singular.
    pub(super) critical_distance: FloatExp,
    /// Whether the step shrinks a delta so much that it may underflow or cancel. That is far nearer a critical point
    /// than a pass must be to get a rebase.
    pub(super) is_near_critical: bool,
}

impl Linearization {
    /// Linearizes a step, and puts its Taylor polynomial in `note` if its terms cancel. `columns` are those of the
    /// exact program, at any row.
    pub(super) fn new(
        model: &PerturbedProgram,
        exact: &ExactStep,
        columns: &[Big],
        bits: usize,
        note: &mut RowNote,
        workspace: &mut Workspace<FloatExp>,
    ) -> Self {
        let dimension = model.dimension();
        let mut results: SmallVec<[FloatExp; 16]> =
            model.slopes_and_bounds.run(&[], &exact.values, 0, workspace).copied().collect();
        let slopes = dimension * (dimension + 2);
        let [gain, z_curvature, curvature, clearance, pixel_curvature] = results[slopes..] else {
            unreachable!("five bounds follow the slopes");
        };
        let slope_of_z = |results: &[FloatExp]| {
            results.chunks(dimension).take(dimension).map(|by| length(&by[..2])).fold(FloatExp::ZERO, FloatExp::max)
        };
        let mut slope = slope_of_z(&results);
        if slope < gain * CANCELLATION && gain.is_finite() {
            let mut columns = columns.to_vec();
            columns[..dimension].clone_from_slice(&exact.state);
            let coefficients = model.expansion().coefficients(&columns, bits);
            if coefficients.iter().all(|coefficient| coefficient.is_finite()) {
                results[..slopes].copy_from_slice(&coefficients[..slopes]);
                slope = slope_of_z(&results);
                let radius = clearance.min(gain / z_curvature * taylor::MAX_RADIUS).min(taylor::MAX_RADIUS.into());
                note.taylor = Some(TaylorStep { coefficients, radius });
            }
        }
        let critical_distance = if slope.is_zero() { FloatExp::ZERO } else { slope / z_curvature };
        let (by_state, by_pixel) = results[..slopes].split_at(dimension * dimension);
        Self {
            by_state: Matrix::new(dimension, by_state),
            by_pixel: Matrix::new(dimension, by_pixel),
            curvature,
            pixel_curvature,
            clearance,
            critical_distance,
            is_near_critical: note.taylor.is_some()
                || slope < NEAR_CRITICAL_SLOPE.into()
                || critical_distance < NEAR_CRITICAL_DISTANCE.into(),
        }
    }

    /// The BLA step over this one row. It is valid only below `check_radius`, so it skips nothing that must be checked.
    pub(super) fn bla_step(&self, model: &PerturbedProgram, check_radius: FloatExp, accumulators: Updates) -> BlaStep {
        let slope = self.by_state.norm();
        let pixel_slope = self.by_pixel.norm();
        let radius = check_radius.min(self.clearance).min(MAX_VALIDITY_RADIUS.into());
        let is_sound =
            slope > FloatExp::ZERO && [slope, pixel_slope, self.curvature].iter().all(|value| value.is_finite());
        let inverse_state_radius = if is_sound {
            (FloatExp::ONE / radius).max(self.curvature / slope / BLA_ERROR)
        } else {
            f64::INFINITY.into()
        };
        let inverse_pixel_radius = inverse_state_radius.max(self.pixel_curvature / pixel_slope / BLA_ERROR);
        BlaStep {
            by_state: self.by_state.clone(),
            by_pixel: self.by_pixel.clone(),
            inverse_state_radius,
            inverse_pixel_radius: if model.step_uses_pixel { inverse_pixel_radius } else { FloatExp::ZERO },
            accumulators,
        }
    }
}
