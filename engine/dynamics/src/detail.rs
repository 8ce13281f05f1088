//! Picks a place worth zooming into, for the autopilot.

use cardioid_render::{Grid, Rect, Renderer};
use cardioid_scene::{Cancel, Error, Size, View};
use num_complex::Complex64;

/// The pixels across the small picture that is searched.
const SIDE: usize = 48;
/// How far, in heights, the choice tends to stray from where the dive was heading.
const WANDER: f64 = 0.13;
/// A peak that stands out by more steps than this is no more tempting, or the dive would be
/// drawn to where the counts are highest and the pictures slowest.
const TALLEST_PEAK: f64 = 12.0;
/// A peak that stands out by no more steps than this is not detail.
const LOWEST_PEAK: f64 = 0.05;
/// The weight of a peak beside the set itself, where half of the picture would be black.
const BESIDE_INTERIOR_WEIGHT: f64 = 0.05;

/// The spot of some detail in `view`, near the spot that a dive is `heading` for. A blank view has none.
pub fn find_detail(
    renderer: &Renderer,
    view: &View,
    limit: u64,
    heading: Complex64,
    cancel: &Cancel,
) -> Result<Option<Complex64>, Error> {
    let mut grid = Grid::new(view, Size { width: SIDE as u32, height: SIDE as u32 });
    grid.aim_at(heading);
    let field = renderer.prepare(&grid, limit, cancel, &|_| {})?.tile(&grid, Rect::new(0, 0, SIDE, SIDE), cancel)?;
    let counts: Vec<Option<f64>> = field.smooth_counts().collect();

    // A count above its neighbours' marks a filament or the eye of a spiral, which lie on the boundary.
    let mut candidates = Vec::new();
    for y in 1..SIDE - 1 {
        for x in 1..SIDE - 1 {
            let at = y * SIDE + x;
            let Some(count) = counts[at] else { continue };
            let neighbors = [at - 1, at + 1, at - SIDE, at + SIDE].map(|at| counts[at]);
            let escaped = neighbors.iter().flatten().count();
            let mean = neighbors.iter().flatten().sum::<f64>() / escaped as f64;
            let peak = (count - mean).min(TALLEST_PEAK);
            if escaped > 0 && peak > LOWEST_PEAK {
                let spot = Complex64::new(x as f64 + 0.5, -(y as f64) - 0.5) / SIDE as f64 + Complex64::new(-0.5, 0.5);
                let weight = if escaped < neighbors.len() { BESIDE_INTERIOR_WEIGHT } else { 1.0 };
                let score = peak.ln_1p() * weight / (1.0 + ((spot - heading).norm() / WANDER).powi(4));
                candidates.push((score, spot));
            }
        }
    }
    Ok(candidates.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, spot)| spot))
}
