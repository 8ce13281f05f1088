//! The kinds of picture, behind one interface. Whoever holds a [`Picture`] need not ask which kind it is.
//!
//! To add a kind, implement [`Picture`] and [`Tiles`] in a file here, and name it in [`of`].

pub(crate) mod flame;
mod interface;
mod iterated;

use cardioid_scene::{Cancel, Error, Fractal, Rule, Scene, Size};

use self::flame::FlamePicture;
pub use self::interface::{Colors, Picture, Report, Request, Tile, Tiles};
use self::iterated::IteratedPicture;

/// Enough to smooth a thumbnail's edges.
const THUMBNAIL_SAMPLES: u32 = 4;

/// The picture of `scene`, whose compiled source is `fractal`.
pub fn of<'a>(scene: &'a Scene, fractal: &'a Fractal) -> Box<dyn Picture + 'a> {
    match &fractal.rule {
        Rule::Flame(flame) => Box::new(FlamePicture { scene, fractal, flame }),
        Rule::Program(_) | Rule::Interpreted(..) | Rule::FreeForm(_) | Rule::Figure(_) => {
            Box::new(IteratedPicture::new(scene, fractal))
        }
    }
}

/// A small picture of a scene, as opaque RGBA, row by row.
pub fn thumbnail(scene: &Scene, fractal: &Fractal, size: Size, cancel: &Cancel) -> Result<Vec<[u8; 4]>, Error> {
    let samples = if fractal.interpreted().is_empty() { THUMBNAIL_SAMPLES } else { 1 };
    let mut small = Scene { size, samples, ..scene.clone() };
    small.iteration.limit = of(scene, fractal).thumbnail_limit();
    of(&small, fractal).draw(&[], cancel)
}
