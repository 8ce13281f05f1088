//! The `tile` on which a free-form script draws.

use std::ops::Range;

use mlua::{Error, MultiValue, UserData, UserDataFields, UserDataMethods};
use num_complex::Complex64;

use super::color::{PixelColor, ink_parts};
use super::number::Number;

const MAX_COUNT: f64 = 1e18;

/// The part of a picture that one call of a script's `render` draws. Lua knows it as `tile`.
#[derive(Clone, Debug)]
pub struct ScriptTile {
    pub columns: Range<i64>,
    pub rows: Range<i64>,
    /// The width and height of the whole picture.
    pub picture: [u32; 2],
    /// The point of pixel (0, 0).
    pub origin: Complex64,
    /// The offset from a pixel's point to that of the pixel on its right.
    pub right: Complex64,
    pub iterations: u64,
    pub bailout: f64,
    pub julia: Option<Complex64>,
    /// Each pixel's mark, row by row.
    pub marks: Vec<PixelResult>,
    /// Each pixel's colour, row by row. It is empty if nothing was painted.
    pub pixel_colors: Vec<Option<PixelColor>>,
}

/// What a script said of a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PixelResult {
    Inside,
    Count(f64),
}

impl ScriptTile {
    pub(super) fn point(&self, x: f64, y: f64) -> Complex64 {
        self.origin + self.right * Complex64::new(x, -y)
    }

    /// A pixel's place in `marks`, if it is in the tile. A script may draw whole shapes, and leave the clipping to
    /// us.
    fn index(&self, x: f64, y: f64) -> Option<usize> {
        let column = x.floor() as i64;
        let row = y.floor() as i64;
        let is_within = self.columns.contains(&column) && self.rows.contains(&row) && !(x + y).is_nan();
        is_within.then(|| {
            ((row - self.rows.start) * (self.columns.end - self.columns.start) + column - self.columns.start) as usize
        })
    }
}

impl UserData for ScriptTile {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_field_method_get("x0", |_, tile| Ok(tile.columns.start));
        fields.add_field_method_get("x1", |_, tile| Ok(tile.columns.end - 1));
        fields.add_field_method_get("y0", |_, tile| Ok(tile.rows.start));
        fields.add_field_method_get("y1", |_, tile| Ok(tile.rows.end - 1));
        fields.add_field_method_get("width", |_, tile| Ok(tile.picture[0]));
        fields.add_field_method_get("height", |_, tile| Ok(tile.picture[1]));
        fields.add_field_method_get("iterations", |_, tile| Ok(tile.iterations));
        fields.add_field_method_get("bailout", |_, tile| Ok(tile.bailout));
        fields.add_field_method_get("julia", |_, tile| Ok(tile.julia.map(Number::Complex)));
        fields.add_field_method_get("pitch", |_, tile| Ok(tile.right.norm()));
        fields.add_field_method_get("zoom", |_, tile| Ok(4.0 / tile.right.norm() / f64::from(tile.picture[1])));
        fields.add_field_method_get("center", |_, tile| {
            let [x, y] = tile.picture.map(|side| f64::from(side - 1) / 2.0);
            Ok(Number::Complex(tile.point(x, y)))
        });
    }

    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method("point", |_, tile, (x, y)| {
            let point = tile.point(x, y);
            Ok((point.re, point.im))
        });
        methods.add_method("pixel", |_, tile, (re, im)| {
            let pixels = (Complex64::new(re, im) - tile.origin) / tile.right;
            Ok(((pixels.re + 0.5).floor(), (0.5 - pixels.im).floor()))
        });
        methods.add_method_mut("set", |_, tile, (x, y, inside, count): (f64, f64, bool, Option<f64>)| {
            if let Some(index) = tile.index(x, y) {
                let count = count.filter(|count| count.is_finite()).unwrap_or(0.0).clamp(0.0, MAX_COUNT);
                tile.marks[index] = if inside { PixelResult::Inside } else { PixelResult::Count(count) };
            }
            Ok(())
        });
        methods.add_method_mut("paint", |lua, tile, (x, y, color): (f64, f64, MultiValue)| {
            let parts = ink_parts(lua, color)
                .map_err(|wanted| Error::runtime(format!("after x and y, `paint` takes {wanted}")))?;
            if let Some(index) = tile.index(x, y) {
                tile.pixel_colors.resize(tile.marks.len(), None);
                tile.pixel_colors[index] =
                    PixelColor::from_parts(parts.map(|part| part.known().unwrap_or_default().re));
            }
            Ok(())
        });
    }
}
