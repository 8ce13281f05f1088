//! Looks shades up in a palette, and averages the samples of each pixel.

use std::borrow::Borrow;

use cardioid_scene::Palette;

use super::shades::Shades;

/// The entries after the inside's, one of which is for [`Shades::WHITE`].
const WHITES: usize = (Shades::WHITE - Shades::INSIDE) as usize;

/// A palette as a table, ready to colour [`Shades`].
#[derive(Clone)]
pub struct Painter {
    /// For each shade, the squares of its sRGB levels. Squares are close to light, so samples
    /// average as they would in a camera.
    light: Vec<[f32; 4]>,
    /// The low bits of a shade that the table is too coarse for. A short table is quicker to make and to read.
    dropped_bits: u32,
}

impl Painter {
    pub fn new(palette: &Palette) -> Self {
        Self::with_length(palette, (palette.stops.len() * 512).next_power_of_two().clamp(4096, Shades::LEVELS))
    }

    /// A painter for more than 8 bits a level.
    pub(crate) fn precise(palette: &Palette) -> Self {
        Self::with_length(palette, Shades::LEVELS)
    }

    fn with_length(palette: &Palette, length: usize) -> Self {
        let gradient = palette.gradient(length).into_iter().map(|color| color.map(|channel| channel * 255.0));
        let levels = gradient.chain([palette.inside.0.map(f32::from)]).chain([[255.0; 3]; WHITES]);
        Self {
            light: levels.map(|[red, green, blue]| [red, green, blue, 255.0].map(|level| level * level)).collect(),
            dropped_bits: (Shades::LEVELS / length).ilog2(),
        }
    }

    /// This painter with its palette moved on by `offset` turns.
    pub fn rotated(&self, offset: f64) -> Self {
        let mut rotated = self.clone();
        let length = Shades::LEVELS >> self.dropped_bits;
        rotated.light[..length].rotate_left((offset.rem_euclid(1.0) * length as f64) as usize);
        rotated
    }

    /// The opaque RGBA pixels of a block, row by row, each the average of its `samples`.
    pub fn paint(&self, samples: &[impl Borrow<Shades>]) -> Vec<[u8; 4]> {
        self.average(samples, |levels, x, y| {
            let noise = dither(x, y);
            levels.map(|level| round_to_byte(level + noise))
        })
    }

    /// [`Self::paint`], as levels from 0 to 1.
    pub(crate) fn paint_precisely(&self, samples: &[Shades]) -> Vec<[f32; 4]> {
        self.average(samples, |levels, _, _| levels.map(|level| level / 255.0))
    }

    /// Averages the samples of each pixel. `finish` is given its levels, up to 255, and its place.
    #[inline]
    fn average<T>(&self, samples: &[impl Borrow<Shades>], finish: impl Fn([f32; 4], i64, i64) -> T) -> Vec<T> {
        let rect = samples[0].borrow().rect;
        let weight = 1.0 / samples.len() as f32;
        let mut pixels = Vec::with_capacity(rect.area());
        let mut sums = vec![[0.0; 4]; rect.width];
        for row in 0..rect.height {
            sums.fill([0.0; 4]);
            for sample in samples {
                let Shades { shades, tints, .. } = sample.borrow();
                let first = row * rect.width;
                let lights = shades[first..].iter().map(|&shade| self.light(shade));
                match tints.get(first..).filter(|tints| !tints.is_empty()) {
                    Some(tints) => add(&mut sums, lights.zip(tints).map(|(light, tint)| self.tinted(light, tint))),
                    None => add(&mut sums, lights),
                }
            }
            let y = rect.y + row as i64;
            pixels.extend(
                sums.iter().zip(rect.x..).map(|(sum, x)| finish(sum.map(|light| (light * weight).sqrt()), x, y)),
            );
        }
        pixels
    }

    #[inline]
    fn light(&self, shade: u16) -> [f32; 4] {
        self.light[usize::from(shade >> self.dropped_bits)]
    }

    #[inline]
    fn tinted(&self, light: [f32; 4], tint: &[u8; 4]) -> [f32; 4] {
        let [red, green, blue, cover] = tint.map(|level| (f32::from(level) / 255.0).powi(2));
        let inside = self.light(Shades::INSIDE);
        let kept = [red, green, blue, 1.0];
        std::array::from_fn(|channel| inside[channel] + (light[channel] * kept[channel] - inside[channel]) * cover)
    }
}

#[inline]
fn add(sums: &mut [[f32; 4]], lights: impl Iterator<Item = [f32; 4]>) {
    for (sum, light) in sums.iter_mut().zip(lights) {
        *sum = std::array::from_fn(|channel| sum[channel] + light[channel]);
    }
}

/// A pixel's dither: less than half a level either way, evenly spread, so that slow gradients show no steps.
#[inline]
fn dither(x: i64, y: i64) -> f32 {
    // The factors are the steps of Roberts' R2 sequence, in 65,536ths.
    let phase = (x as u16).wrapping_mul(49_471).wrapping_add((y as u16).wrapping_mul(37_345));
    f32::from(phase as i16) * (0.98 / 65_536.0)
}

/// Adding 1.5 × 2²³ leaves the rounded number in the low bits. Unlike a cast, this vectorises.
#[inline]
fn round_to_byte(level: f32) -> u8 {
    (level + 12_582_912.0).to_bits() as u8
}

#[cfg(test)]
mod tests {
    use cardioid_scene::{Blend, Rgb, Stop};

    use super::*;
    use crate::grid::Rect;

    /// Red at 0 and blue at a half, with a black inside.
    fn painter() -> Painter {
        let stops = vec![Stop { at: 0.0, color: Rgb([200, 0, 0]) }, Stop { at: 0.5, color: Rgb([0, 0, 200]) }];
        Painter::new(&Palette { inside: Rgb([0; 3]), ..Palette::new("test", Blend::Linear, stops) })
    }

    fn row(shades: &[u16]) -> Shades {
        Shades { rect: Rect::new(0, 0, shades.len(), 1), shades: shades.to_vec(), tints: Vec::new() }
    }

    #[test]
    fn rotating_moves_the_palette_and_leaves_the_inside() {
        let shades = [row(&[0, Shades::INSIDE, Shades::WHITE])];
        assert_eq!(painter().paint(&shades), [[200, 0, 0, 255], [0, 0, 0, 255], [255; 4]]);
        assert_eq!(painter().rotated(-0.5).paint(&shades), [[0, 0, 200, 255], [0, 0, 0, 255], [255; 4]]);
    }

    #[test]
    fn samples_average_as_light_and_dither_keeps_their_mean() {
        let samples = [row(&[0; 1000]), row(&[Shades::INSIDE; 1000])];
        let expected = 200.0 / 2f32.sqrt();
        assert!((painter().paint_precisely(&samples)[0][0] * 255.0 - expected).abs() < 0.01);
        let mean = painter().paint(&samples).iter().map(|pixel| f32::from(pixel[0])).sum::<f32>() / 1000.0;
        assert!((mean - expected).abs() < 0.05, "{mean}");
    }
}
