//! A flame that is ready to be sampled: its kernels for one view, and its colour map.

use super::batch::PointBatch;
use super::compiled::CompiledFlame;
use super::sample::{Bucket, BucketGrid, FULL_HIT, PALETTE_STEPS};
use crate::{Affine, Colors, Flame};

/// A flame, compiled for one view.
pub struct ChaosGame {
    compiled: CompiledFlame,
    /// What a sample adds to its bucket, by the sample's colour index.
    pub(crate) color_map: Vec<Bucket>,
    /// The buckets in a unit of the plane's area.
    pub(crate) buckets_per_area: f64,
}

impl ChaosGame {
    pub(crate) fn new(flame: &Flame, to_buckets: Affine, grid: BucketGrid, colors: &Colors) -> Result<Self, String> {
        let compiled = CompiledFlame::new(flame, Some((to_buckets, grid)))?;
        let mut color_map = Vec::with_capacity(compiled.opacities.len() * PALETTE_STEPS);
        for opacity in &compiled.opacities {
            // Half the opacity leaves a tenth of the density, as in flam3.
            let strength = FULL_HIT * opacity.powf(10f64.log2()) as f32;
            for step in 0..PALETTE_STEPS {
                let color = palette_color(colors, step, flame.blends_colors);
                color_map.push(color.map(|level| (level * strength + 0.5) as u32));
            }
        }
        Ok(Self { compiled, color_map, buckets_per_area: to_buckets.determinant().abs() })
    }

    /// A batch of points at random places.
    pub(crate) fn batch(&self, seed: u64) -> PointBatch<'_> {
        PointBatch::new(&self.compiled, seed)
    }
}

/// Red, green, blue and a count of 1, at a step of the palette. There are two steps for each of its colours, and the
/// second is half way to the next colour if the flame blends them.
fn palette_color(colors: &Colors, step: usize, blends: bool) -> [f32; 4] {
    let from = colors[step / 2];
    let to = colors[(step / 2 + 1).min(colors.len() - 1)];
    let along = if blends { 0.5 * (step % 2) as f32 } else { 0.0 };
    let level = |channel: usize| (from[channel] + (to[channel] - from[channel]) * along).clamp(0.0, 1.0);
    [level(0), level(1), level(2), 1.0]
}
