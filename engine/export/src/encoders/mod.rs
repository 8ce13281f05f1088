//! The formats that pictures are exported in. Each is given its rows from the top, as they are drawn.

mod exr;
mod jpeg;
mod png;

use std::path::Path;

use cardioid_scene::Size;
use serde::{Deserialize, Serialize};

pub(crate) use self::exr::RawChannel;
use cardioid_formats::{PendingFile, by_ending};
use cardioid_scene::{Error, Scene};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    #[default]
    Png,
    Png16,
    Jpeg,
    /// Linear colours, and the numbers that they were made from.
    Exr,
}

const ENDINGS: [(&str, Format); 4] =
    [(".png", Format::Png), (".jpg", Format::Jpeg), (".jpeg", Format::Jpeg), (".exr", Format::Exr)];

impl Format {
    /// The one that the end of the name says. For a PNG, that of 8 bits.
    pub fn of(path: &Path) -> Result<Self, Error> {
        let endings =
            || format!("a picture's name must end in one of {}", ENDINGS.map(|(ending, _)| ending).join(", "));
        by_ending(&ENDINGS, path).ok_or_else(|| Error::write(path, endings()))
    }

    pub(crate) fn check_size(self, size: Size) -> Result<(), Error> {
        if self == Self::Jpeg { jpeg::check_size(size) } else { Ok(()) }
    }

    /// Whether it has more than 8 bits for a level.
    pub fn is_precise(self) -> bool {
        matches!(self, Self::Png16 | Self::Exr)
    }
}

/// What each pixel of a file holds: its colour, and then any raw channels.
pub(crate) struct Layout {
    pub(crate) format: Format,
    pub(crate) has_alpha: bool,
    pub(crate) raw: Vec<RawChannel>,
}

/// Draws the picture, and hands over the bytes of each row.
type Rows<'a> = &'a mut dyn FnMut(&mut dyn FnMut(&[u8]) -> Result<(), Error>) -> Result<(), Error>;

impl Layout {
    pub(crate) fn write(&self, file: &PendingFile, scene: &Scene, rows: Rows) -> Result<(), Error> {
        match self.format {
            Format::Png | Format::Png16 => png::write(file, scene, self, rows),
            Format::Jpeg => jpeg::write(file, scene.size, rows),
            Format::Exr => exr::write(file, scene.size, self, rows),
        }
    }

    /// For a format that is not precise.
    pub(crate) fn bytes(&self, colors: &[[u8; 4]]) -> Vec<u8> {
        match self.has_alpha {
            true => colors.as_flattened().into(),
            false => {
                colors.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>().into_flattened()
            }
        }
    }

    /// From sRGB levels between 0 and 1, and a column of words for each raw channel.
    pub(crate) fn precise_bytes(&self, colors: &[[f32; 4]], raw: &[Vec<u32>]) -> Vec<u8> {
        let (mut bytes, levels) = (Vec::new(), 3 + usize::from(self.has_alpha));
        for (pixel, color) in colors.iter().enumerate() {
            if self.format == Format::Exr {
                bytes.extend(exr::linear(*color)[..levels].iter().flat_map(|level| level.to_ne_bytes()));
                bytes.extend(raw.iter().flat_map(|column| column[pixel].to_ne_bytes()));
            } else {
                bytes.extend(color[..levels].iter().flat_map(|level| ((level * 65535.0 + 0.5) as u16).to_be_bytes()));
            }
        }
        bytes
    }
}
