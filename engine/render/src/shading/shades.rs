//! Turns a field into places on a palette.

use std::sync::{Arc, Mutex, PoisonError};

use cardioid_compiler::PixelColor;
use cardioid_scene::Coloring;

use super::scale::Scale;
use crate::field::Field;
use crate::grid::Rect;

/// A [`Field`] as places on a palette. Rotating or changing the palette needs only these.
#[derive(Clone, Debug)]
pub struct Shades {
    pub rect: Rect,
    pub(super) shades: Vec<u16>,
    /// For each pixel, how much of its red, green and blue it keeps, and how far it covers the colour
    /// of the inside. It is empty if that is all, everywhere.
    pub(super) tints: Vec<[u8; 4]>,
}

impl Shades {
    /// The places on a palette that are told apart.
    pub(super) const LEVELS: usize = 1 << 15;
    pub(super) const INSIDE: u16 = Self::LEVELS as u16;
    /// The shade that a script's own colours tint. It has its own entry even in the shortest table.
    pub(super) const WHITE: u16 = Self::INSIDE + 8;

    /// The shade at `position`, which is in turns of the palette, or NaN for the colour of the inside.
    #[inline]
    fn at(position: f64) -> u16 {
        // Adding 1.5 × 2⁵² leaves the rounded number in the low bits. Unlike a cast, this vectorises.
        let level = (position * Self::LEVELS as f64 - 0.499_999 + 6_755_399_441_055_744.0).to_bits();
        (if position.is_nan() { Self::INSIDE.into() } else { level % Self::LEVELS as u64 }) as u16
    }

    fn set(&mut self, pixel: usize, pixel_color: PixelColor, density: f64) {
        self.tints.resize(self.shades.len(), [u8::MAX; 4]);
        (self.shades[pixel], self.tints[pixel]) = match pixel_color {
            PixelColor::Rgb([red, green, blue]) => (Self::WHITE, [red, green, blue, u8::MAX]),
            PixelColor::Palette { position, brightness } => {
                (Self::at(f64::from(position) * density), tint_for(brightness))
            }
        };
    }
}

fn tint_for(brightness: f32) -> [u8; 4] {
    [u8::MAX, u8::MAX, u8::MAX, (brightness * 255.0 + 0.5) as u8]
}

impl Field {
    /// Where each pixel falls on the palette, before any offset.
    pub fn shades(&self, coloring: &Coloring, scale: &Scale) -> Shades {
        let mut positions = self.measures(coloring, scale);
        scale.apply(&mut positions);
        let mut shades: Vec<u16> =
            positions.into_iter().map(|position| Shades::at(position * coloring.density)).collect();
        if !coloring.method.covers_interior()
            && let Some(positions) = self.interior_positions(coloring.interior)
        {
            for ((shade, position), count) in shades.iter_mut().zip(positions).zip(self.counts()) {
                *shade = if count.is_none() { Shades::at(position) } else { *shade };
            }
        }
        let tints = self
            .brightnesses(coloring, scale)
            .into_iter()
            .flatten()
            .map(|brightness| tint_for(brightness as f32))
            .collect();
        let mut shades = Shades { rect: self.rect, shades, tints };
        for (pixel, pixel_color) in self.pixel_colors.iter().enumerate() {
            if let Some(pixel_color) = *pixel_color {
                shades.set(pixel, pixel_color, coloring.density);
            }
        }
        shades
    }
}

/// A field that keeps its last shades, so that rotating the palette is only a table look-up.
pub struct CachedShades {
    field: Field,
    shaded: Mutex<Option<(Coloring, Scale, Arc<Shades>)>>,
}

impl CachedShades {
    pub fn new(field: Field) -> Self {
        Self { field, shaded: Mutex::default() }
    }

    pub fn shades(&self, coloring: &Coloring, scale: &Scale) -> Arc<Shades> {
        let coloring = Coloring { offset: 0.0, ..*coloring };
        let mut shaded = self.shaded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((used, used_scale, shades)) = &*shaded
            && *used == coloring
            && used_scale == scale
        {
            return shades.clone();
        }
        let shades = Arc::new(self.field.shades(&coloring, scale));
        *shaded = Some((coloring, scale.clone(), shades.clone()));
        shades
    }
}
