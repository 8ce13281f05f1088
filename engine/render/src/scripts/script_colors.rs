//! Asks a script's `color` about each pixel of a field.

use cardioid_compiler::{Diagnostic, PixelColor, PixelValue};
use cardioid_scene::Cancel;

use super::batch::BatchFunction;
use crate::field::Field;
use crate::field::channel::Channel;
use crate::field::channel_set::channels_of_pixel_value;
use crate::grid::Grid;
use crate::shading::scale::Scale;

/// Gives each pixel of `field` the colour that the script chooses for it, if any.
pub(crate) fn apply(field: &mut Field, color: &BatchFunction, grid: &Grid, cancel: &Cancel) -> Result<(), Diagnostic> {
    let point = grid.points();
    let area = field.rect.area();
    let mut caller = color.caller(point(field.rect.x, field.rect.y), cancel)?;
    for (index, value) in PixelValue::ALL.into_iter().enumerate() {
        let [re, im] = caller.lanes.pair_mut(2 * index);
        match value {
            PixelValue::Inside => fill(re, field.counts().map(|count| count.is_none().into())),
            PixelValue::Count => fill(re, field.counts().map(|count| count.map_or(-1.0, |count| count as f64))),
            PixelValue::Smooth => fill(re, field.smooth_counts().map(|count| count.unwrap_or(-1.0))),
            PixelValue::Point => {
                fill(re, field.rect.pixels().map(|(x, y)| point(x, y).re));
                fill(im, field.rect.pixels().map(|(x, y)| point(x, y).im));
            }
            PixelValue::Distance => fill(re, field.distances(&Scale::of_height(grid))),
            PixelValue::Nearest => fill(re, field.values(Channel::Nearest).map(f64::exp)),
            PixelValue::Period => fill(re, field.values(Channel::Period).map(|period| period.max(0.0))),
            PixelValue::Z | PixelValue::Trap | PixelValue::Gaussian | PixelValue::Stripes | PixelValue::Triangle => {
                for (column, &channel) in [re, im].into_iter().zip(channels_of_pixel_value(value)) {
                    fill(column, field.values(channel));
                }
            }
        }
    }
    caller.call(area)?;
    field.pixel_colors.resize(area, None);
    for (pixel, pixel_color) in field.pixel_colors.iter_mut().enumerate() {
        *pixel_color = PixelColor::from_parts(std::array::from_fn(|part| caller.result(part)[pixel])).or(*pixel_color);
    }
    Ok(())
}

fn fill(column: &mut [f64], values: impl Iterator<Item = f64>) {
    for (place, value) in column.iter_mut().zip(values) {
        *place = value;
    }
}
