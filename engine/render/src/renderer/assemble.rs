//! Puts a whole picture together from its tiles.

use cardioid_scene::{Error, Size};
use rayon::prelude::*;

use crate::grid::Rect;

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
