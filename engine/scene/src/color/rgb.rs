//! An 8-bit sRGB colour, and its conversions.

use color::{Oklab, OpaqueColor, Srgb};
use serde::{Deserialize, Serialize};

/// An sRGB colour. Files write it as CSS does, such as `#ff8800`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Rgb(pub [u8; 3]);

impl Rgb {
    /// The colour with these levels of red, green and blue, each from 0 to 1.
    pub fn from_levels(levels: [f32; 3]) -> Self {
        Self(levels.map(|level| (level * 255.0).round() as u8))
    }

    pub fn levels(self) -> [f32; 3] {
        self.0.map(|level| f32::from(level) / 255.0)
    }

    pub(super) fn to_oklab(self) -> [f32; 3] {
        let [red, green, blue] = self.0;
        OpaqueColor::from_rgb8(red, green, blue).convert::<Oklab>().components
    }
}

impl TryFrom<String> for Rgb {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let color =
            color::parse_color(&text).map_err(|_| format!("`{text:.40}` is not a colour; write it like #ff8800"))?;
        let [red, green, blue, _] = color.to_alpha_color::<Srgb>().to_rgba8().to_u8_array();
        Ok(Self([red, green, blue]))
    }
}

impl From<Rgb> for String {
    fn from(Rgb([red, green, blue]): Rgb) -> Self {
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}
