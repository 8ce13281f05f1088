//! How the counts of a flame become a picture.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ToneSettings {
    pub brightness: f64,
    pub gamma: f64,
    /// Below this the gamma curve is straightened, which keeps stray points dim.
    pub gamma_threshold: f64,
    /// At 1 gamma keeps the hue, and at 0 it works on each of red, green and blue.
    pub vibrancy: f64,
    /// From 0 up, colours that are too bright keep their hue and pale by this power.
    pub highlight_power: f64,
    /// In pixels: how far a lone point is spread, and how far the densest are.
    pub estimator_radius: f64,
    pub estimator_minimum: f64,
    /// The power of its count by which the spread of a cell shrinks.
    pub estimator_curve: f64,
    pub filter: Filter,
    /// In pixels.
    pub filter_radius: f64,
    /// The part of a video frame's time that it is exposed for.
    pub shutter: f64,
    /// Whether density alone chooses a colour, and not the transforms that a point has been through.
    pub colors_by_density: bool,
    pub is_transparent: bool,
}

/// One of the numbers of a [`ToneSettings`].
pub struct Knob {
    /// As flam3's files have it.
    pub name: &'static str,
    pub usual: [f64; 2],
    limits: RangeInclusive<f64>,
    pub of: fn(&mut ToneSettings) -> &mut f64,
}

impl Default for ToneSettings {
    /// As in flam3.
    fn default() -> Self {
        Self {
            brightness: 4.0,
            gamma: 4.0,
            gamma_threshold: 0.01,
            vibrancy: 1.0,
            highlight_power: -1.0,
            estimator_radius: 9.0,
            estimator_minimum: 0.0,
            estimator_curve: 0.4,
            filter: Filter::ALL[0],
            filter_radius: 0.5,
            shutter: 1.0,
            colors_by_density: false,
            is_transparent: false,
        }
    }
}

impl ToneSettings {
    pub const KNOBS: [Knob; 10] = [
        Knob { name: "brightness", usual: [0.5, 100.0], limits: 0.0..=1e9, of: |tone| &mut tone.brightness },
        Knob { name: "gamma", usual: [1.0, 8.0], limits: 0.01..=1e3, of: |tone| &mut tone.gamma },
        Knob { name: "gamma_threshold", usual: [0.0, 0.3], limits: 0.0..=1e3, of: |tone| &mut tone.gamma_threshold },
        Knob { name: "vibrancy", usual: [0.0, 1.0], limits: -1e3..=1e3, of: |tone| &mut tone.vibrancy },
        Knob { name: "highlight_power", usual: [-1.0, 3.0], limits: -1e3..=1e3, of: |tone| &mut tone.highlight_power },
        Knob {
            name: "estimator_radius",
            usual: [0.0, 20.0],
            limits: 0.0..=200.0,
            of: |tone| &mut tone.estimator_radius,
        },
        Knob {
            name: "estimator_minimum",
            usual: [0.0, 3.0],
            limits: 0.0..=200.0,
            of: |tone| &mut tone.estimator_minimum,
        },
        Knob { name: "estimator_curve", usual: [0.1, 1.0], limits: 0.0..=100.0, of: |tone| &mut tone.estimator_curve },
        Knob { name: "filter", usual: [0.0, 2.0], limits: 0.0..=50.0, of: |tone| &mut tone.filter_radius },
        Knob { name: "temporal_filter_width", usual: [0.0, 2.0], limits: 0.0..=100.0, of: |tone| &mut tone.shutter },
    ];

    pub fn validate(mut self) -> Result<(), String> {
        Self::KNOBS.iter().try_for_each(|Knob { name, limits, of, .. }| match *of(&mut self) {
            value if limits.contains(&value) => Ok(()),
            value => Err(format!("`{name}` must be between {} and {}, not {value}", limits.start(), limits.end())),
        })
    }
}

/// The shape by which cells are weighed into a pixel.
#[derive(Clone, Copy, Debug)]
pub struct Filter {
    pub name: &'static str,
    /// How far it reaches, in radii.
    reach: f64,
    at: fn(f64) -> f64,
}

impl PartialEq for Filter {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

/// The cubics of Mitchell and Netravali.
fn cubic(x: f64, b: f64, c: f64) -> f64 {
    match x {
        ..1.0 => ((2.0 - 1.5 * b - c) * x + 2.0 * b + c - 3.0) * x * x + 1.0 - b / 3.0,
        ..2.0 => (2.0 - x).powi(2) * (b / 6.0 * (2.0 - x) - c * (x - 1.0)),
        _ => 0.0,
    }
}

fn quadratic(x: f64) -> f64 {
    if x < 0.5 { 0.75 - x * x } else { (1.5 - x).max(0.0).powi(2) / 2.0 }
}

impl Filter {
    pub const ALL: [Self; 14] = [
        Self { name: "gaussian", reach: 1.5, at: |x| (-2.0 * x * x).exp() },
        Self { name: "hermite", reach: 1.0, at: |x| cubic(x, 0.0, 0.0) },
        Self { name: "box", reach: 0.5, at: |x| f64::from(x <= 0.5) },
        Self { name: "triangle", reach: 1.0, at: |x| (1.0 - x).max(0.0) },
        Self { name: "bell", reach: 1.5, at: quadratic },
        Self { name: "quadratic", reach: 1.5, at: quadratic },
        Self { name: "bspline", reach: 2.0, at: |x| cubic(x, 1.0, 0.0) },
        Self { name: "mitchell", reach: 2.0, at: |x| cubic(x, 1.0 / 3.0, 1.0 / 3.0) },
        Self { name: "catrom", reach: 2.0, at: |x| cubic(x, 0.0, 0.5) },
        Self {
            name: "blackman",
            reach: 1.0,
            at: |x| sinc(x) * (0.34 + (PI * x).cos() * (0.5 + 0.16 * (PI * x).cos())),
        },
        Self { name: "hanning", reach: 1.0, at: |x| sinc(x) * (0.5 + 0.5 * (PI * x).cos()) },
        Self { name: "hamming", reach: 1.0, at: |x| sinc(x) * (0.54 + 0.46 * (PI * x).cos()) },
        // flam3 applies Lanczos's window twice.
        Self { name: "lanczos2", reach: 2.0, at: |x| sinc(x) * sinc(x.min(2.0) / 2.0).powi(2) },
        Self { name: "lanczos3", reach: 3.0, at: |x| sinc(x) * sinc(x.min(3.0) / 3.0).powi(2) },
    ];

    /// The weights of a row of cells that is centred on a pixel. They add up to 1.
    pub(crate) fn weights(self, radius: f64, supersample: usize) -> Vec<f64> {
        let radius = radius * supersample as f64;
        let least = (2.0 * self.reach * radius) as usize + 1;
        let count = least + (least + supersample) % 2;
        let weight = |index: usize| (self.at)((index as f64 - (count - 1) as f64 / 2.0).abs() / radius);
        let sum: f64 = (0..count).map(weight).sum();
        if sum > 1e-9 {
            (0..count).map(|index| weight(index) / sum).collect()
        } else {
            vec![1.0 / supersample as f64; supersample]
        }
    }
}
