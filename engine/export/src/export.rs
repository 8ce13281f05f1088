//! Renders a scene to files, a strip at a time, so that memory does not grow with the picture.

use std::path::Path;
use std::sync::Once;
use std::sync::atomic::{AtomicU64, Ordering};

use cardioid_flame::Flame;
use cardioid_formats::{Output, PendingFile};
use cardioid_render::{
    Caveat, Device, DrawnBy, Field, Grid, Needs, Painter, Rect, Renderer, flatten, over, photograph,
};
use cardioid_scene::{Cancel, Error, Fractal, Scene, Size};
use rayon::prelude::*;

use crate::Format;
use crate::encoders::{Layout, RawChannel};
use crate::npy::CountsWriter;

/// Enough to keep the threads busy to the end of a strip.
const TILES_PER_THREAD: usize = 48;

/// A request to render a scene to a picture. It runs on the current rayon pool.
pub struct Export<'a> {
    pub scene: &'a Scene,
    /// The scene's fractal, compiled.
    pub fractal: &'a Fractal,
    pub picture: &'a Path,
    pub format: Format,
    /// Where to write each pixel's count as a NumPy array, if anywhere.
    pub counts: Option<&'a Path>,
    pub device: &'a Device,
    pub cancel: &'a Cancel,
    pub report: &'a (dyn Fn(Report) + Sync),
}

/// News of an [`Export`].
#[derive(Clone, Debug)]
pub enum Report {
    /// The reference orbit has this many steps so far.
    Reference(u64),
    /// This many more pixels are finished.
    Pixels(u64),
    /// Comes at most once.
    Caveat(Caveat),
    /// Comes at most once.
    Device(DrawnBy),
}

struct Tile {
    rect: Rect,
    /// As the picture's format has them.
    bytes: Vec<u8>,
    /// Empty unless they are to be written.
    counts: Vec<Option<u64>>,
}

