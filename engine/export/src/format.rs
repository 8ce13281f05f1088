//! The formats that pictures are exported in.

use std::path::Path;

use cardioid_formats::by_ending;
use cardioid_scene::{Error, Size, limits};
use serde::{Deserialize, Serialize};

/// A picture's file format, with its depth.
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
    /// The format that the end of a name says. A PNG has 8 bits.
    pub fn of(path: &Path) -> Result<Self, Error> {
        let endings =
            || format!("a picture's name must end in one of {}", ENDINGS.map(|(ending, _)| ending).join(", "));
        by_ending(&ENDINGS, path).ok_or_else(|| Error::write(path, endings()))
    }

    pub(crate) fn check_size(self, size: Size) -> Result<(), Error> {
        if self == Self::Jpeg {
            limits::check("each side of a JPEG", size.width.max(size.height), limits::JPEG_SIDE)?;
            limits::check(
                "the pixels of a JPEG",
                u64::from(size.width) * u64::from(size.height),
                limits::WHOLE_PIXELS,
            )?;
        }
        Ok(())
    }

    /// Whether the format has more than 8 bits for a level.
    pub fn is_precise(self) -> bool {
        matches!(self, Self::Png16 | Self::Exr)
    }
}
