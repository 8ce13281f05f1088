//! Brightness, gamma and vibrancy.

use std::f32::consts::TAU;

use rayon::prelude::*;

use crate::{Colors, ToneSettings};

/// flam3's brightness is in these units.
const GAIN: f32 = 268.0 / 256.0;
/// How many degrees of mixing are told apart in [`Paint::Phases`].
const MIXES: usize = 24;

/// For each pixel, row by row: red, green and blue, each times the log density, and that itself.
pub struct Densities {
    pub(super) pixels: Vec<[f32; 4]>,
}

/// Where a pixel's colour comes from.
pub enum Paint {
    /// From the points that fell in it.
    Structure,
    /// From its density alone.
    Density(Box<Colors>),
    /// For points that were given [`Paint::phase_colors`]. Those leave the mean place on the palette and how
    /// mixed the places were, from which a picture in any palette can be guessed without more points.
    Phases(Box<Colors>),
}

impl Paint {
    /// For a palette that is gone through so many times.
    pub fn phase_colors(turns: f32) -> Colors {
        std::array::from_fn(|index| {
            let (sin, cos) = (TAU * turns * index as f32 / 256.0).sin_cos();
            [0.5 + 0.5 * cos, 0.5 + 0.5 * sin, 0.0]
        })
    }
}

impl Densities {
    /// Red, green and blue as they would be on black, and the opacity. Colours can be above 1.
    pub fn toned(&self, tone: &ToneSettings, paint: &Paint) -> Vec<[f32; 4]> {
        let with_color = |color: &(dyn Fn([f32; 4]) -> [f32; 3] + Sync)| {
            let tone = Tone::new(tone);
            let toned = |&pixel: &[f32; 4]| if pixel[3] > 0.0 { tone.of(color(pixel), pixel[3]) } else { [0.0; 4] };
            self.pixels.par_iter().with_min_len(4096).map(toned).collect()
        };
        match paint {
            Paint::Structure => {
                with_color(&|[red, green, blue, density]| [red, green, blue].map(|part| part.max(0.0) / density))
            }
            Paint::Density(colors) => {
                let highest = self.highest();
                with_color(&|[.., density]| colors[(((density / highest).sqrt() * 256.0) as usize).min(255)])
            }
            Paint::Phases(colors) => {
                let mixed: Vec<Colors> =
                    (0..MIXES).into_par_iter().map(|mix| blurred(colors, (mix as f32 + 0.8) / MIXES as f32)).collect();
                with_color(&|[cos, sin, _, density]| {
                    let [cos, sin] = [cos, sin].map(|part| 2.0 * part / density - 1.0);
                    let mix = ((cos * cos + sin * sin).sqrt() * MIXES as f32) as usize;
                    mixed[mix.min(MIXES - 1)][(sin.atan2(cos) * (256.0 / TAU) + 256.5) as usize % 256]
                })
            }
        }
    }

    /// But for a few.
    fn highest(&self) -> f32 {
        let mut some: Vec<f32> =
            self.pixels.iter().step_by(7).map(|pixel| pixel[3]).filter(|&density| density > 0.0).collect();
        some.sort_unstable_by(f32::total_cmp);
        some.get(some.len() - some.len().div_ceil(200)).copied().unwrap_or(1.0)
    }
}

/// By Poisson's kernel, whose mean on the unit circle has the length `purity`.
fn blurred(colors: &Colors, purity: f32) -> Colors {
    let weights: [f32; 256] =
        std::array::from_fn(|away| 1.0 / (1.0 + purity * (purity - 2.0 * (TAU * away as f32 / 256.0).cos())));
    let total: f32 = weights.iter().sum();
    std::array::from_fn(|place| {
        let sum_of = |part: usize| (0..256).map(|away| weights[away] * colors[(place + away) % 256][part]).sum::<f32>();
        [0, 1, 2].map(|part| sum_of(part) / total)
    })
}

struct Tone {
    gain: f32,
    power: f32,
    threshold: f32,
    /// Of the straight line that the curve begins as.
    slope: f32,
    vibrancy: f32,
    highlight_power: f32,
}

impl Tone {
    fn new(tone: &ToneSettings) -> Self {
        let (power, threshold) = (1.0 / tone.gamma as f32, tone.gamma_threshold as f32);
        let (vibrancy, highlight_power) = (tone.vibrancy as f32, tone.highlight_power as f32);
        Self {
            gain: GAIN * tone.brightness as f32,
            power,
            threshold,
            slope: threshold.powf(power - 1.0),
            vibrancy,
            highlight_power,
        }
    }

    #[inline]
    fn of(&self, color: [f32; 3], density: f32) -> [f32; 4] {
        let light = self.gain * density;
        let mut opacity = light.powf(self.power);
        if light < self.threshold {
            opacity += (light * self.slope - opacity) * (1.0 - light / self.threshold);
        }
        let mut shown = color.map(|part| part * opacity * self.vibrancy);
        let peak = shown[0].max(shown[1]).max(shown[2]);
        if peak > 1.0 && self.highlight_power >= 0.0 {
            let saturation = peak.powf(-self.highlight_power);
            shown = shown.map(|part| 1.0 - (1.0 - part / peak) * saturation);
        } else if peak > 1.0 {
            let kept = (-self.highlight_power).min(1.0);
            shown = shown.map(|part| part * (kept + (1.0 - kept) / peak));
        }
        if self.vibrancy != 1.0 {
            shown = std::array::from_fn(|part| {
                shown[part] + (1.0 - self.vibrancy) * (color[part] * light).powf(self.power)
            });
        }
        [shown[0], shown[1], shown[2], opacity.min(1.0)]
    }
}
