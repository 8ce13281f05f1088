//! Renders a scene to files, a strip at a time, so that memory does not grow with the picture.

use std::path::Path;

use cardioid_formats::{Output, PendingFile};
use cardioid_render::picture::{self, Colors, Report, Request, Tiles};
use cardioid_render::{Device, DrawnBy, Rect};
use cardioid_scene::{Cancel, Error, Fractal, Limit, Scene, Size};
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

struct Tile {
    rect: Rect,
    /// As the picture's format has them.
    bytes: Vec<u8>,
    /// Empty unless they are to be written.
    counts: Vec<Option<u64>>,
}

impl Export<'_> {
    /// Says what drew the picture. No file is touched unless all of it was written.
    pub fn run(&self) -> Result<DrawnBy, Error> {
        let drawable = picture::of(self.scene, self.fractal);
        drawable.validate()?;
        self.format.check_size(self.scene.size)?;
        let picture = Output::new(self.picture)?;
        let counts = self.counts.map(Output::new).transpose()?;
        if self.counts.is_some_and(|counts| picture.is_named(counts)) {
            return Err(Error::Invalid("the picture and the counts need a file each".into()));
        }
        counts.iter().chain([&picture]).for_each(Output::remove_abandoned_files);
        let picture_file = picture.begin()?;
        let counts_file = counts.as_ref().map(Output::begin).transpose()?;
        let tiles = drawable.prepare(Request {
            device: self.device,
            is_precise: self.format.is_precise(),
            allows_alpha: self.format != Format::Jpeg,
            requires_field: self.counts.is_some(),
            report: self.report,
            ..Request::plain(self.cancel)
        })?;
        self.write(&*tiles, &picture_file, counts_file.as_ref())?;
        PendingFile::commit_all(counts_file.into_iter().chain([picture_file]))?;
        Ok(tiles.drawn_by())
    }

    fn write(
        &self,
        tiles: &dyn Tiles,
        picture_file: &PendingFile,
        counts_file: Option<&PendingFile>,
    ) -> Result<(), Error> {
        let mut scene = self.scene.clone();
        scene.iteration.limit = Limit::Fixed(tiles.limit());
        let raw = match tiles.channels() {
            Some(needs) if self.format == Format::Exr => RawChannel::all(needs, tiles.limit()),
            _ => Vec::new(),
        };
        let layout = Layout { format: self.format, has_alpha: tiles.has_alpha(), raw };
        let draw = |rect: Rect| {
            let picture::Tile { colors, field } = tiles.tile(rect)?;
            let bytes = match colors {
                Colors::Bytes(colors) => layout.bytes(&colors),
                Colors::Levels(colors) => {
                    let words = layout.raw.iter().filter_map(|channel| Some(channel.words(field.as_ref()?)));
                    layout.precise_bytes(&colors, &words.collect::<Vec<_>>())
                }
            };
            let counts = match (field, counts_file) {
                (Some(field), Some(_)) => field.counts().collect(),
                _ => Vec::new(),
            };
            Ok(Tile { rect, bytes, counts })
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
        counts.map_or(Ok(()), CountsWriter::finish)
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
