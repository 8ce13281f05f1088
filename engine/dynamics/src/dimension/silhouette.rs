//! The pixels that boxes are counted on.

use cardioid_render::{Channel, Field, Rect, render_flame};
use cardioid_scene::{Cancel, Error, Fractal, Method, Scene, Size, limits};

use crate::fields::read_fields;

/// A pixel this near the set, in pixels, has some of the set in it. That catches threads and dust.
const TOUCHING: f64 = 0.7;
/// Orbits that end further apart than this are in different basins.
const BASIN_GAP: f32 = 0.05;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Part {
    /// The points whose orbits never end, or what a figure draws.
    #[default]
    Set,
    /// Its edge, and where orbits converge, the edges of their basins.
    Boundary,
}

pub struct Silhouette {
    size: Size,
    /// Row by row.
    pixels: Vec<bool>,
    /// What to say if none is set.
    if_empty: &'static str,
}

#[derive(Clone, Copy, Default)]
struct Reading {
    is_inside: bool,
    is_touching: bool,
    /// Where a converging orbit ended, or else 0.
    end: [f32; 2],
}

impl Silhouette {
    /// The size to measure a view at. A wider range of boxes gives a truer slope.
    pub fn size_for(shown: Size) -> Size {
        if shown.width.max(shown.height) > 2560 {
            shown
        } else {
            Size { width: 2 * shown.width, height: 2 * shown.height }
        }
    }

    pub fn of_scene(scene: &Scene, fractal: &Fractal, part: Part, cancel: &Cancel) -> Result<Self, Error> {
        check_size(scene.size)?;
        if let Some(flame) = fractal.flame() {
            // Every point counts, and none is spread.
            let mut sharp = flame.clone();
            (sharp.tone.estimator_radius, sharp.tone.filter_radius) = (0.0, 0.0);
            let toned = render_flame(&[(&Scene { samples: 1, ..scene.clone() }, &sharp)], cancel, &|_| {})?;
            return Ok(Self::of_pixels(scene.size, toned.iter().map(|pixel| pixel[3] > 0.0).collect(), part));
        }
        let method = match part {
            Part::Set => Method::Smooth,
            Part::Boundary if fractal.has_own_stop() => Method::Basins,
            Part::Boundary => Method::Distance,
        };
        let readings = read_fields(scene, fractal, method, cancel, read)?;
        if part == Part::Set {
            let if_empty =
                "no pixel of this view is in the set; if it is thin as dust or threads, measure its boundary";
            return Ok(Self {
                size: scene.size,
                pixels: readings.iter().map(|pixel| pixel.is_inside).collect(),
                if_empty,
            });
        }
        let differ = |a: usize, b: usize| {
            let (a, b) = (readings[a], readings[b]);
            a.is_inside != b.is_inside || (0..2).any(|part| (a.end[part] - b.end[part]).abs() > BASIN_GAP)
        };
        let mut boundary = Self::edges(scene.size, differ);
        boundary.pixels.iter_mut().zip(&readings).for_each(|(pixel, reading)| *pixel |= reading.is_touching);
        Ok(boundary)
    }

    pub(super) fn of_pixels(size: Size, pixels: Vec<bool>, part: Part) -> Self {
        match part {
            Part::Set => Self { size, pixels, if_empty: "the picture is blank" },
            Part::Boundary => Self::edges(size, |a, b| pixels[a] != pixels[b]),
        }
    }

    /// The pixels that differ from the one to their left, or above.
    fn edges(size: Size, differ: impl Fn(usize, usize) -> bool) -> Self {
        let width = size.width as usize;
        let is_edge =
            |at: usize| (!at.is_multiple_of(width) && differ(at, at - 1)) || (at >= width && differ(at, at - width));
        let pixels = (0..width * size.height as usize).map(is_edge).collect();
        Self { size, pixels, if_empty: "there is no boundary in view" }
    }

    /// The smallest block that holds it.
    pub(super) fn extent(&self) -> Result<Rect, Error> {
        let spans = self.rows().enumerate().filter_map(|(y, row)| {
            Some([row.iter().position(|&pixel| pixel)?, y, row.iter().rposition(|&pixel| pixel)?, y])
        });
        let extent = spans.reduce(|a, b| [a[0].min(b[0]), a[1], a[2].max(b[2]), b[3]]);
        let [left, top, right, bottom] = extent.ok_or_else(|| Error::Invalid(self.if_empty.into()))?;
        Ok(Rect::new(left as i64, top as i64, right - left + 1, bottom - top + 1))
    }

    /// How many boxes it touches, of a grid that begins at the corner of `block`.
    pub(super) fn boxes(&self, block: Rect, side: u32) -> u64 {
        let rows: Vec<&[bool]> = self
            .rows()
            .skip(block.y as usize)
            .take(block.height)
            .map(|row| &row[block.x as usize..][..block.width])
            .collect();
        let in_band = |band: &[&[bool]]| {
            let mut is_touched = vec![false; block.width];
            band.iter().for_each(|row| is_touched.iter_mut().zip(*row).for_each(|(column, pixel)| *column |= pixel));
            is_touched.chunks(side as usize).filter(|columns| columns.contains(&true)).count() as u64
        };
        rows.chunks(side as usize).map(in_band).sum()
    }

    fn rows(&self) -> impl Iterator<Item = &[bool]> {
        self.pixels.chunks(self.size.width as usize)
    }
}

pub(crate) fn check_size(size: Size) -> Result<(), Error> {
    limits::check("the number of pixels", u64::from(size.width) * u64::from(size.height), limits::WHOLE_PIXELS)
        .map(drop)
}

fn read(field: &Field) -> Vec<Reading> {
    let ends = field.values(Channel::LastRe).zip(field.values(Channel::LastIm));
    let reading = |((count, distance), (re, im)): ((Option<u64>, f64), (f64, f64))| Reading {
        is_inside: count.is_none(),
        is_touching: distance < TOUCHING,
        end: if count.is_some() { [re, im].map(|part| part as f32) } else { [0.0; 2] },
    };
    field.counts().zip(field.pixel_distances()).zip(ends).map(reading).collect()
}
