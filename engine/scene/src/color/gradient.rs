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
        let spans: Vec<Span> =
            (0..=stops.len()).filter(|_| self.bells.is_none()).map(|next| Span::before(&stops, next)).collect();
        move |position| match self.bells {
            Some(bells) => bells.map(|bell| bell.level(position.into()) as f32),
            None => spans[stops.partition_point(|&(at, _)| at <= position)].color(self.blend, position),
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

/// From one stop to the next.
struct Span {
    start: f32,
    width: f32,
    colors: [[f32; 3]; 2],
    /// Of a smooth blend, at each end.
    tangents: [[f32; 3]; 2],
}

impl Span {
    fn before(stops: &[(f32, [f32; 3])], next: usize) -> Self {
        let knots = [-2, -1, 0, 1].map(|offset| {
            let (index, length) = (next as isize + offset, stops.len() as isize);
            let (at, color) = stops[index.rem_euclid(length) as usize];
            (at + index.div_euclid(length) as f32, color)
        });
        let slope = |knot: usize, channel: usize| {
            let [(start, from), (end, to)] = [knots[knot], knots[knot + 1]];
            (to[channel] - from[channel]) / (end - start).max(1e-9)
        };
        // The harmonic mean of two slopes is never steep enough to overshoot.
        let mean = |a: f32, b: f32| if a * b > 0.0 { 2.0 * a * b / (a + b) } else { 0.0 };
        let tangents = [0, 1].map(|end| [0, 1, 2].map(|channel| mean(slope(end, channel), slope(end + 1, channel))));
        let [_, (start, from), (end, to), _] = knots;
        Self { start, width: end - start, colors: [from, to], tangents }
    }

    fn color(&self, blend: Blend, position: f32) -> [f32; 3] {
        let Self { start, width, colors: [from, to], tangents: [leaving, arriving] } = *self;
        let t = (position - start) / width.max(1e-9);
        match blend {
            Blend::Steps => from,
            Blend::Linear => [0, 1, 2].map(|at| from[at] + (to[at] - from[at]) * t),
            // Straight lines would leave a crease at each stop, which the eye sees as a band.
            Blend::Smooth => {
                let lab = [0, 1, 2].map(|at| {
                    let bend = width * t * (1.0 - t) * (leaving[at] * (1.0 - t) - arriving[at] * t);
                    from[at] + (to[at] - from[at]) * t * t * (3.0 - 2.0 * t) + bend
                });
                OpaqueColor::<Oklab>::new(lab).convert::<Srgb>().components.map(|channel| channel.clamp(0.0, 1.0))
            }
        }
    }
}
