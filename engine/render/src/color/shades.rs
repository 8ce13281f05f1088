use cardioid_compiler::Ink;

use crate::{Coloring, Field, Method, Rect};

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
    /// Far enough from the inside to have its own entry in the shortest table.
    pub(super) const WHITE: u16 = Self::INSIDE + 8;

    /// `position` is in turns of the palette.
    #[inline]
    fn at(position: f64) -> u16 {
        (position * Self::LEVELS as f64) as i64 as u16 % Self::LEVELS as u16
    }

    fn set(&mut self, pixel: usize, ink: Ink, density: f64) {
        self.tints.resize(self.shades.len(), [u8::MAX; 4]);
        (self.shades[pixel], self.tints[pixel]) = match ink {
            Ink::Rgb([red, green, blue]) => (Self::WHITE, [red, green, blue, u8::MAX]),
            Ink::Palette { position, brightness } => {
                (Self::at(f64::from(position) * density), [u8::MAX, u8::MAX, u8::MAX, (brightness * 255.0 + 0.5) as u8])
            }
        };
    }
}

impl Field {
    /// Where each pixel falls on the palette, before any offset.
    pub fn shades(&self, coloring: &Coloring) -> Shades {
        let shade = |value: Option<f64>| value.map_or(Shades::INSIDE, |value| Shades::at(coloring.position(value)));
        let shades = match coloring.method {
            Method::Smooth | Method::Script => self.smooth_counts().map(shade).collect(),
            Method::EscapeTime => self.counts().map(|count| shade(count.map(|count| count as f64))).collect(),
        };
        let mut shades = Shades { rect: self.rect, shades, tints: Vec::new() };
        for (pixel, ink) in self.inks.iter().enumerate() {
            ink.iter().for_each(|&ink| shades.set(pixel, ink, coloring.density));
        }
        shades
    }
}
