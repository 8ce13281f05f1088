//! JPEG, which has no alpha and carries no scene.

use std::io::{BufWriter, Write};

use cardioid_formats::PendingFile;
use cardioid_scene::{Error, Size};
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;

use crate::pixel_layout::Scanlines;

/// Fractals are all edges, which ring at the usual qualities.
const QUALITY: u8 = 95;

/// The encoder takes the picture whole, so the scanlines are gathered first.
pub(super) fn write(file: &PendingFile, Size { width, height }: Size, scanlines: Scanlines) -> Result<(), Error> {
    let mut pixels = Vec::with_capacity(3 * width as usize * height as usize);
    scanlines(&mut |row| {
        pixels.extend(row);
        Ok(())
    })?;
    let mut writer = BufWriter::new(file.file());
    let encoded =
        JpegEncoder::new_with_quality(&mut writer, QUALITY).encode(&pixels, width, height, ExtendedColorType::Rgb8);
    encoded.map_err(|error| Error::write(file.path(), error))?;
    writer.flush().map_err(|error| Error::write(file.path(), error))
}
