//! Tells the figure in a picture file from its background.

use std::io::BufReader;
use std::path::Path;

use cardioid_formats::open_regular;
use cardioid_render::Rect;
use cardioid_scene::{Error, Size};
use image::{GrayAlphaImage, ImageReader};

use super::silhouette::{Part, Silhouette};
use crate::fields::check_pixel_count;
use crate::files::has_extension;

/// The boxes across a picture, by which a figure that fills it is told from a frame.
const TRIAL_BOXES: u32 = 27;
/// A pixel with less alpha than this is transparent.
const MIN_OPACITY: u8 = 128;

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
    /// Whether [`Self::of_picture`] reads files of this name.
    pub fn can_read(path: &Path) -> bool {
        ["png", "jpg", "jpeg", "gif"].iter().any(|extension| has_extension(path, extension))
    }

    /// A picture file's figure, and the foreground that was taken for it. With no `foreground`, one is guessed.
    pub fn of_picture(path: &Path, foreground: Option<Foreground>, part: Part) -> Result<(Self, Foreground), Error> {
        let (picture, size) = read(path)?;
        let threshold = otsu_threshold(&picture);
        let pixels = |foreground| {
            let is_figure = |&[level, opacity]: &[u8; 2]| {
                opacity >= MIN_OPACITY
                    && match foreground {
                        Foreground::Dark => level < threshold,
                        Foreground::Light => level >= threshold,
                        Foreground::Opaque => true,
                    }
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
    let damaged = |error| Error::read(path, format!("it is not a sound PNG, JPEG or GIF: {error}"));
    let (width, height) = open()?.into_dimensions().map_err(damaged)?;
    let size = Size { width, height };
    size.validate().and_then(|()| check_pixel_count(size)).map_err(|error| Error::read(path, error))?;
    let mut reader = open()?;
    reader.no_limits();
    Ok((reader.decode().map_err(damaged)?.into_luma_alpha8(), size))
}

/// The level that best parts dark from light, by Otsu's method. If all are alike, they are light.
fn otsu_threshold(picture: &GrayAlphaImage) -> u8 {
    let mut histogram = [0.0; 256];
    for pixel in picture.pixels().filter(|pixel| pixel[1] >= MIN_OPACITY) {
        histogram[usize::from(pixel[0])] += 1.0;
    }
    let weight_and_mean = |levels: std::ops::Range<usize>| {
        let weight: f64 = histogram[levels.clone()].iter().sum();
        (weight, levels.map(|level| level as f64 * histogram[level]).sum::<f64>() / weight.max(1.0))
    };
    let contrast = |level: u8| {
        let (dark_weight, dark_mean) = weight_and_mean(0..level.into());
        let (light_weight, light_mean) = weight_and_mean(level.into()..256);
        dark_weight * light_weight * (dark_mean - light_mean).powi(2)
    };
    (0..=u8::MAX).rev().max_by(|&a, &b| contrast(a).total_cmp(&contrast(b))).unwrap_or(0)
}

/// Guesses the foreground. `pixels` gives the figure that each choice would make.
fn guess(size: Size, pixels: impl Fn(Foreground) -> Vec<bool>) -> Foreground {
    let (width, height) = (size.width as usize, size.height as usize);
    // If over a fifth of the picture is transparent, that is the background.
    let transparent = pixels(Foreground::Opaque).iter().filter(|&&is_opaque| !is_opaque).count();
    if 5 * transparent > width * height {
        return Foreground::Opaque;
    }

    // Otherwise the background is usually what most of the border is.
    let holds_border = |foreground| {
        let pixels = pixels(foreground);
        let top_and_bottom = (0..width).flat_map(|x| [x, (height - 1) * width + x]);
        let left_and_right = (0..height).flat_map(|y| [y * width, (y + 1) * width - 1]);
        top_and_bottom.chain(left_and_right).filter(|&at| pixels[at]).count() > width + height
    };
    let (inner, outer) = if holds_border(Foreground::Dark) && !holds_border(Foreground::Light) {
        (Foreground::Light, Foreground::Dark)
    } else {
        (Foreground::Dark, Foreground::Light)
    };

    // But a carpet cropped to its edge holds the border. It has holes in nearly every box, and is itself in most.
    let side = (size.width.max(size.height) / TRIAL_BOXES).max(1);
    let boxes = |foreground| {
        Silhouette::of_pixels(size, pixels(foreground), Part::Set).count_boxes(Rect::new(0, 0, width, height), side)
    };
    let inner_boxes = boxes(inner);
    let outer_boxes = boxes(outer);
    let all_boxes = boxes(Foreground::Opaque);
    let is_cropped = 10 * inner_boxes >= 9 * all_boxes && inner_boxes > outer_boxes && 2 * outer_boxes > all_boxes;
    if is_cropped { outer } else { inner }
}
