//! Draws a flame whole: the chaos game fills a histogram, whose densities are then estimated and toned.

use std::sync::atomic::{AtomicU64, Ordering};

use cardioid_flame::{Exposure, Flame, Paint};
use cardioid_scene::{Cancel, Error, Rgb, Scene, Size};
use rayon::prelude::*;

/// A flame, as a scene shows it.
pub type Moment<'a> = (&'a Scene, &'a Flame);

/// Draws all the moments into one picture, which is motion blur. The middle one says how it looks.
/// It runs on the current rayon pool, and gives what [`flatten`] takes. `progress` hears the fraction that is done.
pub fn photograph(
    moments: &[Moment],
    cancel: &Cancel,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Vec<[f32; 4]>, Error> {
    let (scene, Flame { look, .. }) = moments[moments.len() / 2];
    let Size { width, height } = scene.size;
    let mut exposure = Exposure::new([width, height], scene.supersample(), look).map_err(Error::Invalid)?;
    let games = moments.par_iter().map(|(scene, flame)| exposure.game(flame, scene.to_pixels(), &scene.flame_colors()));
    let games = games.collect::<Result<Vec<_>, _>>().map_err(Error::Invalid)?;
    let (samples, done) =
        (scene.iteration.limit.steps().saturating_mul(u64::from(width) * u64::from(height)), AtomicU64::new(0));
    exposure.expose(&games, samples, scene.seed, cancel, &|more| {
        progress(((done.fetch_add(more, Ordering::Relaxed) + more) as f64 / samples as f64).min(1.0));
    })?;
    let paint = if look.colors_by_density { Paint::Density(scene.flame_colors().into()) } else { Paint::Structure };
    Ok(exposure.develop(look).toned(look, &paint))
}

/// RGBA. With no background, it is as transparent as the flame is thin.
pub fn flatten(toned: &[[f32; 4]], background: Option<Rgb>) -> Vec<[u8; 4]> {
    let flat = |&pixel| over(pixel, background).map(|level| (256.0 * level) as u8);
    toned.par_iter().with_min_len(4096).map(flat).collect()
}

/// The same for one pixel, as levels from 0 to 1.
#[inline]
pub fn over([red, green, blue, opacity]: [f32; 4], background: Option<Rgb>) -> [f32; 4] {
    let own = [red, green, blue];
    let ([red, green, blue], opacity) = match background {
        Some(Rgb(behind)) => ([0, 1, 2].map(|part| own[part] + (1.0 - opacity) * f32::from(behind[part]) / 256.0), 1.0),
        None => (own.map(|level| if opacity > 0.0 { level / opacity } else { 0.0 }), opacity),
    };
    [red, green, blue, opacity]
}
