//! Draws a picture's tiles in parallel, and hands them over in order. A band is one row of tiles, and a strip is as
//! many bands as are drawn at once.

use cardioid_render::Rect;
use cardioid_scene::{Error, Size};
use rayon::prelude::*;

/// Enough to keep the threads busy to the end of a strip.
const TILES_PER_THREAD: usize = 48;

/// A tile that is ready for the encoder.
pub(crate) struct PackedTile {
    pub(crate) rect: Rect,
    /// The pixels, as the picture's format has them.
    pub(crate) bytes: Vec<u8>,
    /// The pixels' counts. It is empty unless they are to be written.
    pub(crate) counts: Vec<Option<u64>>,
}

impl PackedTile {
    pub(crate) fn bytes_of_row(&self, row: usize) -> &[u8] {
        self.row(&self.bytes, row)
    }

    pub(crate) fn counts_of_row(&self, row: usize) -> &[Option<u64>] {
        self.row(&self.counts, row)
    }

    fn row<'v, T>(&self, values: &'v [T], row: usize) -> &'v [T] {
        let length = values.len() / self.rect.height;
        &values[row * length..][..length]
    }
}

/// Gives `write` each band, from the top.
pub(crate) fn for_each_band(
    size: Size,
    draw: &(impl Fn(Rect) -> Result<PackedTile, Error> + Sync),
    mut write: impl FnMut(&[PackedTile]) -> Result<(), Error>,
) -> Result<(), Error> {
    let (width, height) = (size.width as usize, size.height as usize);
    let columns = width.div_ceil(Rect::TILE);
    let strip_height = (TILES_PER_THREAD * rayon::current_num_threads()).div_ceil(columns) * Rect::TILE;
    let mut finished = Vec::new();
    for top in (0..height).step_by(strip_height) {
        let rects: Vec<Rect> = Rect::new(0, top as i64, width, strip_height.min(height - top)).tiles().collect();
        // The pool takes the tiles, while this thread compresses the strip before.
        let mut drawn = Ok(Vec::new());
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| drawn = rects.into_par_iter().with_max_len(1).map(draw).collect());
            finished.chunks(columns).try_for_each(&mut write)
        })?;
        finished = drawn?;
    }
    finished.chunks(columns).try_for_each(write)
}
