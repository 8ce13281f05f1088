use std::fmt;
use std::sync::atomic::Ordering;

use rayon::prelude::*;

use super::deep::{DeepRenderer, Guide};
use super::{Renderer, Route, free_form, script_colors};
use crate::{Cancel, Coloring, Diagnostic, Error, Field, Grid, Painter, Rect, Shades};

/// Beyond this depth, in bits, the rounding of `f64` shows in a picture.
const F64_BITS: usize = 49;

/// A [`Renderer`] that is ready for one view. Any number of threads can ask it for tiles at once.
pub struct Stage<'r> {
    pub(super) renderer: &'r Renderer,
    pub(super) limit: u64,
    pub(super) deep: Option<(&'r DeepRenderer, Guide)>,
    pub(super) exact_bits: Option<usize>,
    pub(super) depth: usize,
}

/// Something about a picture that its user should be told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caveat {
    OutOfPrecision,
    BigFloats,
}

impl fmt::Display for Caveat {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::OutOfPrecision => {
                "this script runs in Lua's own numbers, and they have run out of precision: pixels merge into \
                 blocks. Only a `step` that can be traced zooms without limit"
            }
            Self::BigFloats => {
                "perturbation does not hold for much of this view, so it is iterated in big floats, which is slow"
            }
        })
    }
}

impl Stage<'_> {
    /// Renders a block of `grid`.
    ///
    /// # Panics
    /// If the block has more pixels than a tile.
    pub fn tile(&self, grid: &Grid, rect: Rect, cancel: &Cancel) -> Result<Field, Error> {
        assert!(rect.area() <= Rect::TILE * Rect::TILE);
        if !grid.mirrored {
            return self.unmirrored_tile(grid, rect, cancel);
        }
        let opposite = Rect { y: i64::from(grid.size.height) - rect.y - rect.height as i64, ..rect };
        Ok(self.unmirrored_tile(grid, opposite, cancel)?.flipped_to(rect))
    }

    /// A block's places on the palette, for each of so many samples.
    pub fn shades(
        &self,
        grid: &Grid,
        rect: Rect,
        samples: u32,
        coloring: &Coloring,
        cancel: &Cancel,
    ) -> Result<Vec<Shades>, Error> {
        (0..samples).map(|index| Ok(self.tile(&grid.sample(index), rect, cancel)?.shades(coloring))).collect()
    }

    /// The whole of `grid` as opaque RGBA, row by row. It runs on the current rayon pool.
    pub fn picture(
        &self,
        grid: &Grid,
        samples: u32,
        coloring: &Coloring,
        painter: &Painter,
        cancel: &Cancel,
    ) -> Result<Vec<[u8; 4]>, Error> {
        let (whole, painter) =
            (Rect::new(0, 0, grid.size.width as usize, grid.size.height as usize), painter.rotated(coloring.offset));
        let rects: Vec<Rect> = whole.tiles().collect();
        let paint = |&rect: &Rect| Ok(painter.paint(&self.shades(grid, rect, samples, coloring, cancel)?));
        let tiles: Vec<_> = rects.par_iter().with_max_len(1).map(paint).collect::<Result<_, Error>>()?;
        let mut picture = vec![[0; 4]; whole.area()];
        for (rect, pixels) in rects.iter().zip(tiles) {
            for (y, colors) in (rect.y..).zip(pixels.chunks(rect.width)) {
                picture[whole.index_of(rect.x, y)..][..rect.width].copy_from_slice(colors);
            }
        }
        Ok(picture)
    }

    fn unmirrored_tile(&self, grid: &Grid, rect: Rect, cancel: &Cancel) -> Result<Field, Error> {
        let mut field = self.iterate(grid, rect, cancel)?;
        if let Some(color) = &self.renderer.color {
            self.blame(script_colors::ink(&mut field, color, grid, cancel).map(Some), cancel)?;
        }
        Ok(field)
    }

    fn iterate(&self, grid: &Grid, rect: Rect, cancel: &Cancel) -> Result<Field, Error> {
        let (iteration, limit) = (&self.renderer.iteration, self.limit);
        let field = match (&self.renderer.route, &self.deep, self.exact_bits) {
            _ if cancel.is_cancelled() => Ok(None),
            (Route::Compiled(compiled), _, Some(bits)) => {
                Ok(compiled.deep(iteration)?.exact_tile(&compiled.plain, grid, rect, limit, bits, cancel))
            }
            (Route::Compiled(compiled), Some((deep, guide)), _) => {
                return deep.tile(&compiled.plain, guide, grid, rect, limit, cancel);
            }
            (Route::Compiled(compiled), ..) => Ok(compiled.plain.tile(grid, rect, limit, cancel)),
            (Route::Interpreted(renderer), ..) => renderer.tile(grid, rect, limit, cancel),
            (Route::FreeForm(script), ..) => free_form::tile(script, iteration, limit, grid, rect, cancel).map(Some),
        };
        self.blame(field, cancel)
    }

    /// Nothing means that it was cancelled.
    fn blame<T>(&self, outcome: Result<Option<T>, Diagnostic>, cancel: &Cancel) -> Result<T, Error> {
        match outcome {
            Ok(Some(result)) => Ok(result),
            Err(diagnostic) if !cancel.is_cancelled() => Err(self.renderer.source.blame(diagnostic)),
            _ => Err(Error::Cancelled),
        }
    }

    /// It can change as tiles are rendered.
    pub fn caveat(&self) -> Option<Caveat> {
        match (&self.renderer.route, &self.deep) {
            (Route::Compiled(_), deep) => {
                deep.as_ref().filter(|(_, guide)| guide.is_slow.load(Ordering::Relaxed)).map(|_| Caveat::BigFloats)
            }
            _ => (self.depth > F64_BITS).then_some(Caveat::OutOfPrecision),
        }
    }
}
