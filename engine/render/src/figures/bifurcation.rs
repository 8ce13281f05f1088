//! A map of the line, against its parameter: where it takes x in the end, or its Lyapunov exponent.

use cardioid_compiler::PixelColor;
use cardioid_scene::Cancel;
use num_complex::Complex64;

use super::attractor::plotted_steps;
use super::cloud::{Batch, Cloud, Plotter, batches_for};
use crate::grid::Grid;
use crate::scripts::batch::{BatchFunction, Caller};
use crate::scripts::error::ScriptError;

const ORBITS: usize = 128;
const HITS_PER_PIXEL: f64 = 12.0;
/// The values of the parameter to a pixel, in the curve of the exponent.
const EXPONENTS_PER_PIXEL: u64 = 4;
/// The step in x over which a slope is measured.
const NUDGE: f64 = 1e-7;
/// So many slopes are multiplied together for each logarithm that is taken.
const SLOPES_PER_LOG: u64 = 8;

pub(crate) struct Bifurcation {
    pub(crate) family: BatchFunction,
    pub(crate) x0: f64,
}

/// The curve of a family's Lyapunov exponent.
pub(crate) struct Exponent(pub(crate) Bifurcation);

/// The least real part that a grid shows, and how far the rest reach from there.
fn breadth(grid: &Grid) -> [f64; 2] {
    let right = grid.right().to_complex();
    let breadth = right.re.abs() * f64::from(grid.size.width) + right.im.abs() * f64::from(grid.size.height);
    [grid.center().re.to_f64() - breadth / 2.0, breadth]
}

impl Bifurcation {
    /// Runs an orbit for each of the parameters, for as many steps as the limit.
    fn settle(&self, parameters: &[f64], batch: Batch, cancel: &Cancel) -> Result<Caller<'_>, ScriptError> {
        let mut caller = self.family.caller(batch.random().f64().into(), cancel)?;
        caller.argument_mut(0)[..ORBITS].fill(self.x0);
        caller.argument_mut(1)[..ORBITS].copy_from_slice(parameters);
        for _ in 0..batch.limit {
            cancel.check()?;
            caller.call(ORBITS)?;
            caller.feed_back(0, 0, ORBITS);
        }
        Ok(caller)
    }
}

impl Cloud for Bifurcation {
    fn plot_batch(&self, batch: Batch, plotter: &mut Plotter, cancel: &Cancel) -> Result<(), ScriptError> {
        // The batches interleave, so that together they are evenly spaced.
        let [least, breadth] = breadth(batch.grid);
        let shift = (batch.number as f64 + 0.5) / batch.total as f64;
        let parameters: [f64; ORBITS] =
            std::array::from_fn(|orbit| least + breadth * (orbit as f64 + shift) / ORBITS as f64);
        let mut caller = self.settle(&parameters, batch, cancel)?;
        for _ in 0..plotted_steps(batch.limit) {
            cancel.check()?;
            caller.call(ORBITS)?;
            caller.feed_back(0, 0, ORBITS);
            for (&a, &x) in parameters.iter().zip(caller.result(0)) {
                plotter.splat(plotter.place_of(Complex64::new(a, x)));
            }
        }
        Ok(())
    }

    fn batches(&self, grid: &Grid, limit: u64, hits: u64) -> u64 {
        let (per_pixel, most) = if self.family.is_compiled() { (HITS_PER_PIXEL, 20.0) } else { (1.0, 1.0) };
        let to_fill_columns = (3 * u64::from(grid.size.width)).div_ceil(ORBITS as u64);
        batches_for(grid, per_pixel, [hits, ORBITS as u64 * plotted_steps(limit)], most).max(to_fill_columns)
    }

    /// The lines of the cycles are far denser than the chaos, and would leave it dark.
    fn color(&self, levels: &[f32]) -> PixelColor {
        let level = ((1.0 + 300.0 * levels[0]).ln() / 100f32.ln()).min(1.0);
        PixelColor::Palette { position: 0.12 + 0.38 * level, brightness: (2.5 * level).min(1.0) }
    }
}

impl Cloud for Exponent {
    fn plot_batch(&self, batch: Batch, plotter: &mut Plotter, cancel: &Cancel) -> Result<(), ScriptError> {
        // Each batch begins where the one before it ends.
        let [least, breadth] = breadth(batch.grid);
        let gaps = (ORBITS - 1) as f64;
        let parameter = |orbit| least + breadth * (batch.number as f64 + orbit as f64 / gaps) / batch.total as f64;
        let parameters: [f64; ORBITS] = std::array::from_fn(parameter);
        let mut caller = self.0.settle(&parameters, batch, cancel)?;
        let mut sums = [0.0; ORBITS];
        // A second set of lanes runs just beside the first.
        caller.argument_mut(1).copy_within(..ORBITS, ORBITS);
        let steps = 4 * plotted_steps(batch.limit);
        for _ in 0..steps / SLOPES_PER_LOG {
            cancel.check()?;
            let mut products = [1.0f64; ORBITS];
            for _ in 0..SLOPES_PER_LOG {
                let (xs, beside) = caller.argument_mut(0).split_at_mut(ORBITS);
                for (beside, x) in beside.iter_mut().zip(xs) {
                    *beside = *x + NUDGE;
                }
                caller.call(2 * ORBITS)?;
                caller.feed_back(0, 0, ORBITS);
                let (xs, beside) = caller.result(0).split_at(ORBITS);
                for (product, (x, beside)) in products.iter_mut().zip(xs.iter().zip(beside)) {
                    *product *= (beside - x) / NUDGE;
                }
            }
            for (sum, product) in sums.iter_mut().zip(products) {
                *sum += (product.abs() + 1e-300).ln();
            }
        }
        let places: Vec<Complex64> = parameters
            .iter()
            .zip(sums)
            .map(|(&a, sum)| {
                plotter.place_of(Complex64::new(a, sum / (steps / SLOPES_PER_LOG * SLOPES_PER_LOG) as f64))
            })
            .collect();
        for &ends in places.array_windows() {
            stroke(plotter, ends, batch.grid);
        }
        // A dotted line marks zero, above which is chaos.
        let axis = [parameters[0], parameters[ORBITS - 1]].map(|a| plotter.place_of(a.into()));
        for index in 0..4 {
            plotter.splat(axis[0] + (axis[1] - axis[0]) * f64::from(index) / 4.0);
        }
        Ok(())
    }

    fn batches(&self, grid: &Grid, _: u64, _: u64) -> u64 {
        (EXPONENTS_PER_PIXEL * u64::from(grid.size.width)).div_ceil(ORBITS as u64 - 1)
    }
}

/// A line between two places, as dots a quarter of a pixel apart.
fn stroke(plotter: &mut Plotter, [from, to]: [Complex64; 2], grid: &Grid) {
    let length = (to - from).norm();
    if !length.is_finite() {
        return;
    }
    let reach = f64::from(grid.size.width + grid.size.height);
    // Only the part that can be in the picture.
    let nearest = -(from * (to - from).conj()).re / length;
    let (first, last) = ((nearest - reach).max(0.0), (nearest + reach).min(length));
    for index in 0..(4.0 * (last - first)).ceil() as usize {
        plotter.splat(from + (to - from) * (first + index as f64 / 4.0) / length);
    }
}
