//! Chooses an iteration limit by trying some on a coarse grid.

use std::ops::RangeInclusive;

use cardioid_scene::{Cancel, Error, Limit};

use super::{Renderer, Route};
use crate::{Device, Field, Grid};

/// The limits tried are this times a power of [`RUNG`].
const LEAST: u64 = 1000;
const RUNG: u64 = 4;
/// A limit is too low if this share of the pixels needs its last rung.
const LATE_SHARE: f64 = 0.002;
/// Or, for a few rungs more, if this share is neither out nor known to be in.
const UNDECIDED_SHARE: f64 = 0.05;

impl Renderer {
    /// The renderer's own iteration limit, or if that is automatic, the one that suits `grid`.
    pub fn limit_for(&self, grid: &Grid, cancel: &Cancel, progress: &dyn Fn(u64)) -> Result<u64, Error> {
        match self.iteration.limit {
            Limit::Fixed(steps) => Ok(steps),
            Limit::Automatic(_) => self.automatic_limit(grid, 0..=u64::MAX, cancel, progress),
        }
    }

    /// An iteration limit that leaves no false black regions in `grid`. It starts from the low end of
    /// `range`, such as the limit of the view before, and never goes past the other. `progress` is as for [`Self::prepare`].
    pub fn automatic_limit(
        &self,
        grid: &Grid,
        range: RangeInclusive<u64>,
        cancel: &Cancel,
        progress: &dyn Fn(u64),
    ) -> Result<u64, Error> {
        // Trials would take an interpreter as long as the picture.
        let Route::Compiled(_) = self.route else { return Ok(LEAST) };
        let (trial, rect) = grid.as_one_tile();
        // Counts can grow with the square of the depth, and faster beside a cusp.
        let patience = LEAST * (grid.depth() as u64).pow(2) / 4;
        let (mut limit, highest) = (rung_above(patience.min(*range.start())), *range.end());
        loop {
            let found = Trial::of(
                &self.prepare_on(&Device::Cpu, grid, limit, cancel, progress)?.tile(&trial, rect, cancel)?,
                limit,
            );
            let (Some(least), Some(most)) = (found.counts.first(), found.counts.last()) else {
                if found.undecided == 0.0 || limit >= patience || limit * RUNG > highest {
                    return Ok(LEAST);
                }
                limit *= RUNG;
                continue;
            };
            let is_too_low = found.late > LATE_SHARE
                || (found.undecided > UNDECIDED_SHARE && limit < most.saturating_mul(RUNG.pow(2)));
            if found.undecided == 0.0
                || !is_too_low
                || limit >= patience.max(least * RUNG.pow(3))
                || limit * RUNG > highest
            {
                return Ok(found.enough(limit).min(highest));
            }
            limit *= RUNG;
        }
    }
}

fn rung_above(count: u64) -> u64 {
    std::iter::successors(Some(LEAST), |limit| limit.checked_mul(RUNG)).find(|&limit| limit >= count).unwrap_or(LEAST)
}

/// What a trial found. Shares are of all its pixels.
struct Trial {
    /// Of the pixels that escaped, in order.
    counts: Vec<u64>,
    late: f64,
    undecided: f64,
    pixels: usize,
}

impl Trial {
    fn of(field: &Field, limit: u64) -> Self {
        let (mut counts, pixels): (Vec<u64>, _) = (field.counts().flatten().collect(), field.rect.area());
        counts.sort_unstable();
        let share = |count: usize| count as f64 / pixels as f64;
        let late = share(counts.iter().filter(|&&count| count > limit / RUNG).count());
        let undecided = share(pixels.saturating_sub(counts.len() + field.periodic));
        Self { late, undecided, counts, pixels }
    }

    /// The lowest limit whose last rung few pixels need. It is at most one rung above that `tried`,
    /// which leaves room for the pixels that the trial missed.
    fn enough(&self, tried: u64) -> u64 {
        let spared = (self.pixels as f64 * LATE_SHARE) as usize;
        let index = if self.counts.len() > 4 * spared { self.counts.len() - 1 - spared } else { self.counts.len() - 1 };
        rung_above(self.counts[index] * RUNG).min(tried * RUNG)
    }
}
