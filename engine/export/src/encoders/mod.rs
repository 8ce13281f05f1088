//! An encoder for each format. Each is given the picture's scanlines from the top, as they are drawn.

mod exr;
mod jpeg;
mod png;

use cardioid_formats::PendingFile;
use cardioid_scene::{Error, Scene};

use crate::format::Format;
use crate::pixel_layout::{PixelLayout, Scanlines};

/// Writes a picture with the encoder for the layout's format.
pub(crate) fn write(
    file: &PendingFile,
    scene: &Scene,
    layout: &PixelLayout,
    scanlines: Scanlines,
) -> Result<(), Error> {
    match layout.format {
        Format::Png | Format::Png16 => png::write(file, scene, layout, scanlines),
        Format::Jpeg => jpeg::write(file, scene.size, scanlines),
        Format::Exr => exr::write(file, scene.size, layout, scanlines),
    }
}
