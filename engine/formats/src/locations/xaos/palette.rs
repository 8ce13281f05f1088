//! A position stores its palette as the seed of a generator, which picks colours to fade between.

use cardioid_scene::{Blend, Palette, Rgb};

use crate::locations::conversion::PALETTE_NAME;

/// XaoS makes thousands of key colours. No more than this are kept.
const MAX_KEYS: u64 = 256;
const BLACK: [u32; 3] = [0; 3];
const WHITE: [u32; 3] = [255; 3];

/// The linear congruential generator of ANSI C, in 24 bits.
struct Random(u32);

impl Random {
    const MAX: u32 = 0xff_ffff;

    fn draw(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(1_103_515_245).wrapping_add(12_345) & Self::MAX;
        self.0
    }

    fn color(&mut self, levels: u32) -> [u32; 3] {
        [(); 3].map(|()| self.draw() % levels)
    }
}

/// A palette that lasts for counts up to `limit`, and the counts in one turn of it. The numbers here are XaoS's, and
/// the draws must come in its order.
pub(super) fn generate(algorithm: i64, seed: u32, limit: u64) -> Result<(Palette, u64), String> {
    let mut random = Random(seed);
    let second_seed = random.draw();
    let is_light = random.draw() % 2 == 1;
    let sum: u32 = (0..4).map(|_| (f64::from(random.draw()) / f64::from(Random::MAX) * 89.0) as u32).sum();
    // The counts from one key colour to the next.
    let spacing = u64::from((sum / 2).abs_diff(82).max(8));

    let mut random = Random(second_seed);
    let mut colors = Vec::new();
    for key in 0..(limit / spacing + 2).min(MAX_KEYS) {
        let color = match (algorithm, key % 3) {
            (1, _) if is_light && key == 0 => WHITE,
            (1, _) => random.color(if (key % 2 == 0) == is_light { 256 } else { 35 }),
            (2, 1) => random.color(256),
            (2, place) => {
                if (place == 2) == is_light {
                    WHITE
                } else {
                    BLACK
                }
            }
            (3, 0) => {
                if key % 2 == 1 {
                    WHITE
                } else {
                    BLACK
                }
            }
            (3, place) => tint(&mut random, (key % 6 > 3) == (place == 1)),
            _ => return Err(format!("its palette has the algorithm {algorithm}; there are 1, 2 and 3")),
        };
        colors.push(Rgb(color.map(|level| level as u8)));
    }
    let palette = Palette { inside: colors[0], ..Palette::even(PALETTE_NAME, Blend::Linear, &colors) };
    Ok((palette, colors.len() as u64 * spacing))
}

/// A random colour, from HSV. Hues go round in 256. A bright value may be more than a byte holds, and then wraps.
fn tint(random: &mut Random, is_bright: bool) -> [u32; 3] {
    let saturation = random.draw() % 256;
    let hue = random.draw() % 96;
    let value = random.draw() % 128;
    let (hue, value) = if is_bright { (hue + 186, value + 192) } else { (hue + 58, value) };
    let sixths = f64::from(hue % 256 * 6) / 256.0;
    [5.0, 3.0, 1.0].map(|phase: f64| {
        let place = (phase + sixths) % 6.0;
        (f64::from(value) * (1.0 - f64::from(saturation) / 256.0 * place.min(4.0 - place).clamp(0.0, 1.0))) as u32
    })
}
