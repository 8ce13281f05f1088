use std::fmt;
use std::sync::atomic::Ordering;

use cardioid_scene::{Cancel, Coloring, Diagnostic, Error, Size};
use rayon::prelude::*;

use super::{Renderer, Route};
use crate::figures::Exposures;
use crate::gpu::{Assistance, DrawnBy};
use crate::perturbation::{DeepRenderer, Guide};
use crate::scripts::{free_form, script_colors};
use crate::shading::looks_at_view;
use crate::{Channel, Field, Grid, Painter, Prepass, Rect, Scale};

/// Beyond this depth, in bits, the rounding of `f64` shows in a picture.
const F64_BITS: usize = 49;
/// The part of a pixel over which the slope of the counts is measured.
pub(crate) const SLOPE_STEP: f64 = 1.0 / 16.0;

/// A [`Renderer`] that is ready for one view. Any number of threads can ask it for tiles at once.
pub struct PreparedView<'r> {
    pub(crate) renderer: &'r Renderer,
    pub(crate) limit: u64,
    pub(crate) deep: Option<(&'r DeepRenderer, Guide)>,
    pub(crate) assistance: Assistance<'r>,
    pub(crate) exact_bits: Option<usize>,
    pub(crate) exposures: Exposures,
    pub(crate) depth: usize,
}

/// Something about a picture that its user should be told.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Warning {
    OutOfPrecision,
    BigFloats,
    GpuFailed(String),
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::OutOfPrecision => {
                "this is drawn in ordinary floats, and they have run out of precision: pixels merge into \
                 blocks. Only the counts of a `step` that can be traced zoom without limit"
            }
            Self::GpuFailed(reason) => return write!(out, "the GPU has failed, so the CPU draws: {reason}"),
            Self::BigFloats => {
                "perturbation does not hold for much of this view, so it is iterated in big floats, which is slow"
            }
        })
    }
}

