//! Gets a reference orbit ready for a view, by reusing, extending or replacing the last one.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use cardioid_numbers::FloatExp;
use cardioid_scene::{Cancel, Error};

use super::model::PerturbedProgram;
use super::reference::Reference;
use super::reference_builder::ReferenceBuilder;
use crate::grid::Grid;

/// Bits of a reference beyond those that tell its pixels apart: the fewest that will do, and how
/// many a new one gets, so that it lasts through a dive.
const GUARD_BITS: usize = 40;
const NEW_GUARD_BITS: usize = 104;
/// A reference further off than this many pixels costs the deltas too many of their bits.
const MAX_REFERENCE_PIXELS: f64 = 32_768.0;

/// A reference that is ready for a view.
pub(crate) struct PreparedReference {
    pub(super) reference: Arc<Reference>,
    /// The precision and the width of a pixel that the references of glitched pixels are built for.
    pub(super) bits: usize,
    pub(super) pitch: FloatExp,
    /// Whether many pixels have had to be iterated in big floats.
    pub(crate) is_slow: AtomicBool,
}

/// The builder of the last reference, which later views use and extend.
#[derive(Default)]
pub(super) struct ReferenceCache(Mutex<Option<ReferenceBuilder>>);

impl ReferenceCache {
    /// A reference for `grid`, which goes on until pixels of width `pitch` no longer need it. `progress` hears of its
    /// length.
    pub(super) fn prepare(
        &self,
        model: &PerturbedProgram,
        grid: &Grid,
        pitch: FloatExp,
        limit: u64,
        cancel: &Cancel,
        progress: &dyn Fn(u64),
    ) -> Result<PreparedReference, Error> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let depth = grid.depth();
        if let Some(builder) = &*kept {
            let distance = (&builder.reference.point - grid.center()).length();
            if builder.bits < depth + GUARD_BITS || distance > grid.pitch * MAX_REFERENCE_PIXELS {
                *kept = None;
            }
        }
        let builder = kept
            .get_or_insert_with(|| ReferenceBuilder::new(model, grid.exact_point(grid.focus), depth + NEW_GUARD_BITS));
        loop {
            builder.extend(model, pitch, limit, cancel, progress)?;
            // Only the finished orbit shows how many bits it needed. With too few, it is built again.
            let lost_bits = (-builder.contraction().log2()).min((model.order - 1.0) * depth as f64) as usize;
            if builder.bits >= depth + lost_bits + GUARD_BITS {
                return Ok(PreparedReference {
                    reference: builder.reference.clone(),
                    bits: builder.bits,
                    pitch: grid.pitch,
                    is_slow: false.into(),
                });
            }
            *builder =
                ReferenceBuilder::new(model, builder.reference.point.clone(), depth + lost_bits + NEW_GUARD_BITS);
        }
    }
}
