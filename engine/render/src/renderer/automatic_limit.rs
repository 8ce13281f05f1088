//! Chooses an iteration limit by trying some on a coarse grid.

use std::ops::RangeInclusive;

use cardioid_scene::{Cancel, Error, Limit};

use super::route::Route;
use super::setup::Renderer;
use crate::field::Field;
use crate::gpu::device::Device;
use crate::grid::Grid;

/// The limits tried are this times a power of [`GROWTH`].
const LEAST_LIMIT: u64 = 1000;
const GROWTH: u64 = 4;
/// A limit is too low if this share of the pixels escapes later than the limit before it.
const LATE_SHARE: f64 = 0.002;
/// Or, for a few limits more, if this share is neither out nor known to be in.
const UNDECIDED_SHARE: f64 = 0.05;

impl Renderer {
    /// The renderer's own iteration limit, or if that is automatic, the one that suits `grid`.
    pub fn limit_for(&self, grid: &Grid, cancel: &Cancel, progress: &dyn Fn(u64)) -> Result<u64, Error> {
        match self.iteration.limit {
            Limit::Fixed(steps) => Ok(steps),
            Limit::Automatic(_) => self.automatic_limit(grid, 0..=u64::MAX, cancel, progress),
        }
    }

    /// An iteration limit that leaves no false black regions in `grid`. It starts from the low end of `range`, such as
    /// the limit of the view before, and never goes past the other. `progress` is as for [`Self::prepare`].
    pub fn automatic_limit(
        &self,
        grid: &Grid,
        range: RangeInclusive<u64>,
        cancel: &Cancel,
        progress: &dyn Fn(u64),
    ) -> Result<u64, Error> {
        // Trials would take an interpreter as long as the picture.
        let Route::Compiled(_) = self.route else { return Ok(LEAST_LIMIT) };
        let (trial, rect) = grid.as_one_tile();
        // Counts can grow with the square of the depth, and faster beside a cusp.
        let plausible_count = LEAST_LIMIT * (grid.depth() as u64).pow(2) / 4;
        let mut limit = limit_above(plausible_count.min(*range.start()));
        let highest = *range.end();
        loop {
            let field = self.prepare_on(&Device::Cpu, grid, limit, cancel, progress)?.tile(&trial, rect, cancel)?;
            let found = Trial::of(&field, limit);
            let (Some(least), Some(most)) = (found.counts.first(), found.counts.last()) else {
                if found.undecided == 0.0 || limit >= plausible_count || limit * GROWTH > highest {
                    return Ok(LEAST_LIMIT);
                }
                limit *= GROWTH;
                continue;
            };
            let is_too_low = found.late > LATE_SHARE
                || (found.undecided > UNDECIDED_SHARE && limit < most.saturating_mul(GROWTH.pow(2)));
            if found.undecided == 0.0
                || !is_too_low
                || limit >= plausible_count.max(least * GROWTH.pow(3))
                || limit * GROWTH > highest
            {
                return Ok(found.enough(limit).min(highest));
            }
            limit *= GROWTH;
        }
    }
}

/// The lowest of the limits tried that is at least `count`.
fn limit_above(count: u64) -> u64 {
    std::iter::successors(Some(LEAST_LIMIT), |limit| limit.checked_mul(GROWTH))
        .find(|&limit| limit >= count)
        .unwrap_or(LEAST_LIMIT)
}

/// What a trial found. Shares are of all its pixels.
struct Trial {
    /// The counts of the pixels that escaped, in order.
    counts: Vec<u64>,
    /// The share that escaped later than the limit before this one.
    late: f64,
    /// The share that neither escaped nor is known never to.
    undecided: f64,
    pixels: usize,
}

impl Trial {
    fn of(field: &Field, limit: u64) -> Self {
        let mut counts: Vec<u64> = field.counts().flatten().collect();
        let pixels = field.rect.area();
        counts.sort_unstable();
        let share = |count: usize| count as f64 / pixels as f64;
        let late = share(counts.iter().filter(|&&count| count > limit / GROWTH).count());
        let undecided = share(pixels.saturating_sub(counts.len() + field.periodic));
        Self { late, undecided, counts, pixels }
    }

    /// The lowest limit at which few pixels are late. It is at most the next above that `tried`, which leaves room
    /// for the pixels that the trial missed.
    fn enough(&self, tried: u64) -> u64 {
        let spared = (self.pixels as f64 * LATE_SHARE) as usize;
        let index = if self.counts.len() > 4 * spared { self.counts.len() - 1 - spared } else { self.counts.len() - 1 };
        limit_above(self.counts[index] * GROWTH).min(tried * GROWTH)
    }
}

#[cfg(test)]
mod tests {
    use cardioid_numbers::Point;
    use cardioid_scene::{Fractal, Iteration, Size, Source, View};

    use super::*;
    use crate::grid::Rect;

    fn limit_at(re: &str, range: RangeInclusive<u64>) -> u64 {
        let cancel = Cancel::default();
        let fractal = Fractal::compile(Source::formula("z^2 + c"), 0, &cancel).unwrap();
        let iteration = Iteration { limit: Limit::default(), bailout: 2.0, julia: None };
        let view = View { center: Point::parse(re, "0").unwrap(), zoom: "1e12".parse().unwrap(), ..View::default() };
        let grid = Grid::new(&view, Size { width: 8, height: 8 });
        Renderer::new(&fractal, &iteration).unwrap().automatic_limit(&grid, range, &cancel, &|_| {}).unwrap()
    }

    #[test]
    fn the_limit_rises_beside_the_cusp_but_not_past_its_range() {
        // At ¼ + ε an orbit takes about π / √ε steps, and 3142 is more than a quarter of 4000.
        assert_eq!(limit_at("0.250001", 0..=u64::MAX), 16_000);
        assert_eq!(limit_at("0.250001", 0..=5000), 5000);
    }

    #[test]
    fn a_view_that_is_all_outside_or_all_inside_gets_the_least_limit() {
        assert_eq!(limit_at("1", 0..=u64::MAX), LEAST_LIMIT);
        assert_eq!(limit_at("-0.1", 0..=u64::MAX), LEAST_LIMIT);
    }

    #[test]
    fn one_late_pixel_in_a_thousand_does_not_raise_the_limit() {
        let enough = |late: usize| {
            let counts = (0..1000).map(|pixel| if pixel < late { 900 } else { 100 }).collect();
            Trial::of(&Field::new(Rect::new(0, 0, 50, 20), counts, vec![0.0; 1000], 0), 1000).enough(1000)
        };
        assert_eq!([enough(1), enough(10)], [1000, 4000]);
    }
}