impl PreparedView<'_> {
    /// Renders a block of `grid`.
    ///
    /// # Panics
    /// If the block has more pixels than a tile.
    pub fn tile(&self, grid: &Grid, rect: Rect, cancel: &Cancel) -> Result<Field, Error> {
        self.tile_with(Some(&self.assistance), grid, rect, cancel)
    }

    pub fn drawn_by(&self) -> DrawnBy {
        self.assistance.drawn_by()
    }

    /// The steps of the GPU that have gone into its tiles so far.
    pub fn gpu_steps(&self) -> u64 {
        self.assistance.steps.load(Ordering::Relaxed)
    }

    fn tile_with(&self, gpu: Option<&Assistance>, grid: &Grid, rect: Rect, cancel: &Cancel) -> Result<Field, Error> {
        assert!(rect.area() <= Rect::TILE * Rect::TILE);
        if !grid.mirrored {
            return self.unmirrored_tile(gpu, grid, rect, cancel);
        }
        let opposite = Rect { y: i64::from(grid.size.height) - rect.y - rect.height as i64, ..rect };
        Ok(self.unmirrored_tile(gpu, grid, opposite, cancel)?.flipped_to(rect))
    }

    /// A field for each of up to so many samples of a block.
    pub fn samples(&self, grid: &Grid, rect: Rect, samples: u32, cancel: &Cancel) -> Result<Vec<Field>, Error> {
        (0..self.useful_samples(samples)).map(|index| self.tile(&grid.sample(index), rect, cancel)).collect()
    }

    pub(crate) fn useful_samples(&self, wanted: u32) -> u32 {
        if self.renderer.gains_by_samples { wanted } else { 1 }
    }

    /// Renders `grid` as a single tile.
    pub fn prepass(&self, grid: &Grid, cancel: &Cancel) -> Result<Prepass, Error> {
        let has_counts = self.counts_steps() || matches!(self.renderer.route, Route::FreeForm(_));
        let (coarse, rect) = grid.as_one_tile();
        let field = has_counts.then(|| self.tile_with(None, &coarse, rect, cancel)).transpose()?;
        Ok(Prepass { field, ..Prepass::blind(grid, self.counts_steps()) })
    }

    /// Takes a prepass only if the colouring needs one.
    pub fn scale(&self, grid: &Grid, coloring: &Coloring, cancel: &Cancel) -> Result<Scale, Error> {
        let is_needed = looks_at_view(coloring, self.counts_steps());
        Ok(if is_needed { self.prepass(grid, cancel)? } else { Prepass::blind(grid, false) }.scale(coloring))
    }

    fn counts_steps(&self) -> bool {
        matches!(self.renderer.route, Route::Compiled(_) | Route::Interpreted(_))
    }

    /// The whole of `grid` as opaque RGBA, row by row. It runs on the current rayon pool.
    pub fn picture(
        &self,
        grid: &Grid,
        samples: u32,
        (coloring, scale): (&Coloring, &Scale),
        painter: &Painter,
        cancel: &Cancel,
    ) -> Result<Vec<[u8; 4]>, Error> {
        let painter = painter.rotated(coloring.offset);
        assemble(grid.size, |rect| {
            let fields = self.samples(grid, rect, samples, cancel)?;
            Ok(painter.paint(&fields.iter().map(|field| field.shades(coloring, scale)).collect::<Vec<_>>()))
        })
    }

    /// What `read` makes of each pixel of `grid`, row by row. It runs on the current rayon pool.
    pub fn map<T: Copy + Default + Send>(
        &self,
        grid: &Grid,
        cancel: &Cancel,
        read: impl Fn(&Field) -> Vec<T> + Sync,
    ) -> Result<Vec<T>, Error> {
        assemble(grid.size, |rect| Ok(read(&self.tile(grid, rect, cancel)?)))
    }

    fn unmirrored_tile(
        &self,
        gpu: Option<&Assistance>,
        grid: &Grid,
        rect: Rect,
        cancel: &Cancel,
    ) -> Result<Field, Error> {
        let mut field = self.iterate(gpu, grid, rect, cancel)?;
        field.pitch = grid.pitch;
        // Measured, and not derived, so that it is there for any formula and on every route.
        for (channel, [right, up]) in [(Channel::SlopeRight, [SLOPE_STEP, 0.0]), (Channel::SlopeUp, [0.0, SLOPE_STEP])]
        {
            if self.renderer.needs.has(channel) {
                let beside = self.iterate(gpu, &grid.nudged(right, up), rect, cancel)?;
                let rises: Vec<_> = field.smooth_counts().zip(beside.smooth_counts()).collect();
                for (pixel, (here, there)) in rises.into_iter().enumerate() {
                    field.set(
                        channel,
                        pixel,
                        here.map_or(f64::NAN, |here| (there.unwrap_or(self.limit as f64) - here) / SLOPE_STEP),
                    );
                }
            }
        }
        if let Some(color) = &self.renderer.color {
            self.blame(script_colors::ink(&mut field, color, grid, cancel).map(Some), cancel)?;
        }
        Ok(field)
    }

    fn iterate(&self, gpu: Option<&Assistance>, grid: &Grid, rect: Rect, cancel: &Cancel) -> Result<Field, Error> {
        let (iteration, limit) = (&self.renderer.iteration, self.limit);
        let field = match (&self.renderer.route, &self.deep, self.exact_bits) {
            _ if cancel.is_cancelled() => Ok(None),
            (Route::Compiled(compiled), _, Some(bits)) => {
                Ok(compiled.deep(self.renderer)?.exact_tile(&compiled.plain, grid, rect, limit, bits, cancel))
            }
            (Route::Compiled(compiled), deep, _)
                if let Some(field) = gpu.and_then(|gpu| {
                    gpu.tile((self.renderer, compiled), deep.as_ref(), (grid, rect), limit, cancel)
                }) =>
            {
                return field;
            }
            (Route::Compiled(compiled), Some((deep, guide)), _) => {
                return deep.tile(&compiled.plain, guide, grid, rect, limit, cancel);
            }
            (Route::Compiled(compiled), ..) => Ok(compiled.plain.tile(grid, rect, limit, cancel)),
            (Route::Interpreted(renderer), ..) => renderer.tile(grid, rect, limit, cancel),
            (Route::Cloud(cloud), ..) => self.exposures.tile(&**cloud, grid, rect, [limit, self.renderer.seed], cancel),
            (Route::Ifs(ifs), ..) => Ok(ifs.tile(grid, rect, cancel)),
            (Route::Solid(solid), ..) => solid.tile(grid, rect, limit, cancel),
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
    pub fn warning(&self) -> Option<Warning> {
        match (&self.renderer.route, &self.deep) {
            _ if let Some(reason) = self.assistance.failure.get() => Some(Warning::GpuFailed(reason.clone())),
            (Route::Compiled(_), deep) => {
                deep.as_ref().filter(|(_, guide)| guide.is_slow.load(Ordering::Relaxed)).map(|_| Warning::BigFloats)
            }
            _ => (self.depth > F64_BITS).then_some(Warning::OutOfPrecision),
        }
    }
}

/// Makes the tiles in parallel, and puts their rows together.
pub(crate) fn assemble<T: Copy + Default + Send>(
    size: Size,
    tile: impl Fn(Rect) -> Result<Vec<T>, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let whole = Rect::new(0, 0, size.width as usize, size.height as usize);
    let rects: Vec<Rect> = whole.tiles().collect();
    let tiles: Vec<_> = rects.par_iter().with_max_len(1).map(|&rect| tile(rect)).collect::<Result<_, Error>>()?;
    let mut picture = vec![T::default(); whole.area()];
    for (rect, pixels) in rects.iter().zip(tiles) {
        for (y, row) in (rect.y..).zip(pixels.chunks(rect.width)) {
            picture[whole.index_of(rect.x, y)..][..rect.width].copy_from_slice(row);
        }
    }
    Ok(picture)
}
