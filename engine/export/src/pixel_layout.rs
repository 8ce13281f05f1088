//! The bytes that encoders are given: how a pixel is packed, and how scanlines are handed over.

use cardioid_scene::Error;
use color::{ColorSpace, Srgb};

use crate::format::Format;
use crate::raw_channel::RawChannel;

/// Draws the picture, and calls the function that it is given with the bytes of each scanline, from the top.
pub(crate) type Scanlines<'a> = &'a mut dyn FnMut(&mut dyn FnMut(&[u8]) -> Result<(), Error>) -> Result<(), Error>;

/// What each pixel of a file holds: its colour, and then any raw channels.
pub(crate) struct PixelLayout {
    pub(crate) format: Format,
    pub(crate) has_alpha: bool,
    pub(crate) raw: Vec<RawChannel>,
}

impl PixelLayout {
    /// 3 for RGB, or 4 for RGBA.
    pub(crate) fn color_channels(&self) -> usize {
        3 + usize::from(self.has_alpha)
    }

    /// Packs RGBA colours for a format of 8 bits.
    pub(crate) fn pack(&self, colors: &[[u8; 4]]) -> Vec<u8> {
        if self.has_alpha {
            return colors.as_flattened().into();
        }
        colors.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>().into_flattened()
    }

    /// Packs sRGB levels from 0 to 1 for a precise format. `raw` has each raw channel's words, one for each pixel.
    pub(crate) fn pack_precise(&self, colors: &[[f32; 4]], raw: &[Vec<u32>]) -> Vec<u8> {
        let channels = self.color_channels();
        let mut bytes = Vec::new();
        for (pixel, color) in colors.iter().enumerate() {
            if self.format == Format::Exr {
                bytes.extend(premultiplied_linear(*color)[..channels].iter().flat_map(|level| level.to_ne_bytes()));
                bytes.extend(raw.iter().flat_map(|words| words[pixel].to_ne_bytes()));
            } else {
                bytes.extend(color[..channels].iter().flat_map(|level| ((level * 65535.0 + 0.5) as u16).to_be_bytes()));
            }
        }
        bytes
    }
}

/// A colour as OpenEXR has it: linear light, already multiplied by its opacity.
fn premultiplied_linear([red, green, blue, opacity]: [f32; 4]) -> [f32; 4] {
    let [red, green, blue] = Srgb::to_linear_srgb([red, green, blue]).map(|light| light * opacity);
    [red, green, blue, opacity]
}
