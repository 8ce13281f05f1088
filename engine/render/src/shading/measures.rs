//! The colourings. Each reads some channels, and makes of them a place on the palette.

use std::f64::consts::{LN_2, TAU};

use cardioid_scene::{Coloring, Interior, Method};
use num_complex::Complex64;

use super::scale::Scale;
use crate::field::channel::Channel;
use crate::field::{Field, OFF_CENTER};

/// Multiples of this are as far apart on the palette as any can be.
const GOLDEN_TURN: f64 = 0.381_966;
/// The place on the palette of the orbits that escape, among basins.
const BASIN_OF_INFINITY: f64 = 0.17;
/// The direction of the light on a relief: from the upper left.
const LIGHT: Complex64 = Complex64::new(-0.6, 0.8);

impl Field {
    /// What a colouring makes of each pixel, in turns of the palette. It is NaN where that is nothing.
    pub(super) fn measures(&self, coloring: &Coloring, scale: &Scale) -> Vec<f64> {
        let of = |channel, turns: fn(f64) -> f64| self.outside(self.values(channel).map(turns));
        match coloring.method {
            Method::EscapeTime => coloring
                .curve
                .all_turns(self.counts().map(|count| count.map_or(f64::NAN, |count| count as f64)).collect()),
            Method::Stripes => of(Channel::Stripes, |mean| 1.5 * mean - 0.35),
            Method::TriangleInequality => of(Channel::Triangle, |mean| 1.5 * mean - 0.6),
            Method::OrbitTrap => of(Channel::Trap, |distance| 0.7 - 0.75 * distance.sqrt().ln_1p()),
            Method::GaussianInteger => of(Channel::Gaussian, |distance| 0.5 + 0.8 * distance.sqrt()),
            Method::Distance => {
                self.outside(self.distances(scale).map(|heights| -0.045 * heights.clamp(1e-9, 1.0).log2()))
            }
            Method::EscapeAngle if coloring.quadrants => {
                self.outside(self.last_z().map(|z| ((4.0 * turn(z)).floor() + 0.5) / 4.0))
            }
            Method::EscapeAngle => self.outside(self.last_z().map(turn)),
            Method::FinalZ => self.last_z().map(turn).collect(),
            Method::Basins => {
                let hue = |(z, period): (Complex64, f64)| match z.re {
                    f64::INFINITY => BASIN_OF_INFINITY,
                    _ => 0.2 + turn(z - OFF_CENTER) + 0.3 * z.norm().ln_1p() + GOLDEN_TURN * (period.max(1.0) - 1.0),
                };
                self.last_z().zip(self.values(Channel::Period)).map(hue).collect()
            }
            Method::Smooth | Method::Script | Method::Buddhabrot | Method::Nebulabrot => {
                coloring.curve.all_turns(self.smooth_values())
            }
        }
    }

    /// Each pixel's brightness, from 0 to 1, unless that is 1 everywhere.
    pub(super) fn brightnesses(&self, coloring: &Coloring, scale: &Scale) -> Option<Vec<f64>> {
        let own: Option<Vec<f64>> = match coloring.method {
            Method::FinalZ => Some(
                self.last_z().map(|z| 1.0 - 0.55 / (1.0 + 4.0 * z.norm()) - 0.6 / (1.0 + 30.0 / z.norm())).collect(),
            ),
            Method::Basins => {
                let settling = self
                    .values(Channel::Settling)
                    .zip(self.values(Channel::Period))
                    .map(|(steps, period)| steps / period.sqrt());
                let steps = self
                    .smooth_counts()
                    .zip(settling)
                    .map(|(count, settling)| count.map_or(0.5 * settling, |count| count - scale.floor));
                Some(steps.map(|steps| 0.2 + 0.8 / (1.0 + (steps.max(0.0) / 18.0).powi(2))).collect())
            }
            _ => None,
        };
        if !coloring.relief && coloring.method != Method::Distance {
            return own;
        }
        let facing = self.slopes().map(|slope| -(slope * LIGHT.conj()).re / slope.norm_sqr().sqrt());
        let lit = facing.map(|facing| if facing.is_finite() { 0.72 + 0.28 * facing } else { 1.0 });
        Some(match own {
            Some(own) => lit.zip(own).map(|(lit, own)| lit * own).collect(),
            None => lit.collect(),
        })
    }

    /// The places on the palette of the pixels whose orbits never end, or NaN.
    pub(super) fn interior_positions(&self, interior: Interior) -> Option<Vec<f64>> {
        match interior {
            Interior::Solid => None,
            Interior::Nearest => Some(self.values(Channel::Nearest).map(|log| -0.2 * log).collect()),
            Interior::Period => Some(
                self.values(Channel::Period)
                    .map(|period| if period > 0.0 { GOLDEN_TURN * period - 0.15 } else { f64::NAN })
                    .collect(),
            ),
        }
    }

    /// The distance estimate from each pixel to the set, in the picture's heights. A count grows by 1 as that distance
    /// halves.
    pub(crate) fn distances(&self, scale: &Scale) -> impl Iterator<Item = f64> {
        let pitch = (self.pitch.log2() - scale.log2_height).exp2();
        self.pixel_distances().map(move |pixels| pitch * pixels)
    }

    /// The distance estimate from each pixel to the set, in pixels.
    pub fn pixel_distances(&self) -> impl Iterator<Item = f64> {
        self.slopes().map(|slope| 1.0 / (LN_2 * slope.norm_sqr().sqrt()))
    }

    /// `measures`, with NaN for the pixels whose orbits never end.
    fn outside(&self, measures: impl Iterator<Item = f64>) -> Vec<f64> {
        measures.zip(self.counts()).map(|(measure, count)| if count.is_some() { measure } else { f64::NAN }).collect()
    }

    fn slopes(&self) -> impl Iterator<Item = Complex64> {
        self.values(Channel::SlopeRight).zip(self.values(Channel::SlopeUp)).map(|(right, up)| Complex64::new(right, up))
    }

    fn last_z(&self) -> impl Iterator<Item = Complex64> {
        self.values(Channel::LastRe).zip(self.values(Channel::LastIm)).map(|(re, im)| Complex64::new(re, im))
    }
}

/// The argument of `z`, in turns from 0 to 1.
fn turn(z: Complex64) -> f64 {
    let turns = z.arg() / TAU;
    if turns < 0.0 { turns + 1.0 } else { turns }
}
