//! Random palettes that hold together.

use color::{Oklch, OpaqueColor, Srgb};

use crate::{Blend, Palette, Rgb, Stop};

/// The lightness of each stop. It rises once and falls once, which is what gives a picture its form.
const LIGHTNESS: [f32; 8] = [0.16, 0.33, 0.55, 0.78, 0.96, 0.8, 0.58, 0.34];
/// The index of the lightest stop, with which the second family of hues begins.
const LIGHTEST: usize = 4;
/// The hue of yellow in Oklch, in degrees.
const YELLOW: f32 = 100.0;
/// The steps in which chroma is lowered until a colour is in gamut.
const CHROMA_STEPS: u8 = 32;

impl Palette {
    /// A palette with one family of hues on the way up to the light, and a contrasting one on the way down.
    pub fn random(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let rising_hue = 360.0 * random.f32();
        let falling_hue = rising_hue + 110.0 + 140.0 * random.f32();
        let rising = (rising_hue, 0.11 + 0.09 * random.f32());
        let falling = (falling_hue, 0.11 + 0.09 * random.f32());
        let stop = |(index, &lightness): (usize, &f32)| {
            let (hue, chroma) = if index < LIGHTEST { rising } else { falling };
            // Painters move lights toward yellow and shadows toward blue. Dark yellow is mud.
            let toward_yellow = (YELLOW - hue + 180.0).rem_euclid(360.0) - 180.0;
            let drift = (lightness - 0.6) * toward_yellow.signum() * (140.0 - 0.4 * toward_yellow.abs());
            let chroma = chroma * (1.0 - (2.0 * lightness - 1.15).powi(2)).max(0.15);
            let at = if index == 0 { 0.0 } else { (index as f64 + 0.5 * random.f64() - 0.25) / LIGHTNESS.len() as f64 };
            Stop { at: (at * 1e3).round() / 1e3, color: in_gamut(lightness, chroma, hue + drift.clamp(-70.0, 70.0)) }
        };
        Self::new(&name(seed), Blend::Smooth, LIGHTNESS.iter().enumerate().map(stop).collect())
    }

    /// A palette with no dark part, where a flame would vanish, and with different colours at its two ends.
    pub fn random_for_flame(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let first_hue = 360.0 * random.f32();
        let sweep = (120.0 + 120.0 * random.f32()) * if random.bool() { 1.0 } else { -1.0 };
        let stop = |step: u8| {
            let at = f32::from(step) / 6.0;
            let lightness = 0.55 + 0.33 * random.f32();
            let chroma = 0.1 + 0.1 * random.f32();
            Stop { at: (0.999 * at).into(), color: in_gamut(lightness, chroma, first_hue + sweep * at) }
        };
        Self::new(&name(seed), Blend::Smooth, (0..=6).map(stop).collect())
    }
}

/// The colour with as much of `chroma` as sRGB can show.
fn in_gamut(lightness: f32, chroma: f32, hue: f32) -> Rgb {
    let levels = |share: u8| {
        OpaqueColor::<Oklch>::new([lightness, chroma * f32::from(share) / f32::from(CHROMA_STEPS), hue])
            .convert::<Srgb>()
            .components
    };
    let fits = |levels: &[f32; 3]| levels.iter().all(|level| (0.0..=1.0).contains(level));
    Rgb::from_levels((0..=CHROMA_STEPS).rev().map(levels).find(fits).unwrap_or_default())
}

fn name(seed: u64) -> String {
    format!("random-{}", seed % 100_000)
}
