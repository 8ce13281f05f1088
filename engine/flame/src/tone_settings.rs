//! The settings of density estimation and tone mapping, by which a histogram becomes a picture.

use std::ops::RangeInclusive;

use crate::filter::Filter;

/// The part of a genome that has no effect on where points go.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ToneSettings {
    pub brightness: f64,
    pub gamma: f64,
    /// The density below which the gamma curve is straightened, which keeps stray points dim.
    pub gamma_threshold: f64,
    /// How far gamma keeps the hue: wholly at 1, and at 0 it works on each of red, green and blue.
    pub vibrancy: f64,
    /// The power by which colours that are too bright pale. From 0 up they keep their hue.
    pub highlight_power: f64,
    /// The radius of density estimation's blur for a lone sample, in pixels.
    pub estimator_radius: f64,
    /// The radius of that blur for the densest buckets, in pixels.
    pub estimator_minimum: f64,
    /// The power of a bucket's count by which its radius shrinks.
    pub estimator_curve: f64,
    pub filter: Filter,
    /// The spatial filter's radius, in pixels.
    pub filter_radius: f64,
    /// The part of a video frame's time that motion blur covers: flam3's `temporal_filter_width`.
    pub shutter: f64,
    /// Whether density alone chooses a colour, and not the transforms that a point has been through.
    pub colors_by_density: bool,
    pub is_transparent: bool,
}

/// One of the numbers of a [`ToneSettings`].
pub struct ToneParameter {
    /// The attribute's name in flam3's files.
    pub name: &'static str,
    /// The range that a slider offers.
    pub usual: [f64; 2],
    /// The range that is valid.
    limits: RangeInclusive<f64>,
    /// The field that holds the number.
    pub of: fn(&mut ToneSettings) -> &mut f64,
}

impl Default for ToneSettings {
    /// The defaults of flam3.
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
    pub const PARAMETERS: [ToneParameter; 10] = [
        ToneParameter { name: "brightness", usual: [0.5, 100.0], limits: 0.0..=1e9, of: |tone| &mut tone.brightness },
        ToneParameter { name: "gamma", usual: [1.0, 8.0], limits: 0.01..=1e3, of: |tone| &mut tone.gamma },
        ToneParameter {
            name: "gamma_threshold",
            usual: [0.0, 0.3],
            limits: 0.0..=1e3,
            of: |tone| &mut tone.gamma_threshold,
        },
        ToneParameter { name: "vibrancy", usual: [0.0, 1.0], limits: -1e3..=1e3, of: |tone| &mut tone.vibrancy },
        ToneParameter {
            name: "highlight_power",
            usual: [-1.0, 3.0],
            limits: -1e3..=1e3,
            of: |tone| &mut tone.highlight_power,
        },
        ToneParameter {
            name: "estimator_radius",
            usual: [0.0, 20.0],
            limits: 0.0..=200.0,
            of: |tone| &mut tone.estimator_radius,
        },
        ToneParameter {
            name: "estimator_minimum",
            usual: [0.0, 3.0],
            limits: 0.0..=200.0,
            of: |tone| &mut tone.estimator_minimum,
        },
        ToneParameter {
            name: "estimator_curve",
            usual: [0.1, 1.0],
            limits: 0.0..=100.0,
            of: |tone| &mut tone.estimator_curve,
        },
        ToneParameter { name: "filter", usual: [0.0, 2.0], limits: 0.0..=50.0, of: |tone| &mut tone.filter_radius },
        ToneParameter {
            name: "temporal_filter_width",
            usual: [0.0, 2.0],
            limits: 0.0..=100.0,
            of: |tone| &mut tone.shutter,
        },
    ];

    pub fn validate(mut self) -> Result<(), String> {
        for ToneParameter { name, limits, of, .. } in &Self::PARAMETERS {
            let value = *of(&mut self);
            if !limits.contains(&value) {
                return Err(format!("`{name}` must be between {} and {}, not {value}", limits.start(), limits.end()));
            }
        }
        Ok(())
    }
}
