//! Lets a script's `render` draw a tile.

use cardioid_compiler::{Diagnostic, Interpreter, PixelResult, Script, ScriptTile};
use cardioid_scene::{Cancel, Iteration};

use crate::field::{Field, INSIDE};
use crate::grid::{Grid, Rect};

pub(crate) fn tile(
    script: &Script,
    iteration: &Iteration,
    limit: u64,
    grid: &Grid,
    rect: Rect,
    cancel: &Cancel,
) -> Result<Field, Diagnostic> {
    let canvas = ScriptTile {
        columns: rect.x..rect.x + rect.width as i64,
        rows: rect.y..rect.y + rect.height as i64,
        picture: [grid.size.width, grid.size.height],
        origin: grid.points()(0, 0),
        right: grid.right().to_complex(),
        iterations: limit,
        bailout: iteration.bailout,
        julia: iteration.julia.as_ref().map(|julia| julia.to_complex()),
        marks: vec![PixelResult::Inside; rect.area()],
        pixel_colors: Vec::new(),
    };
    let ScriptTile { marks, pixel_colors, .. } = Interpreter::new(script, cancel)?.render(canvas)?;
    let (counts, fractions) = marks
        .into_iter()
        .map(|mark| match mark {
            PixelResult::Inside => (INSIDE, 0.0),
            PixelResult::Count(count) => (count as u64, count.fract() as f32),
        })
        .unzip();
    let mut field = Field::new(rect, counts, fractions, 0);
    field.pixel_colors = pixel_colors;
    Ok(field)
}
