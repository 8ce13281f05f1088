//! The density of the orbits that escape, for any program.

use cardioid_compiler::PixelColor;
use cardioid_scene::Cancel;
use num_complex::Complex64;

use super::cloud::{Batch, Cloud, Plotter, batches_for};
use crate::direct::renderer::DirectRenderer;
use crate::grid::Grid;
use crate::scripts::error::ScriptError;

const ORBITS: usize = 2048;
const HITS_PER_PIXEL: f64 = 40.0;
/// For the second layer and the third: what the iteration limit is divided by, and the least that leaves.
const SHORTER_LIMITS: [(u64, u64); 2] = [(10, 100), (100, 25)];

pub(crate) struct Buddhabrot {
    pub(crate) orbits: DirectRenderer,
    /// One layer, or three for red, green and blue.
    pub(crate) layers: usize,
    /// The middle and half the side of the square that the pixels are taken from.
    pub(crate) source: (Complex64, f64),
}

impl Cloud for Buddhabrot {
    fn plot_batch(&self, batch: Batch, plotter: &mut Plotter, cancel: &Cancel) -> Result<(), ScriptError> {
        let mut random = batch.random();
        let (middle, reach) = self.source;
        let pixels =
            [(); ORBITS].map(|()| middle + Complex64::new(random.f64() - 0.5, random.f64() - 0.5) * 2.0 * reach);
        let [second, third] =
            SHORTER_LIMITS.map(|(divisor, least)| if self.layers > 1 { (batch.limit / divisor).max(least) } else { 0 });
        self.orbits.follow_escapes(&pixels, batch.limit, cancel, |point, count| {
            plotter.add_point(point, 1 + usize::from(count <= second) + usize::from(count <= third));
        })?;
        Ok(())
    }

    fn batches(&self, grid: &Grid, _: u64, hits: u64) -> u64 {
        batches_for(grid, HITS_PER_PIXEL, [hits, ORBITS as u64], 3.0)
    }

    fn color(&self, levels: &[f32]) -> PixelColor {
        match *levels {
            [red, green, blue] => PixelColor::Rgb([red, green, blue].map(|level| (255.0 * level) as u8)),
            _ => PixelColor::Palette { position: 0.5 * levels[0].min(1.1), brightness: (8.0 * levels[0]).min(1.0) },
        }
    }

    fn layers(&self) -> usize {
        self.layers
    }
}
