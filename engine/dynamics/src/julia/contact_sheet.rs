//! A contact sheet: small pictures in rows, each with its constant below it.

use std::io::Cursor;

use ab_glyph::{Font, FontRef, ScaleFont, point};
use cardioid_render::picture;
use cardioid_scene::{Cancel, Error, Fractal, Scene, Size};
use image::{ImageError, ImageFormat, Rgb, RgbImage};

use crate::fields::check_pixel_count;
use crate::text::complex_text;

const BACKGROUND: Rgb<u8> = Rgb([20, 23, 32]);
/// The grey level of the captions.
const TEXT_LEVEL: f32 = 226.0;
/// The shape that pictures are fitted to. Most Julia sets are a little wider than high.
const ASPECT: f64 = 1.2;
/// The least side of a picture with its caption, in pixels.
const SMALLEST_CELL: u32 = 24;

/// Draws a sheet of at least two slices. It has the size that their scenes have.
pub(super) fn draw(
    slices: &[Scene],
    fractal: &Fractal,
    cancel: &Cancel,
    progress: &dyn Fn(f32),
) -> Result<RgbImage, Error> {
    let sheet_size = slices[0].size;
    let count = slices.len() as u32;
    check_pixel_count(sheet_size)?;
    let cell_for =
        |columns: u32| Size { width: sheet_size.width / columns, height: sheet_size.height / count.div_ceil(columns) };
    let fit = |cell: Size| (f64::from(cell.width) / ASPECT).min(f64::from(cell.height)) as u32;
    let columns = (1..=count).rev().max_by_key(|&columns| fit(cell_for(columns))).unwrap_or(1);
    let cell = cell_for(columns);
    if cell.width.min(cell.height) < SMALLEST_CELL {
        return Err(Error::Invalid(format!("{count} pictures do not fit on a sheet of {sheet_size}")));
    }
    let gap = 1 + cell.width / 100;
    let caption_height = fit(cell) / 11 + 2;
    let size = Size { width: cell.width - 2 * gap, height: cell.height - gap - caption_height };

    let mut sheet = RgbImage::from_pixel(sheet_size.width, sheet_size.height, BACKGROUND);
    let constants: Vec<_> = slices.iter().flat_map(|slice| &slice.iteration.julia).collect();
    // Enough digits to tell each constant from the next.
    let digits = (3.0 - (constants[1] - constants[0]).length().log10()).clamp(4.0, 15.0) as i64;
    for ((index, slice), constant) in (0..).zip(slices).zip(constants) {
        let left = index % columns * cell.width + gap;
        let top = index / columns * cell.height + gap;
        let picture = picture::of(&Scene { size, ..slice.clone() }, fractal).draw(&[], cancel)?;
        for (at, [red, green, blue, _]) in (0..).zip(picture) {
            sheet.put_pixel(left + at % size.width, top + at / size.width, Rgb([red, green, blue]));
        }
        let label = complex_text(constant.to_complex(), digits);
        write_caption(&mut sheet, &label, [left, top + size.height], Size { height: caption_height, ..size });
        progress((index + 1) as f32 / count as f32);
    }
    Ok(sheet)
}

pub(super) fn png(sheet: &RgbImage) -> Result<Vec<u8>, ImageError> {
    let mut bytes = Cursor::new(Vec::new());
    sheet.write_to(&mut bytes, ImageFormat::Png)?;
    Ok(bytes.into_inner())
}

/// Writes a line in the middle of a box, as large as fits.
fn write_caption(sheet: &mut RgbImage, text: &str, [left, top]: [u32; 2], room: Size) {
    let font = FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR).expect("the font is built in");
    let width_per_size = font.as_scaled(1.0).h_advance(font.glyph_id('0')) * text.len() as f32;
    let size = (0.7 * room.height as f32).min(room.width as f32 / width_per_size);
    let start = left as f32 + (room.width as f32 - size * width_per_size) / 2.0;
    let advance = size * width_per_size / text.len() as f32;
    let baseline = top as f32 + room.height as f32 / 2.0 + 0.3 * size;
    for (index, character) in text.chars().enumerate() {
        let glyph =
            font.glyph_id(character).with_scale_and_position(size, point(start + index as f32 * advance, baseline));
        let Some(outline) = font.outline_glyph(glyph) else { continue };
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, coverage| {
            if let Some(pixel) = sheet.get_pixel_mut_checked(corner.x as u32 + x, corner.y as u32 + y) {
                pixel.0 =
                    pixel.0.map(|level| (f32::from(level) + (TEXT_LEVEL - f32::from(level)) * coverage.min(1.0)) as u8);
            }
        });
    }
}
