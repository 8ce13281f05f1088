//! Where a map of the plane takes its points in the end.

use cardioid_compiler::{Cancel, Diagnostic};
use cardioid_scene::View;
use num_complex::Complex64;

use super::cloud::{Batch, Cloud, Plot, batches_for};
use crate::Grid;
use crate::scripts::batch::BatchFunction;

const ORBITS: usize = 128;
const HITS_PER_PIXEL: f64 = 3.0;

pub(super) struct Attractor {
    pub(super) map: BatchFunction,
    pub(super) home: View,
}

/// The steps that are plotted, after the `limit` that an orbit is given to settle.
pub(super) fn plotted_steps(limit: u64) -> u64 {
    limit.max(256)
}

impl Cloud for Attractor {
    fn pour(&self, batch: Batch, plot: &mut Plot, cancel: &Cancel) -> Result<(), Diagnostic> {
        let (mut random, center, height) = (batch.random(), self.home.center.to_complex(), self.home.height().to_f64());
        let mut caller = self.map.caller(random.f64().into(), cancel)?;
        for (argument, middle) in [center.re, center.im].into_iter().enumerate() {
            caller.argument_mut(argument)[..ORBITS].fill_with(|| middle + height * (random.f64() - 0.5));
        }
        for step in (0..batch.limit + plotted_steps(batch.limit)).take_while(|_| !cancel.is_cancelled()) {
            caller.call(ORBITS)?;
            (0..2).for_each(|part| caller.feed_back(part, part, ORBITS));
            let points =
                caller.result(0).iter().zip(caller.result(1)).take(if step < batch.limit { 0 } else { ORBITS });
            points.for_each(|(&x, &y)| plot.dot(plot.place_of(Complex64::new(x, y))));
        }
        Ok(())
    }

    fn batches(&self, grid: &Grid, limit: u64, hits: u64) -> u64 {
        let most = if self.map.is_compiled() { 100.0 } else { 1.0 };
        batches_for(grid, HITS_PER_PIXEL, [hits, ORBITS as u64 * plotted_steps(limit)], most)
    }
}
