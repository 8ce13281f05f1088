//! Tells the figure in a picture file from its background.

use std::io::BufReader;
use std::path::Path;

use cardioid_formats::open_regular;
use cardioid_render::Rect;
use cardioid_scene::{Error, Size};
use image::{GrayAlphaImage, ImageReader};

use super::{Part, Silhouette, check_size};
use crate::has_extension;

/// The boxes across a picture, by which a figure that fills it is told from a frame.
const TRIAL_BOXES: u32 = 27;

/// Which of a picture's pixels are the figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Foreground {
    Dark,
    Light,
    Opaque,
}

impl Foreground {
    pub const ALL: [Self; 3] = [Self::Dark, Self::Light, Self::Opaque];

    pub fn name(self) -> &'static str {
        match self {
            Self::Dark => "dark",
            Self::Light => "light",
            Self::Opaque => "opaque",
        }
    }
}

impl Silhouette {
    pub fn can_read(path: &Path) -> bool {
        ["png", "jpg", "jpeg", "gif"].iter().any(|extension| has_extension(path, extension))
    }

    /// With no `foreground` it guesses one. It gives the one that it took.
    pub fn of_picture(path: &Path, foreground: Option<Foreground>, part: Part) -> Result<(Self, Foreground), Error> {
        let (picture, size) = read(path)?;
        let threshold = threshold(&picture);
        let pixels = |foreground| {
            let is_figure = |&[level, opacity]: &[u8; 2]| {
                opacity >= 128
                    && (foreground == Foreground::Opaque || (foreground == Foreground::Dark) == (level < threshold))
            };
            picture.as_chunks().0.iter().map(is_figure).collect::<Vec<_>>()
        };
        let foreground = foreground.unwrap_or_else(|| guess(size, pixels));
        Ok((Self::of_pixels(size, pixels(foreground), part), foreground))
    }
}

fn read(path: &Path) -> Result<(GrayAlphaImage, Size), Error> {
    let open = || {
        ImageReader::new(BufReader::new(open_regular(path)?))
            .with_guessed_format()
            .map_err(|error| Error::read(path, error))
    };
    let unsound = |error| Error::read(path, format!("it is not a sound PNG, JPEG or GIF: {error}"));
    let (width, height) = open()?.into_dimensions().map_err(unsound)?;
    let size = Size { width, height };
    size.validate().and_then(|()| check_size(size)).map_err(|error| Error::read(path, error))?;
    let mut reader = open()?;
    reader.no_limits();
    Ok((reader.decode().map_err(unsound)?.into_luma_alpha8(), size))
}

/// The level that best parts dark from light, by Otsu's method. If all are alike, they are light.
fn threshold(picture: &GrayAlphaImage) -> u8 {
    let mut histogram = [0.0; 256];
    picture.pixels().filter(|pixel| pixel[1] >= 128).for_each(|pixel| histogram[usize::from(pixel[0])] += 1.0);
    let weight_and_mean = |levels: std::ops::Range<usize>| {
        let weight: f64 = histogram[levels.clone()].iter().sum();
        (weight, levels.map(|level| level as f64 * histogram[level]).sum::<f64>() / weight.max(1.0))
    };
    let contrast = |level: u8| {
        let (dark, light) = (weight_and_mean(0..level.into()), weight_and_mean(level.into()..256));
        dark.0 * light.0 * (dark.1 - light.1).powi(2)
    };
    (0..=u8::MAX).rev().max_by(|&a, &b| contrast(a).total_cmp(&contrast(b))).unwrap_or(0)
}

/// The background is what is transparent. Or else it is what most of the border is, unless that reaches nearly everywhere and the rest does even more so.
fn guess(size: Size, pixels: impl Fn(Foreground) -> Vec<bool>) -> Foreground {
    let (width, height) = (size.width as usize, size.height as usize);
    let holds_border = |foreground| {
        let (pixels, across, down) = (pixels(foreground), 0..width, 0..height);
        let border = across
            .flat_map(|x| [x, (height - 1) * width + x])
            .chain(down.flat_map(|y| [y * width, (y + 1) * width - 1]));
        border.filter(|&at| pixels[at]).count() > width + height
    };
    if 5 * pixels(Foreground::Opaque).iter().filter(|&&is_opaque| !is_opaque).count() > width * height {
        return Foreground::Opaque;
    }
    let mut sides = [Foreground::Dark, Foreground::Light];
    sides.sort_by_key(|&side| holds_border(side));
    let side = (size.width.max(size.height) / TRIAL_BOXES).max(1);
    let boxes = |foreground| {
        Silhouette::of_pixels(size, pixels(foreground), Part::Set).boxes(Rect::new(0, 0, width, height), side)
    };
    let ([inner, outer], all) = (sides.map(boxes), boxes(Foreground::Opaque));
    // A carpet cropped to its edge has holes in every box, and is itself in most.
    sides[usize::from(10 * inner >= 9 * all && inner > outer && 2 * outer > all)]
}
