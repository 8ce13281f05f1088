//! Pictures of how densely points fall.
//!
//! Any point can land in any tile, so the whole picture is exposed at once. The threads that ask for
//! its tiles share that work. Each batch of points has its own seed and hits are whole numbers, so the
//! result is the same whichever thread pours which.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};

use cardioid_compiler::{Cancel, Diagnostic, Ink};
use cardioid_scene::limits;
use num_complex::Complex64;

use crate::{Field, Grid, Rect};

/// What a hit adds, so that it can be shared among four pixels.
const HIT: u32 = 16;
/// The share of the lit pixels that are brighter than the palette's peak.
const HIGHLIGHTS: f64 = 0.003;

pub(crate) trait Cloud: Send + Sync {
    /// Plots one of a picture's batches of points. It may stop early if it is cancelled.
    fn pour(&self, batch: Batch, plot: &mut Plot, cancel: &Cancel) -> Result<(), Diagnostic>;

    /// How many batches make a good picture, when one gives so many hits.
    fn batches(&self, grid: &Grid, limit: u64, hits: u64) -> u64;

    /// From the density in each layer, where 1 is about the most.
    fn ink(&self, levels: &[f32]) -> Ink {
        let level = (1.0 + 200.0 * levels[0]).ln() / 201f32.ln();
        Ink::Palette { position: 0.26 + 0.24 * level.min(1.1), brightness: (1.4 * level.powf(0.6)).min(1.0) }
    }

    fn layers(&self) -> usize {
        1
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Batch<'g> {
    pub(super) grid: &'g Grid,
    pub(super) limit: u64,
    pub(super) number: u64,
    pub(super) of: u64,
    seed: u64,
}

impl Batch<'_> {
    pub(super) fn random(&self) -> fastrand::Rng {
        fastrand::Rng::with_seed(fastrand::Rng::with_seed(self.seed).u64(..) ^ self.number).fork()
    }
}

/// Enough batches for so many hits to a pixel, but no more than `most` times as many as if every point hit.
pub(super) fn batches_for(grid: &Grid, hits_per_pixel: f64, [hits, points]: [u64; 2], most: f64) -> u64 {
    let wanted = hits_per_pixel * f64::from(grid.size.width) * f64::from(grid.size.height);
    (wanted / (hits as f64).max(points as f64 / most)).ceil() as u64
}

/// Takes the points of a batch.
pub(crate) struct Plot<'e> {
    /// Empty while the hits are only being counted.
    bins: &'e [AtomicU32],
    size: [usize; 2],
    /// The place of the grid's centre, that centre, and the pixels that a step of 1 in the plane makes.
    frame: [Complex64; 3],
    hits: u64,
}

impl<'e> Plot<'e> {
    fn new(grid: &Grid, bins: &'e [AtomicU32]) -> Self {
        let (size, center) = ([grid.size.width, grid.size.height].map(|side| side as usize), grid.rounded_center);
        Self { bins, size, frame: [grid.places()(center), center, grid.right().to_complex().inv()], hits: 0 }
    }

    /// Right and down, in pixels.
    #[inline]
    pub(super) fn place_of(&self, point: Complex64) -> Complex64 {
        self.frame[0] + ((point - self.frame[1]) * self.frame[2]).conj()
    }

    /// Adds a point to the pixel that holds it, in the first so many layers.
    #[inline]
    pub(super) fn grain(&mut self, point: Complex64, layers: usize) {
        let (place, [width, height]) = (self.place_of(point), self.size);
        if (0.0..width as f64).contains(&place.re) && (0.0..height as f64).contains(&place.im) {
            self.hits += 1;
            (0..layers)
                .for_each(|layer| self.add((layer * height + place.im as usize) * width + place.re as usize, HIT));
        }
    }

    /// Shares a point among the pixels around its place, so that thin curves are smooth.
    #[inline]
    pub(super) fn dot(&mut self, place: Complex64) {
        let [width, height] = self.size;
        if !((-0.5..width as f64 + 0.5).contains(&place.re) && (-0.5..height as f64 + 0.5).contains(&place.im)) {
            return;
        }
        self.hits += 1;
        // In quarters of a pixel, from the middle of the one before the first.
        let [x, y] = [place.re, place.im].map(|part| (4.0 * part + 2.5) as usize);
        for (row, down) in [(y / 4, 4 - y % 4), (y / 4 + 1, y % 4)] {
            for (column, across) in [(x / 4, 4 - x % 4), (x / 4 + 1, x % 4)] {
                if across * down > 0 && (1..=width).contains(&column) && (1..=height).contains(&row) {
                    self.add((row - 1) * width + column - 1, (across * down) as u32);
                }
            }
        }
    }

    /// A bin stops short of overflowing.
    #[inline]
    fn add(&self, index: usize, amount: u32) {
        if let Some(bin) = self.bins.get(index).filter(|bin| bin.load(Relaxed) < 1 << 31) {
            bin.fetch_add(amount, Relaxed);
        }
    }
}

