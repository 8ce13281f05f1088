//! A solid, drawn by marching rays through its field of distances. The picture is a window through the origin.

use cardioid_compiler::{Cancel, Diagnostic, Ink};

use crate::scripts::batch::{BatchFunction, Caller};
use crate::{Field, Grid, Rect};

/// A solid lies within this distance of the origin.
const RADIUS: f64 = 2.0;
const EYE_DISTANCE: f64 = 7.0;
/// Right, up and toward the eye.
const SUN: Point = [-0.48, 0.64, 0.6];
/// How far from a surface its surroundings are felt, in the picture's heights.
const SHELTER: [f64; 3] = [0.004, 0.016, 0.06];

type Point = [f64; 3];

pub(crate) struct Solid {
    distance: BatchFunction,
    /// Right, up and toward the eye.
    axes: [Point; 3],
}

#[derive(Clone, Copy)]
struct Ray {
    pixel: usize,
    at: Point,
    way: Point,
}

fn moved(from: Point, way: Point, by: f64) -> Point {
    [0, 1, 2].map(|axis| from[axis] + way[axis] * by)
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn unit(way: Point) -> Point {
    moved([0.0; 3], way, 1.0 / dot(way, way).sqrt().max(1e-300))
}

impl Solid {
    /// The y axis is up.
    pub(super) fn new(distance: BatchFunction, yaw: f64, pitch: f64) -> Self {
        let ((sin, cos), (rise, level)) = (yaw.to_radians().sin_cos(), pitch.to_radians().sin_cos());
        Self { distance, axes: [[cos, 0.0, -sin], [-sin * rise, level, -cos * rise], [sin * level, rise, cos * level]] }
    }

    /// Gives nothing if it was cancelled.
    pub(crate) fn tile(
        &self,
        grid: &Grid,
        rect: Rect,
        limit: u64,
        cancel: &Cancel,
    ) -> Result<Option<Field>, Diagnostic> {
        let (point, pitch) = (grid.points(), grid.pitch.to_f64());
        let mut caller = self.distance.caller(point(rect.x, rect.y), cancel)?;
        let ray = |(pixel, (x, y))| {
            let (eye, way) = (
                self.in_space([0.0, 0.0, EYE_DISTANCE]),
                self.in_space(unit([point(x, y).re, point(x, y).im, -EYE_DISTANCE])),
            );
            let depth = (RADIUS * RADIUS - dot(eye, eye) + dot(eye, way).powi(2)).sqrt();
            (depth > 0.0).then(|| Ray { pixel, at: moved(eye, way, -dot(eye, way) - depth), way })
        };
        let mut hits =
            march(&mut caller, rect.pixels().enumerate().filter_map(ray).collect(), pitch / 2.0, limit, cancel)?;

        // Each hit's way becomes its surface's normal.
        let mut slopes = vec![[0.0; 3]; hits.len()];
        for corner in [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]] {
            let distances = measure(&mut caller, hits.iter().map(|hit| moved(hit.at, corner, pitch / 3.0)))?;
            slopes.iter_mut().zip(distances).for_each(|(slope, &distance)| *slope = moved(*slope, corner, distance));
        }
        hits.iter_mut().zip(slopes).for_each(|(hit, slope)| hit.way = unit(slope));

        let (mut openness, mut is_sunlit) = (vec![1.0; hits.len()], vec![true; rect.area()]);
        for reach in SHELTER.map(|heights| heights * pitch * f64::from(grid.size.height)) {
            let distances = measure(&mut caller, hits.iter().map(|hit| moved(hit.at, hit.way, reach)))?;
            openness
                .iter_mut()
                .zip(distances)
                .for_each(|(open, distance)| *open *= 0.72 + 0.28 * (distance / reach).clamp(0.0, 1.0));
        }
        let sun = self.in_space(SUN);
        let toward_sun = hits.iter().filter(|hit| dot(hit.way, sun) > 0.0).map(|hit| Ray {
            at: moved(hit.at, hit.way, 2.0 * pitch),
            way: sun,
            ..*hit
        });
        march(&mut caller, toward_sun.collect(), pitch / 2.0, limit, cancel)?
            .into_iter()
            .for_each(|shadow| is_sunlit[shadow.pixel] = false);

        let mut inks = vec![None; rect.area()];
        for (hit, openness) in hits.into_iter().zip(openness) {
            let sunlight = if is_sunlit[hit.pixel] { dot(hit.way, sun).max(0.0) } else { 0.0 };
            let light = openness * (0.3 + 0.1 * dot(hit.way, self.axes[1]) + 0.7 * sunlight);
            let position = 0.88 - 0.2 * light - 0.13 * dot(hit.at, hit.at).sqrt();
            inks[hit.pixel] =
                Some(Ink::Palette { position: position as f32, brightness: light.sqrt().min(1.0) as f32 });
        }
        Ok((!cancel.is_cancelled()).then(|| Field::inked(rect, inks.into_iter())))
    }

    fn in_space(&self, seen: Point) -> Point {
        self.axes.into_iter().zip(seen).fold([0.0; 3], |sum, (axis, length)| moved(sum, axis, length))
    }
}

/// The rays that come within `touch` of the solid, or are still beside it after `limit` steps.
fn march(
    caller: &mut Caller,
    mut rays: Vec<Ray>,
    touch: f64,
    limit: u64,
    cancel: &Cancel,
) -> Result<Vec<Ray>, Diagnostic> {
    let mut hits = Vec::new();
    for _ in 0..limit {
        if rays.is_empty() || cancel.is_cancelled() {
            break;
        }
        let mut distances = measure(caller, rays.iter().map(|ray| ray.at))?.iter();
        rays.retain_mut(|ray| {
            let distance = distances.next().copied().unwrap_or(f64::NAN);
            hits.extend((distance < touch).then_some(*ray));
            ray.at = moved(ray.at, ray.way, distance);
            distance >= touch && dot(ray.at, ray.at) <= RADIUS * RADIUS
        });
    }
    hits.append(&mut rays);
    Ok(hits)
}

fn measure<'c>(caller: &'c mut Caller, points: impl ExactSizeIterator<Item = Point>) -> Result<&'c [f64], Diagnostic> {
    let count = points.len();
    for (lane, point) in points.enumerate() {
        (0..3).for_each(|axis| caller.argument_mut(axis)[lane] = point[axis]);
    }
    caller.call(count)?;
    Ok(&caller.result(0)[..count])
}
