//! A solid, drawn by marching rays through its field of distances. The picture is a window through the origin.

use cardioid_compiler::{Diagnostic, PixelColor};
use cardioid_scene::Cancel;

use crate::field::Field;
use crate::grid::{Grid, Rect};
use crate::scripts::batch::{BatchFunction, Caller};
use crate::scripts::error::ScriptError;

/// A solid lies within this distance of the origin.
const RADIUS: f64 = 2.0;
const EYE_DISTANCE: f64 = 7.0;
/// The direction of the sun: right, up and toward the eye.
const SUN: Point = [-0.48, 0.64, 0.6];
/// How far from a surface ambient occlusion is sampled, in the picture's heights.
const OCCLUSION_DISTANCES: [f64; 3] = [0.004, 0.016, 0.06];

type Point = [f64; 3];

pub(crate) struct Solid {
    distance: BatchFunction,
    /// The camera's axes: right, up and toward the eye.
    axes: [Point; 3],
}

#[derive(Clone, Copy)]
struct Ray {
    pixel: usize,
    at: Point,
    direction: Point,
}

fn moved(from: Point, direction: Point, by: f64) -> Point {
    [0, 1, 2].map(|axis| from[axis] + direction[axis] * by)
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn unit(direction: Point) -> Point {
    moved([0.0; 3], direction, 1.0 / dot(direction, direction).sqrt().max(1e-300))
}

impl Solid {
    /// A solid seen from these angles, in degrees. The y axis is up.
    pub(crate) fn new(distance: BatchFunction, yaw: f64, pitch: f64) -> Self {
        let (sin, cos) = yaw.to_radians().sin_cos();
        let (rise, level) = pitch.to_radians().sin_cos();
        Self { distance, axes: [[cos, 0.0, -sin], [-sin * rise, level, -cos * rise], [sin * level, rise, cos * level]] }
    }

    pub(crate) fn tile(&self, grid: &Grid, rect: Rect, limit: u64, cancel: &Cancel) -> Result<Field, ScriptError> {
        let point = grid.points();
        let pitch = grid.pitch.to_f64();
        let mut caller = self.distance.caller(point(rect.x, rect.y), cancel)?;
        let ray = |(pixel, (x, y))| {
            let eye = self.in_space([0.0, 0.0, EYE_DISTANCE]);
            let direction = self.in_space(unit([point(x, y).re, point(x, y).im, -EYE_DISTANCE]));
            let depth = (RADIUS * RADIUS - dot(eye, eye) + dot(eye, direction).powi(2)).sqrt();
            (depth > 0.0).then(|| Ray { pixel, at: moved(eye, direction, -dot(eye, direction) - depth), direction })
        };
        let mut hits =
            march(&mut caller, rect.pixels().enumerate().filter_map(ray).collect(), pitch / 2.0, limit, cancel)?;

        // Each hit's direction becomes its surface's normal.
        let mut gradients = vec![[0.0; 3]; hits.len()];
        for corner in [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]] {
            let distances = distances_at(&mut caller, hits.iter().map(|hit| moved(hit.at, corner, pitch / 3.0)))?;
            for (gradient, &distance) in gradients.iter_mut().zip(distances) {
                *gradient = moved(*gradient, corner, distance);
            }
        }
        for (hit, gradient) in hits.iter_mut().zip(gradients) {
            hit.direction = unit(gradient);
        }

        let mut openness = vec![1.0; hits.len()];
        for reach in OCCLUSION_DISTANCES.map(|heights| heights * pitch * f64::from(grid.size.height)) {
            let distances = distances_at(&mut caller, hits.iter().map(|hit| moved(hit.at, hit.direction, reach)))?;
            for (open, distance) in openness.iter_mut().zip(distances) {
                *open *= 0.72 + 0.28 * (distance / reach).clamp(0.0, 1.0);
            }
        }
        let sun = self.in_space(SUN);
        let toward_sun = hits.iter().filter(|hit| dot(hit.direction, sun) > 0.0).map(|hit| Ray {
            at: moved(hit.at, hit.direction, 2.0 * pitch),
            direction: sun,
            ..*hit
        });
        let mut is_sunlit = vec![true; rect.area()];
        for shadow in march(&mut caller, toward_sun.collect(), pitch / 2.0, limit, cancel)? {
            is_sunlit[shadow.pixel] = false;
        }

        let mut pixel_colors = vec![None; rect.area()];
        for (hit, openness) in hits.into_iter().zip(openness) {
            let sunlight = if is_sunlit[hit.pixel] { dot(hit.direction, sun).max(0.0) } else { 0.0 };
            let light = openness * (0.3 + 0.1 * dot(hit.direction, self.axes[1]) + 0.7 * sunlight);
            let position = 0.88 - 0.2 * light - 0.13 * dot(hit.at, hit.at).sqrt();
            pixel_colors[hit.pixel] =
                Some(PixelColor::Palette { position: position as f32, brightness: light.sqrt().min(1.0) as f32 });
        }
        cancel.check()?;
        Ok(Field::from_colors(rect, pixel_colors.into_iter()))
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
) -> Result<Vec<Ray>, ScriptError> {
    let mut hits = Vec::new();
    for _ in 0..limit {
        cancel.check()?;
        if rays.is_empty() {
            break;
        }
        let mut distances = distances_at(caller, rays.iter().map(|ray| ray.at))?.iter();
        rays.retain_mut(|ray| {
            let distance = distances.next().copied().unwrap_or(f64::NAN);
            if distance < touch {
                hits.push(*ray);
            }
            ray.at = moved(ray.at, ray.direction, distance);
            distance >= touch && dot(ray.at, ray.at) <= RADIUS * RADIUS
        });
    }
    hits.append(&mut rays);
    Ok(hits)
}

fn distances_at<'c>(
    caller: &'c mut Caller,
    points: impl ExactSizeIterator<Item = Point>,
) -> Result<&'c [f64], Diagnostic> {
    let count = points.len();
    for (lane, point) in points.enumerate() {
        for (axis, part) in point.into_iter().enumerate() {
            caller.argument_mut(axis)[lane] = part;
        }
    }
    caller.call(count)?;
    Ok(&caller.result(0)[..count])
}
