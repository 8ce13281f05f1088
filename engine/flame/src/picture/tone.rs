//! Tone mapping: brightness, gamma and vibrancy make colours of log densities.

use std::f32::consts::TAU;

use rayon::prelude::*;

use crate::{Colors, ToneSettings};

/// flam3's brightness is in these units.
const GAIN: f32 = 268.0 / 256.0;
/// How many degrees of mixing are told apart in [`ColorSource::Phases`].
const MIXES: usize = 24;
/// The fewest pixels that are worth a thread's while.
const MIN_PIXELS_PER_JOB: usize = 4096;

/// The result of density estimation. For each pixel, row by row: red, green and blue, each times the log density, and
/// the log density itself.
pub struct Densities {
    pub(super) pixels: Vec<[f32; 4]>,
}

/// Where a pixel's colour comes from.
pub enum ColorSource {
    /// The mean colour of the samples that fell in the pixel.
    Structure,
    /// The palette's colour for the pixel's density.
    Density(Box<Colors>),
    /// A guess in this palette, from samples that were given [`ColorSource::phase_colors`]. Their mean holds the mean place
    /// on the palette and how mixed the places were, so a new palette needs no new samples.
    Phases(Box<Colors>),
}

impl ColorSource {
    /// A palette whose red and green are the cosine and sine of a phase, which goes round so many times.
    pub fn phase_colors(turns: f32) -> Colors {
        std::array::from_fn(|index| {
            let (sin, cos) = (TAU * turns * index as f32 / 256.0).sin_cos();
            [0.5 + 0.5 * cos, 0.5 + 0.5 * sin, 0.0]
        })
    }
}

impl Densities {
    /// Each pixel after tone mapping: red, green and blue as they would be on black, and the opacity. Colours can be
    /// above 1.
    pub fn tone_map(&self, tone: &ToneSettings, paint: &ColorSource) -> Vec<[f32; 4]> {
        let with_color = |color: &(dyn Fn([f32; 4]) -> [f32; 3] + Sync)| {
            let curve = ToneCurve::new(tone);
            let toned = |&pixel: &[f32; 4]| if pixel[3] > 0.0 { curve.apply(color(pixel), pixel[3]) } else { [0.0; 4] };
            self.pixels.par_iter().with_min_len(MIN_PIXELS_PER_JOB).map(toned).collect()
        };
        match paint {
            ColorSource::Structure => {
                with_color(&|[red, green, blue, density]| [red, green, blue].map(|channel| channel.max(0.0) / density))
            }
            ColorSource::Density(colors) => {
                let highest = self.highest();
                with_color(&|[.., density]| colors[(((density / highest).sqrt() * 256.0) as usize).min(255)])
            }
            ColorSource::Phases(colors) => {
                let mixed: Vec<Colors> =
                    (0..MIXES).into_par_iter().map(|mix| blurred(colors, (mix as f32 + 0.8) / MIXES as f32)).collect();
                with_color(&|[cos, sin, _, density]| {
                    let [cos, sin] = [cos, sin].map(|channel| 2.0 * channel / density - 1.0);
                    let mix = ((cos * cos + sin * sin).sqrt() * MIXES as f32) as usize;
                    // A whole turn is added to make the angle positive, and a half step to round it.
                    let place = (sin.atan2(cos) * (256.0 / TAU) + 256.5) as usize % 256;
                    mixed[mix.min(MIXES - 1)][place]
                })
            }
        }
    }

    /// The density that only one lit pixel in 200 exceeds, judged from every seventh pixel.
    fn highest(&self) -> f32 {
        let mut densities: Vec<f32> =
            self.pixels.iter().step_by(7).map(|pixel| pixel[3]).filter(|&density| density > 0.0).collect();
        densities.sort_unstable_by(f32::total_cmp);
        densities.get(densities.len() - densities.len().div_ceil(200)).copied().unwrap_or(1.0)
    }
}

/// The palette blurred by Poisson's kernel, whose mean on the unit circle has the length `purity`.
fn blurred(colors: &Colors, purity: f32) -> Colors {
    let weights: [f32; 256] =
        std::array::from_fn(|away| 1.0 / (1.0 + purity * (purity - 2.0 * (TAU * away as f32 / 256.0).cos())));
    let total: f32 = weights.iter().sum();
    std::array::from_fn(|place| {
        let sum_of =
            |channel: usize| (0..256).map(|away| weights[away] * colors[(place + away) % 256][channel]).sum::<f32>();
        [0, 1, 2].map(|channel| sum_of(channel) / total)
    })
}

/// The settings of tone mapping, in the form that each pixel needs.
struct ToneCurve {
    gain: f32,
    power: f32,
    threshold: f32,
    /// The slope of the straight line that the curve begins as.
    slope: f32,
    vibrancy: f32,
    highlight_power: f32,
}

impl ToneCurve {
    fn new(tone: &ToneSettings) -> Self {
        let power = 1.0 / tone.gamma as f32;
        let threshold = tone.gamma_threshold as f32;
        Self {
            gain: GAIN * tone.brightness as f32,
            power,
            threshold,
            slope: threshold.powf(power - 1.0),
            vibrancy: tone.vibrancy as f32,
            highlight_power: tone.highlight_power as f32,
        }
    }

    #[inline]
    fn apply(&self, color: [f32; 3], density: f32) -> [f32; 4] {
        let light = self.gain * density;
        let mut opacity = light.powf(self.power);
        if light < self.threshold {
            opacity += (light * self.slope - opacity) * (1.0 - light / self.threshold);
        }
        let mut shown = color.map(|channel| channel * opacity * self.vibrancy);
        let peak = shown[0].max(shown[1]).max(shown[2]);
        if peak > 1.0 && self.highlight_power >= 0.0 {
            let saturation = peak.powf(-self.highlight_power);
            shown = shown.map(|channel| 1.0 - (1.0 - channel / peak) * saturation);
        } else if peak > 1.0 {
            let kept = (-self.highlight_power).min(1.0);
            shown = shown.map(|channel| channel * (kept + (1.0 - kept) / peak));
        }
        if self.vibrancy != 1.0 {
            shown = std::array::from_fn(|channel| {
                shown[channel] + (1.0 - self.vibrancy) * (color[channel] * light).powf(self.power)
            });
        }
        [shown[0], shown[1], shown[2], opacity.min(1.0)]
    }
}
