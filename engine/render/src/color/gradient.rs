//! A palette's colour at each place.

use color::{Oklab, OpaqueColor, Srgb};

use crate::{Bell, Blend, Palette};

impl Palette {
    /// `count` evenly spaced colours, as sRGB from 0 to 1.
    pub fn gradient(&self, count: usize) -> Vec<[f32; 3]> {
        let color_at = self.sampler();
        let place = |index: usize| match self.colors {
            Some(colors) => (index * colors / count) as f32 / colors as f32,
            None => index as f32 / count as f32,
        };
        (0..count).map(|index| color_at(place(index))).collect()
    }

    /// Gives the colour at any place from 0 to 1, before the palette is cut down.
    pub fn sampler(&self) -> impl Fn(f32) -> [f32; 3] {
        let components =
            |stop: &crate::Stop| if self.blend == Blend::Smooth { stop.color.to_oklab() } else { stop.color.levels() };
        let mut stops: Vec<(f32, [f32; 3])> =
            self.stops.iter().map(|stop| (stop.at as f32, components(stop))).collect();
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        move |position| match self.bells {
            Some(bells) => bells.map(|bell| bell.level(position.into()) as f32),
            None => between(&stops, self.blend, position),
        }
    }
}

impl Bell {
    /// It is measured the shorter way round, so that the palette has no seam.
    pub fn level(self, position: f64) -> f64 {
        let distance = (position - self.position + 0.5).rem_euclid(1.0) - 0.5;
        self.intensity * (-0.5 * (distance / self.width.max(1e-9)).powi(2)).exp()
    }
}

fn between(stops: &[(f32, [f32; 3])], blend: Blend, position: f32) -> [f32; 3] {
    let (length, next) = (stops.len() as isize, stops.partition_point(|&(at, _)| at <= position) as isize);
    let knots = [-2, -1, 0, 1].map(|offset| {
        let (at, color) = stops[(next + offset).rem_euclid(length) as usize];
        (at + (next + offset).div_euclid(length) as f32, color)
    });
    let [_, (start, from), (end, to), _] = knots;
    match blend {
        Blend::Steps => from,
        Blend::Linear => {
            [0, 1, 2].map(|at| from[at] + (to[at] - from[at]) * (position - start) / (end - start).max(1e-9))
        }
        // Straight lines would leave a crease at each stop, which the eye sees as a band.
        Blend::Smooth => {
            let lab = [0, 1, 2].map(|channel| monotone_cubic(knots.map(|(at, lab)| (at, lab[channel])), position));
            OpaqueColor::<Oklab>::new(lab).convert::<Srgb>().components.map(|channel| channel.clamp(0.0, 1.0))
        }
    }
}

/// The value at `x`, which lies between the middle two of four points.
fn monotone_cubic(points: [(f32, f32); 4], x: f32) -> f32 {
    let slopes = [0, 1, 2].map(|at| (points[at + 1].1 - points[at].1) / (points[at + 1].0 - points[at].0).max(1e-9));
    // The harmonic mean of two slopes is never steep enough to overshoot.
    let tangent = |a: f32, b: f32| if a * b > 0.0 { 2.0 * a * b / (a + b) } else { 0.0 };
    let (start, end) = (tangent(slopes[0], slopes[1]), tangent(slopes[1], slopes[2]));
    let ((x0, y0), (x1, y1)) = (points[1], points[2]);
    let (width, t) = (x1 - x0, (x - x0) / (x1 - x0).max(1e-9));
    y0 + (y1 - y0) * t * t * (3.0 - 2.0 * t) + width * t * (1.0 - t) * (start * (1.0 - t) - end * t)
}
