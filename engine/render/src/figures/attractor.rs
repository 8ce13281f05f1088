//! Where a map of the plane takes its points in the end.

use cardioid_scene::{Cancel, View};
use num_complex::Complex64;

use super::cloud::{Batch, Cloud, Plotter, batches_for};
use crate::grid::Grid;
use crate::scripts::batch::BatchFunction;
use crate::scripts::error::ScriptError;

const ORBITS: usize = 128;
const HITS_PER_PIXEL: f64 = 3.0;

pub(crate) struct Attractor {
    pub(crate) map: BatchFunction,
    /// The view that the points set out from.
    pub(crate) home: View,
}

/// The steps that are plotted, after the `limit` that an orbit is given to settle.
pub(super) fn plotted_steps(limit: u64) -> u64 {
    limit.max(256)
}

impl Cloud for Attractor {
    fn plot_batch(&self, batch: Batch, plotter: &mut Plotter, cancel: &Cancel) -> Result<(), ScriptError> {
        let mut random = batch.random();
        let center = self.home.center.to_complex();
        let height = self.home.height().to_f64();
        let mut caller = self.map.caller(random.f64().into(), cancel)?;
        for (argument, middle) in [center.re, center.im].into_iter().enumerate() {
            caller.argument_mut(argument)[..ORBITS].fill_with(|| middle + height * (random.f64() - 0.5));
        }
        for step in 0..batch.limit + plotted_steps(batch.limit) {
            cancel.check()?;
            caller.call(ORBITS)?;
            for part in 0..2 {
                caller.feed_back(part, part, ORBITS);
            }
            if step >= batch.limit {
                for (&x, &y) in caller.result(0).iter().zip(caller.result(1)).take(ORBITS) {
                    plotter.splat(plotter.place_of(Complex64::new(x, y)));
                }
            }
        }
        Ok(())
    }

    fn batches(&self, grid: &Grid, limit: u64, hits: u64) -> u64 {
        let most = if self.map.is_compiled() { 100.0 } else { 1.0 };
        batches_for(grid, HITS_PER_PIXEL, [hits, ORBITS as u64 * plotted_steps(limit)], most)
    }
}