impl Export<'_> {
    /// No file is touched unless all of it was written.
    pub fn run(&self) -> Result<(), Error> {
        self.scene.validate()?;
        let picture = Output::new(self.picture)?;
        let counts = self.counts.map(Output::new).transpose()?;
        if self.counts.is_some_and(|counts| picture.is_named(counts)) {
            return Err(Error::Invalid("the picture and the counts need a file each".into()));
        }
        counts.iter().chain([&picture]).for_each(Output::remove_abandoned_files);
        let picture_file = picture.begin()?;
        let counts_file = counts.as_ref().map(Output::begin).transpose()?;
        match self.fractal.flame().filter(|_| self.counts.is_none()) {
            Some(flame) => self.write_flame(flame, &picture_file)?,
            None => self.write_tiles(&picture_file, counts_file.as_ref())?,
        }
        PendingFile::commit_all(counts_file.into_iter().chain([picture_file]))
    }

    fn write_tiles(&self, picture_file: &PendingFile, counts_file: Option<&PendingFile>) -> Result<(), Error> {
        let (mut scene, needs) = (self.scene.clone(), Needs::of(self.fractal, &self.scene.coloring));
        let (renderer, grid) = (
            Renderer::with_needs(self.fractal, &scene.iteration, &needs)?.on(self.device.clone()),
            Grid::new(&scene.view, scene.size),
        );
        let progress = |steps| (self.report)(Report::Reference(steps));
        if scene.iteration.limit.is_automatic() {
            scene.iteration.limit = renderer.automatic_limit(&grid, 0..=u64::MAX, self.cancel, &progress)?.into();
        }
        let (stage, warning) =
            (renderer.stage(&grid, scene.iteration.limit.steps(), self.cancel, &progress)?, Once::new());
        let painter = if self.format.is_precise() { Painter::precise } else { Painter::new };
        let painter = painter(&scene.palette).rotated(scene.coloring.offset);
        let scale = stage.scale(&grid, &scene.coloring, self.cancel)?;
        let raw = if self.format == Format::Exr {
            RawChannel::all(&needs, scene.iteration.limit.steps())
        } else {
            Vec::new()
        };
        let layout = Layout { format: self.format, has_alpha: false, raw };

        let draw = |rect: Rect| {
            let sample = |index| stage.tile(&grid.sample(index), rect, self.cancel);
            let shaded = |field: &Field| field.shades(&scene.coloring, &scale);
            let central = sample(0)?;
            let others = (1..stage.useful_samples(scene.samples)).map(|index| Ok(shaded(&sample(index)?)));
            let samples = [Ok(shaded(&central))].into_iter().chain(others).collect::<Result<Vec<_>, Error>>()?;
            let bytes = if self.format.is_precise() {
                let raw: Vec<_> = layout.raw.iter().map(|channel| channel.words(&central)).collect();
                layout.precise_bytes(&painter.paint_precisely(&samples), &raw)
            } else {
                layout.bytes(&painter.paint(&samples))
            };
            stage.caveat().into_iter().for_each(|caveat| warning.call_once(|| (self.report)(Report::Caveat(caveat))));
            (self.report)(Report::Pixels(rect.area() as u64));
            Ok(Tile {
                rect,
                bytes,
                counts: if counts_file.is_some() { central.counts().collect() } else { Vec::new() },
            })
        };
        let mut counts = counts_file.map(|file| CountsWriter::new(file, scene.size)).transpose()?;
        let mut row_bytes = Vec::new();
        layout.write(picture_file, &scene, &mut |write_row| {
            for_each_band(scene.size, &draw, |band| {
                for row in 0..band[0].rect.height {
                    row_bytes.clear();
                    band.iter().for_each(|tile| row_bytes.extend_from_slice(tile.row(&tile.bytes, row)));
                    write_row(&row_bytes)?;
                    if let Some(counts) = &mut counts {
                        band.iter().try_for_each(|tile| counts.write(tile.row(&tile.counts, row)))?;
                    }
                }
                Ok(())
            })
        })?;
        (self.report)(Report::Device(stage.drawn_by()));
        counts.map_or(Ok(()), CountsWriter::finish)
    }

    /// A flame cannot be drawn a strip at a time.
    fn write_flame(&self, flame: &Flame, file: &PendingFile) -> Result<(), Error> {
        self.fractal.try_flame()?;
        let (Size { width, height }, reported) = (self.scene.size, AtomicU64::new(0));
        let progress = |fraction: f64| {
            let pixels = (fraction * f64::from(width) * f64::from(height)) as u64;
            (self.report)(Report::Pixels(pixels.saturating_sub(reported.fetch_max(pixels, Ordering::Relaxed))));
        };
        if let Device::Gpu(_) = self.device {
            (self.report)(Report::Device(DrawnBy::CpuInstead("a flame has no shader")));
        }
        let has_alpha = flame.look.is_transparent && self.format != Format::Jpeg;
        let background = (!has_alpha).then_some(self.scene.palette.inside);
        let layout = Layout { format: self.format, has_alpha, raw: Vec::new() };
        let bytes = |row: &[[f32; 4]]| match self.format.is_precise() {
            true => layout.precise_bytes(&row.iter().map(|&pixel| over(pixel, background)).collect::<Vec<_>>(), &[]),
            false => layout.bytes(&flatten(row, background)),
        };
        layout.write(file, self.scene, &mut |write_row| {
            let toned = photograph(&[(self.scene, flame)], self.cancel, &progress)?;
            toned.chunks(width as usize).try_for_each(|row| write_row(&bytes(row)))
        })
    }
}

impl Tile {
    fn row<'v, T>(&self, values: &'v [T], row: usize) -> &'v [T] {
        let length = values.len() / self.rect.height;
        &values[row * length..][..length]
    }
}

/// Gives `write` each row of tiles, from the top.
fn for_each_band(
    size: Size,
    draw: &(impl Fn(Rect) -> Result<Tile, Error> + Sync),
    mut write: impl FnMut(&[Tile]) -> Result<(), Error>,
) -> Result<(), Error> {
    let (width, height) = (size.width as usize, size.height as usize);
    let columns = width.div_ceil(Rect::TILE);
    let strip_height = (TILES_PER_THREAD * rayon::current_num_threads()).div_ceil(columns) * Rect::TILE;
    let mut finished = Vec::new();
    for top in (0..height).step_by(strip_height) {
        let rects: Vec<Rect> = Rect::new(0, top as i64, width, strip_height.min(height - top)).tiles().collect();
        // The pool takes the tiles, while this thread compresses the strip before.
        let mut drawn = Ok(Vec::new());
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| drawn = rects.into_par_iter().with_max_len(1).map(draw).collect());
            finished.chunks(columns).try_for_each(&mut write)
        })?;
        finished = drawn?;
    }
    finished.chunks(columns).try_for_each(write)
}