/// The pictures of a cloud that one stage has been asked for.
#[derive(Default)]
pub(crate) struct Exposures(Mutex<Vec<Arc<Exposure>>>);

struct Exposure {
    grid: Grid,
    bins: Vec<AtomicU32>,
    batches: u64,
    next_batch: AtomicU64,
    /// Each thread holds this for reading while it pours.
    pouring: RwLock<()>,
    fault: OnceLock<Diagnostic>,
    /// For each layer, the hits that count as the most.
    peaks: OnceLock<Vec<f32>>,
}

impl Exposures {
    /// Gives nothing if it was cancelled.
    pub(crate) fn tile(
        &self,
        cloud: &dyn Cloud,
        grid: &Grid,
        rect: Rect,
        [limit, seed]: [u64; 2],
        cancel: &Cancel,
    ) -> Result<Option<Field>, Diagnostic> {
        let grid = &grid.sample(0);
        let exposure = self.exposure(cloud, Batch { grid, limit, number: 0, of: 1, seed }, cancel)?;
        if exposure.peaks.get().is_none() {
            exposure.pour(cloud, Batch { grid, limit, number: 0, of: exposure.batches, seed }, cancel);
        }
        match exposure.fault.get() {
            _ if cancel.is_cancelled() => Ok(None),
            Some(fault) => Err(fault.clone()),
            None => Ok(Some(exposure.field(cloud, rect))),
        }
    }

    fn exposure(&self, cloud: &dyn Cloud, trial: Batch, cancel: &Cancel) -> Result<Arc<Exposure>, Diagnostic> {
        let (mut exposures, grid) = (self.0.lock().unwrap_or_else(PoisonError::into_inner), trial.grid);
        if let Some(exposure) = exposures.iter().find(|exposure| exposure.grid == *grid) {
            return Ok(exposure.clone());
        }
        let bins = u64::from(grid.size.width) * u64::from(grid.size.height) * cloud.layers() as u64;
        if 4 * bins > limits::DENSITY_BYTES {
            let most = limits::DENSITY_BYTES / 4 / cloud.layers() as u64 / 1_000_000;
            return Err(Diagnostic::new(format!("a picture of a density may have up to {most} million pixels")));
        }
        let mut plot = Plot::new(grid, &[]);
        cloud.pour(trial, &mut plot, cancel)?;
        let (batches, bins) = (cloud.batches(grid, trial.limit, plot.hits), (0..bins).map(|_| 0.into()).collect());
        let (next_batch, pouring, fault, peaks) = Default::default();
        exposures.push(Exposure { grid: grid.clone(), bins, batches, next_batch, pouring, fault, peaks }.into());
        Ok(exposures[exposures.len() - 1].clone())
    }
}

impl Exposure {
    /// Takes batches while there are any, and then waits for the other threads to finish theirs.
    fn pour(&self, cloud: &dyn Cloud, batch: Batch, cancel: &Cancel) {
        let (pouring, mut plot) = (self.pouring.read(), Plot::new(&self.grid, &self.bins));
        let numbers = std::iter::repeat_with(|| self.next_batch.fetch_add(1, Relaxed));
        for number in
            numbers.take_while(|&number| number < self.batches && !cancel.is_cancelled() && self.fault.get().is_none())
        {
            if let Err(fault) = cloud.pour(Batch { number, ..batch }, &mut plot, cancel) {
                self.fault.get_or_init(|| fault);
            }
        }
        drop(pouring);
        drop(self.pouring.write());
    }

    fn field(&self, cloud: &dyn Cloud, rect: Rect) -> Field {
        let [width, height] = [self.grid.size.width, self.grid.size.height].map(|side| side as usize);
        let layers = || self.bins.chunks(width * height);
        let (peaks, mut levels) = (self.peaks.get_or_init(|| layers().map(peak).collect()), Vec::new());
        let ink = |(x, y): (i64, i64)| {
            let index = ((0..width as i64).contains(&x) && (0..height as i64).contains(&y))
                .then(|| y as usize * width + x as usize)?;
            levels.clear();
            levels.extend(layers().zip(peaks).map(|(layer, peak)| layer[index].load(Relaxed) as f32 / peak));
            levels.iter().any(|&level| level > 0.0).then(|| cloud.ink(&levels))
        };
        Field::inked(rect, rect.pixels().map(ink))
    }
}

fn peak(bins: &[AtomicU32]) -> f32 {
    // An odd stride does not keep to a few columns.
    let sampled = bins.iter().step_by((bins.len() >> 21) | 1).map(|bin| bin.load(Relaxed));
    let mut lit: Vec<u32> = sampled.filter(|&hits| hits > 0).collect();
    let rank = (lit.len() as f64 * (1.0 - HIGHLIGHTS)) as usize;
    if lit.is_empty() { 1.0 } else { *lit.select_nth_unstable(rank).1 as f32 }
}
