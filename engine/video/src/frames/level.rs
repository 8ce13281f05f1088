//! A picture at one pitch, with no edges, that is rendered wherever frames come to need it.

use std::collections::HashMap;
use std::ops::Range;

use cardioid_render::{Grid, Painter, Placement, PreparedView, Rect, Sample, Scale};
use cardioid_scene::{Cancel, Coloring, Error, Palette, Size, View};
use num_complex::Complex64;
use rayon::prelude::*;

use super::Frame;
use super::resample::{Picture, resample};

const TILE: i64 = Rect::TILE as i64;
/// The pixels around a frame that resampling reads.
const MARGIN: f64 = 4.0;

pub(super) struct Style<'a> {
    pub(super) palette: &'a Palette,
    pub(super) painter: &'a Painter,
    pub(super) coloring: &'a Coloring,
    pub(super) scale: &'a Scale,
}

/// Ranges of columns and rows.
type Span = [Range<i64>; 2];

pub(super) struct Level {
    grid: Grid,
    samples: u32,
    /// They hold no colours, so the palette can change without any being rendered again.
    tiles: HashMap<[i64; 2], Vec<Sample>>,
    painted: Option<Painted>,
}

struct Painted {
    tiles: Span,
    palette: Palette,
    coloring: Coloring,
    scale: Scale,
    pixels: Frame,
}

impl Level {
    pub(super) fn new(grid: Grid, samples: u32) -> Self {
        Self { grid, samples, tiles: HashMap::new(), painted: None }
    }

    /// The frame that shows `view`.
    pub(super) fn cut(
        &mut self,
        stage: &PreparedView,
        view: &View,
        size: Size,
        style: &Style,
        cancel: &Cancel,
    ) -> Result<Frame, Error> {
        let placement = Placement::new(&self.grid, view, size);
        let [low, high] = placement.grid_bounds(1.0);
        let margin = Complex64::new(MARGIN, MARGIN);
        let (low, high) = (low - margin, high + margin);
        let pixels: Span = [low.re.floor() as i64..high.re.ceil() as i64, low.im.floor() as i64..high.im.ceil() as i64];
        let tiles = pixels.clone().map(|range| range.start.div_euclid(TILE)..(range.end - 1).div_euclid(TILE) + 1);

        let painted = self.painted.take().filter(|painted| {
            let covers =
                painted.tiles.iter().zip(&tiles).all(|(has, needs)| has.start <= needs.start && needs.end <= has.end);
            covers
                && (&painted.coloring, &painted.scale) == (style.coloring, style.scale)
                && painted.palette == *style.palette
        });
        let painted = match painted {
            Some(painted) => painted,
            None => self.paint(stage, tiles, style, cancel)?,
        };
        let Painted { tiles: [columns, rows], pixels: colors, .. } = self.painted.insert(painted);
        let picture = Picture {
            colors,
            corner: [columns.start * TILE, rows.start * TILE],
            width: columns.clone().count() * Rect::TILE,
        };
        Ok(resample(&picture, &pixels, &placement, size))
    }

    fn paint(&mut self, stage: &PreparedView, tiles: Span, style: &Style, cancel: &Cancel) -> Result<Painted, Error> {
        let [columns, rows] = &tiles;
        let is_near = |at: i64, range: &Range<i64>| (range.start - 2..range.end + 2).contains(&at);
        self.tiles.retain(|&[x, y], _| is_near(x, columns) && is_near(y, rows));
        let places = rows.clone().flat_map(|y| columns.clone().map(move |x| [x, y]));
        let missing: Vec<[i64; 2]> = places.filter(|place| !self.tiles.contains_key(place)).collect();
        let render = |&[x, y]: &[i64; 2]| {
            let rect = Rect::new(x * TILE, y * TILE, Rect::TILE, Rect::TILE);
            Ok(([x, y], stage.samples(&self.grid, rect, self.samples, cancel)?.into_iter().map(Sample::new).collect()))
        };
        let rendered: Vec<_> = missing.par_iter().with_max_len(1).map(render).collect::<Result<_, Error>>()?;
        self.tiles.extend(rendered);

        let (width, painter) = (columns.clone().count() * Rect::TILE, style.painter.rotated(style.coloring.offset));
        let mut pixels = vec![[0; 4]; width * rows.clone().count() * Rect::TILE];
        pixels.par_chunks_mut(width * Rect::TILE).enumerate().for_each(|(row, band)| {
            for (column, x) in columns.clone().enumerate() {
                let samples = self.tiles[&[x, rows.start + row as i64]].iter();
                let colors = painter
                    .paint(&samples.map(|sample| sample.shades(style.coloring, style.scale)).collect::<Vec<_>>());
                for (line, colors) in band.chunks_mut(width).zip(colors.chunks(Rect::TILE)) {
                    line[column * Rect::TILE..][..Rect::TILE].copy_from_slice(colors);
                }
            }
        });
        Ok(Painted {
            tiles,
            palette: style.palette.clone(),
            coloring: *style.coloring,
            scale: style.scale.clone(),
            pixels,
        })
    }
}
