//! Picks a place worth diving into.

use cardioid_render::{Grid, Rect, Renderer};
use cardioid_scene::{Cancel, Error, Size, View};
use num_complex::Complex64;

const SIDE: usize = 48;
/// How far, in heights, the choice tends to stray from where the dive was heading.
const WANDER: f64 = 0.13;
/// A peak that stands out by more steps than this is no more tempting, or the dive would be
/// drawn to where the counts are highest and the pictures slowest.
const TALLEST_PEAK: f64 = 12.0;

/// The spot of some detail in `view`, near the spot that a dive is `heading` for. Gives nothing if the view is blank.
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
    let appeal = |(x, y): (usize, usize)| {
        let at = y * SIDE + x;
        let around = [at - 1, at + 1, at - SIDE, at + SIDE].map(|at| counts[at]);
        let (outside, sum) =
            around.iter().flatten().fold((0.0, 0.0), |(number, sum), count| (number + 1.0, sum + count));
        let peak = (counts[at]? - sum / outside).min(TALLEST_PEAK);
        let spot = Complex64::new(x as f64 + 0.5, -(y as f64) - 0.5) / SIDE as f64 + Complex64::new(-0.5, 0.5);
        // Beside the set itself, half of the picture would be black.
        let appeal =
            peak.ln_1p() * if outside < 4.0 { 0.05 } else { 1.0 } / (1.0 + ((spot - heading).norm() / WANDER).powi(4));
        (outside > 0.0 && peak > 0.05).then_some((appeal, spot))
    };
    let inner = (1..SIDE - 1).flat_map(|y| (1..SIDE - 1).map(move |x| (x, y)));
    Ok(inner.filter_map(appeal).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, spot)| spot))
}
