//! Figures that are clouds of points, and how their points are plotted.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cardioid_compiler::PixelColor;
use cardioid_scene::Cancel;
use num_complex::Complex64;

use crate::grid::Grid;
use crate::scripts::error::ScriptError;

/// What a hit adds, so that it can be shared among four pixels.
const HIT: u32 = 16;
/// A bin takes no more hits past this, so that it never overflows.
const FULL_BIN: u32 = 1 << 31;

pub(crate) trait Cloud: Send + Sync {
    /// Plots one of a picture's batches of points.
    fn plot_batch(&self, batch: Batch, plotter: &mut Plotter, cancel: &Cancel) -> Result<(), ScriptError>;

    /// How many batches make a good picture, when one gives so many hits.
    fn batches(&self, grid: &Grid, limit: u64, hits: u64) -> u64;

    /// A pixel's colour, from its density in each layer, where 1 is about the most.
    fn color(&self, levels: &[f32]) -> PixelColor {
        let level = (1.0 + 200.0 * levels[0]).ln() / 201f32.ln();
        PixelColor::Palette { position: 0.26 + 0.24 * level.min(1.1), brightness: (1.4 * level.powf(0.6)).min(1.0) }
    }

    fn layers(&self) -> usize {
        1
    }
}

/// One of the batches of points that make a picture.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'g> {
    pub(super) grid: &'g Grid,
    pub(super) limit: u64,
    pub(super) number: u64,
    /// How many batches the picture has.
    pub(super) total: u64,
    pub(super) seed: u64,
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
pub(crate) struct Plotter<'e> {
    /// The histogram's bins. There are none while the hits are only being counted.
    bins: &'e [AtomicU32],
    size: [usize; 2],
    /// The grid's centre, and its place in pixels.
    center: Complex64,
    center_place: Complex64,
    /// The pixels that a step of 1 in the plane makes.
    to_pixels: Complex64,
    pub(super) hits: u64,
}

impl<'e> Plotter<'e> {
    pub(super) fn new(grid: &Grid, bins: &'e [AtomicU32]) -> Self {
        let size = [grid.size.width as usize, grid.size.height as usize];
        let center = grid.rounded_center;
        Self {
            bins,
            size,
            center,
            center_place: grid.places()(center),
            to_pixels: grid.right().to_complex().inv(),
            hits: 0,
        }
    }

    /// A point's place: right and down, in pixels.
    #[inline]
    pub(super) fn place_of(&self, point: Complex64) -> Complex64 {
        self.center_place + ((point - self.center) * self.to_pixels).conj()
    }

    /// Adds a point to the pixel that holds it, in the first so many layers.
    #[inline]
    pub(super) fn add_point(&mut self, point: Complex64, layers: usize) {
        let place = self.place_of(point);
        let [width, height] = self.size;
        if (0.0..width as f64).contains(&place.re) && (0.0..height as f64).contains(&place.im) {
            self.hits += 1;
            for layer in 0..layers {
                self.add((layer * height + place.im as usize) * width + place.re as usize, HIT);
            }
        }
    }

    /// Shares a point among the pixels around its place, so that thin curves are smooth.
    #[inline]
    pub(super) fn splat(&mut self, place: Complex64) {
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

    #[inline]
    fn add(&self, index: usize, amount: u32) {
        if let Some(bin) = self.bins.get(index).filter(|bin| bin.load(Relaxed) < FULL_BIN) {
            bin.fetch_add(amount, Relaxed);
        }
    }
}
