//! The histogram of a cloud: how densely its points fall.
//!
//! Any point can land in any tile, so the whole histogram is filled at once. The threads that ask for
//! its tiles share that work. Each batch of points has its own seed and hits are whole numbers, so the
//! result is the same whichever thread plots which.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};

use cardioid_compiler::Diagnostic;
use cardioid_scene::{Cancel, Cancelled, limits};

use super::cloud::{Batch, Cloud, Plotter};
use crate::field::Field;
use crate::grid::{Grid, Rect};
use crate::scripts::error::ScriptError;

/// The share of the lit pixels that are brighter than the palette's peak.
const HIGHLIGHTS: f64 = 0.003;

/// The histograms that one prepared view has been asked for: one for each grid.
#[derive(Default)]
pub(crate) struct Histograms(Mutex<Vec<Arc<Histogram>>>);

struct Histogram {
    grid: Grid,
    bins: Vec<AtomicU32>,
    batches: u64,
    next_batch: AtomicU64,
    /// Each thread holds this for reading while it plots.
    plotting: RwLock<()>,
    fault: OnceLock<Diagnostic>,
    /// For each layer, the hits that count as the most.
    peaks: OnceLock<Vec<f32>>,
}

impl Histograms {
    pub(crate) fn tile(
        &self,
        cloud: &dyn Cloud,
        grid: &Grid,
        rect: Rect,
        limit: u64,
        seed: u64,
        cancel: &Cancel,
    ) -> Result<Field, ScriptError> {
        let grid = &grid.sample(0);
        let histogram = self.histogram(cloud, Batch { grid, limit, number: 0, total: 1, seed }, cancel)?;
        if histogram.peaks.get().is_none() {
            histogram.fill(cloud, Batch { grid, limit, number: 0, total: histogram.batches, seed }, cancel)?;
        }
        cancel.check()?;
        match histogram.fault.get() {
            Some(fault) => Err(fault.clone().into()),
            None => Ok(histogram.field(cloud, rect)),
        }
    }

    /// Finds or makes the histogram of a grid. The hits of a `trial` batch say how many batches a new one needs.
    fn histogram(&self, cloud: &dyn Cloud, trial: Batch, cancel: &Cancel) -> Result<Arc<Histogram>, ScriptError> {
        let mut histograms = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let grid = trial.grid;
        if let Some(histogram) = histograms.iter().find(|histogram| histogram.grid == *grid) {
            return Ok(histogram.clone());
        }
        let bins = u64::from(grid.size.width) * u64::from(grid.size.height) * cloud.layers() as u64;
        if 4 * bins > limits::DENSITY_BYTES {
            let most = limits::DENSITY_BYTES / 4 / cloud.layers() as u64 / 1_000_000;
            return Err(Diagnostic::new(format!("a picture of a density may have up to {most} million pixels")).into());
        }
        let mut plotter = Plotter::new(grid, &[]);
        cloud.plot_batch(trial, &mut plotter, cancel)?;
        let histogram = Arc::new(Histogram {
            grid: grid.clone(),
            bins: (0..bins).map(|_| 0.into()).collect(),
            batches: cloud.batches(grid, trial.limit, plotter.hits),
            next_batch: AtomicU64::new(0),
            plotting: RwLock::new(()),
            fault: OnceLock::new(),
            peaks: OnceLock::new(),
        });
        histograms.push(histogram.clone());
        Ok(histogram)
    }
}

impl Histogram {
    /// Takes batches while there are any, and then waits for the other threads to finish theirs.
    fn fill(&self, cloud: &dyn Cloud, batch: Batch, cancel: &Cancel) -> Result<(), Cancelled> {
        self.plot_batches(cloud, batch, cancel)?;
        // The lock can be had for writing only once no thread is plotting.
        let _all_done = self.plotting.write();
        Ok(())
    }

    fn plot_batches(&self, cloud: &dyn Cloud, batch: Batch, cancel: &Cancel) -> Result<(), Cancelled> {
        let _plotting = self.plotting.read();
        let mut plotter = Plotter::new(&self.grid, &self.bins);
        loop {
            let number = self.next_batch.fetch_add(1, Relaxed);
            if number >= self.batches || self.fault.get().is_some() {
                return Ok(());
            }
            cancel.check()?;
            match cloud.plot_batch(Batch { number, ..batch }, &mut plotter, cancel) {
                Ok(()) => {}
                Err(ScriptError::Cancelled) => return Err(Cancelled),
                Err(ScriptError::Fault(fault)) => {
                    self.fault.get_or_init(|| fault);
                }
            }
        }
    }

    fn field(&self, cloud: &dyn Cloud, rect: Rect) -> Field {
        let [width, height] = [self.grid.size.width, self.grid.size.height].map(|side| side as usize);
        let layers = || self.bins.chunks(width * height);
        let peaks = self.peaks.get_or_init(|| layers().map(peak).collect());
        let mut levels = Vec::new();
        let pixel_color = |(x, y): (i64, i64)| {
            let index = ((0..width as i64).contains(&x) && (0..height as i64).contains(&y))
                .then(|| y as usize * width + x as usize)?;
            levels.clear();
            levels.extend(layers().zip(peaks).map(|(layer, peak)| layer[index].load(Relaxed) as f32 / peak));
            levels.iter().any(|&level| level > 0.0).then(|| cloud.color(&levels))
        };
        Field::from_colors(rect, rect.pixels().map(pixel_color))
    }
}

/// The hits that all but the highlights of a layer stay below, judged from a sample of its bins.
fn peak(bins: &[AtomicU32]) -> f32 {
    // An odd stride does not keep to a few columns.
    let sampled = bins.iter().step_by((bins.len() >> 21) | 1).map(|bin| bin.load(Relaxed));
    let mut lit: Vec<u32> = sampled.filter(|&hits| hits > 0).collect();
    let rank = (lit.len() as f64 * (1.0 - HIGHLIGHTS)) as usize;
    if lit.is_empty() { 1.0 } else { *lit.select_nth_unstable(rank).1 as f32 }
}
