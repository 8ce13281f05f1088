//! Renders a scene to files, a strip at a time, so that memory does not grow with the picture.

use std::path::Path;
use std::sync::Once;
use std::sync::atomic::{AtomicU64, Ordering};

use cardioid_flame::Flame;
use rayon::prelude::*;

use crate::files::{CountsWriter, PendingFile, PictureWriter};
use crate::{
    Cancel, Caveat, Error, Fractal, Grid, Needs, Painter, Rect, Renderer, Scale, Scene, Size, Stage, flatten,
    photograph,
};

/// Enough to keep the threads busy to the end of a strip.
const TILES_PER_THREAD: usize = 48;

/// A request to render a scene to a PNG. It runs on the current rayon pool.
pub struct Export<'a> {
    pub scene: &'a Scene,
    /// The scene's fractal, compiled.
    pub fractal: &'a Fractal,
    pub picture: &'a Path,
    /// Where to write each pixel's count as a NumPy array, if anywhere.
    pub counts: Option<&'a Path>,
    pub cancel: &'a Cancel,
    /// Whether to choose the iteration limit, in place of the scene's.
    pub has_automatic_limit: bool,
    pub report: &'a (dyn Fn(Report) + Sync),
}

/// News of an [`Export`].
#[derive(Clone, Copy, Debug)]
pub enum Report {
    /// The reference orbit has this many steps so far.
    Reference(u64),
    /// This many more pixels are finished.
    Pixels(u64),
    /// Comes at most once.
    Caveat(Caveat),
}

struct Tile {
    width: usize,
    pixels: Vec<[u8; 4]>,
    /// Empty unless they are to be written.
    counts: Vec<Option<u64>>,
}

impl Export<'_> {
    /// No file is touched unless all of it was written.
    pub fn run(&self) -> Result<(), Error> {
        let mut scene = self.scene.clone();
        scene.validate()?;
        PictureWriter::check_name(self.picture)?;
        let picture_file = PendingFile::create(self.picture)?;
        if let Some(flame) = self.fractal.flame().filter(|_| self.counts.is_none()) {
            return self.write_flame(flame, &picture_file).and_then(|()| picture_file.commit());
        }
        let counts_file = self.counts.map(PendingFile::create).transpose()?;

        let (renderer, grid) = (
            Renderer::with_needs(self.fractal, &scene.iteration, &Needs::of(self.fractal, &scene.coloring))?,
            Grid::new(&scene.view, scene.size),
        );
        let progress = |steps| (self.report)(Report::Reference(steps));
        if self.has_automatic_limit {
            scene.iteration.limit = renderer.automatic_limit(&grid, 0..=u64::MAX, self.cancel, &progress)?;
        }
        let (stage, warning) = (renderer.stage(&grid, scene.iteration.limit, self.cancel, &progress)?, Once::new());
        let painter = Painter::new(&scene.palette).rotated(scene.coloring.offset);
        let scale = stage.scale(&grid, &scene.coloring, self.cancel)?;
        let tile = |&rect: &Rect| {
            let tile = self.tile(&stage, &painter, &scale, &grid, rect);
            stage.caveat().into_iter().for_each(|caveat| warning.call_once(|| (self.report)(Report::Caveat(caveat))));
            tile
        };

        let mut picture = PictureWriter::new(&picture_file, &scene, false)?;
        let mut counts = counts_file.as_ref().map(|file| CountsWriter::new(file, scene.size)).transpose()?;
        let (width, height) = (scene.size.width as usize, scene.size.height as usize);
        let columns = width.div_ceil(Rect::TILE);
        let strip_height = (TILES_PER_THREAD * rayon::current_num_threads()).div_ceil(columns) * Rect::TILE;
        let mut write = |strip: &[Tile]| {
            for band in strip.chunks(columns) {
                for row in 0..band[0].pixels.len() / band[0].width {
                    picture.write_row(band.iter().map(|tile| &tile.pixels[row * tile.width..][..tile.width]))?;
                    if let Some(counts) = &mut counts {
                        band.iter()
                            .try_for_each(|tile| counts.write(&tile.counts[row * tile.width..][..tile.width]))?;
                    }
                }
            }
            Ok::<(), Error>(())
        };
        let mut finished = Vec::new();
        for top in (0..height).step_by(strip_height) {
            let rects: Vec<Rect> = Rect::new(0, top as i64, width, strip_height.min(height - top)).tiles().collect();
            let render = || rects.par_iter().with_max_len(1).map(tile).collect();
            // The pool takes the tiles, while this thread compresses the strip before.
            let mut rendered: Result<Vec<Tile>, Error> = Ok(Vec::new());
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| rendered = render());
                write(&finished)
            })?;
            finished = rendered?;
        }
        write(&finished)?;

        picture.finish()?;
        counts.map(CountsWriter::finish).transpose()?;
        counts_file.map(PendingFile::commit).transpose()?;
        picture_file.commit()
    }

    /// A flame cannot be drawn a strip at a time.
    fn write_flame(&self, flame: &Flame, file: &PendingFile) -> Result<(), Error> {
        self.fractal.try_flame()?;
        let (Size { width, height }, reported) = (self.scene.size, AtomicU64::new(0));
        let progress = |fraction: f64| {
            let pixels = (fraction * f64::from(width) * f64::from(height)) as u64;
            (self.report)(Report::Pixels(pixels.saturating_sub(reported.fetch_max(pixels, Ordering::Relaxed))));
        };
        let toned = photograph(&[(self.scene, flame)], self.cancel, &progress)?;
        let pixels = flatten(&toned, (!flame.look.is_transparent).then_some(self.scene.palette.inside));
        let mut picture = PictureWriter::new(file, self.scene, flame.look.is_transparent)?;
        pixels.chunks(width as usize).try_for_each(|row| picture.write_row([row].into_iter()))?;
        picture.finish()
    }

    fn tile(&self, stage: &Stage, painter: &Painter, scale: &Scale, grid: &Grid, rect: Rect) -> Result<Tile, Error> {
        let (mut samples, mut counts) = (Vec::new(), Vec::new());
        for index in 0..stage.useful_samples(self.scene.samples) {
            let field = stage.tile(&grid.sample(index), rect, self.cancel)?;
            if index == 0 && self.counts.is_some() {
                counts = field.counts().collect();
            }
            samples.push(field.shades(&self.scene.coloring, scale));
        }
        (self.report)(Report::Pixels(rect.area() as u64));
        Ok(Tile { width: rect.width, pixels: painter.paint(&samples), counts })
    }
}
