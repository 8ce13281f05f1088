use std::io::{BufWriter, Write};

use cardioid_formats::PendingFile;
use cardioid_scene::{Error, Size, limits};
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;

use super::Rows;

/// Fractals are all edges, which ring at the usual qualities.
const QUALITY: u8 = 95;

pub(super) fn check_size(Size { width, height }: Size) -> Result<(), Error> {
    limits::check("each side of a JPEG", width.max(height), limits::JPEG_SIDE)?;
    limits::check("the pixels of a JPEG", u64::from(width) * u64::from(height), limits::WHOLE_PIXELS).map(drop)
}

/// The encoder takes the picture whole.
pub(super) fn write(file: &PendingFile, Size { width, height }: Size, rows: Rows) -> Result<(), Error> {
    let mut pixels = Vec::with_capacity(3 * width as usize * height as usize);
    rows(&mut |row| {
        pixels.extend(row);
        Ok(())
    })?;
    let mut writer = BufWriter::new(file.file());
    let encoded =
        JpegEncoder::new_with_quality(&mut writer, QUALITY).encode(&pixels, width, height, ExtendedColorType::Rgb8);
    encoded.map_err(|error| Error::write(file.path(), error))?;
    writer.flush().map_err(|error| Error::write(file.path(), error))
}
