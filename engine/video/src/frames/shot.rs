//! A shot is a run of frames that show the same orbits around one place. They share a reference
//! orbit, and pictures at each doubling of the zoom from which the frames are cut.

use std::collections::BTreeMap;
use std::ops::Range;

use cardioid_numbers::FloatExp;
use cardioid_render::{ChannelSet, Grid, Painter, PreparedView, Renderer, Scale};
use cardioid_scene::{Coloring, Error, Fractal, Palette, Scene, Size};

use super::level::{Level, Style};
use super::{Film, Frame};
use crate::Report;

/// How many of its own heights a frame may be from the shot's deepest one.
const REACH: f64 = 4.0;
/// The pixels of a level are at most this wide, in a frame's.
const COARSEST: f64 = 0.85;
/// Over this part of each doubling, one level fades into the next.
const FADE: f64 = 0.3;
/// A level has this many times the pixels of a frame, and half its samples.
const LEVEL_COST: f64 = 2.0 / (COARSEST * COARSEST);
/// With an automatic limit, shallower frames may be given up to this many steps even if the deepest needs fewer.
const LEAST_CEILING: u64 = 256_000;

pub(super) struct ShotPlan {
    pub(super) frames: Range<u64>,
    deepest: Scene,
    reuses_pictures: bool,
}

impl ShotPlan {
    pub(super) fn of_one_frame(film: &Film, frame: u64) -> Result<Self, Error> {
        Ok(Self { frames: frame..frame + 1, deepest: film.scene(frame)?, reuses_pictures: false })
    }

    pub(super) fn from_frame(film: &Film, first: u64) -> Result<Self, Error> {
        let mut deepest = film.scene(first)?;
        // How far the deepest view may still move before some frame is out of reach.
        let (mut slack, mut end) = (deepest.view.height() * REACH, first + 1);
        let (mut height, mut doublings) = (deepest.view.height(), 1.0);
        while end < film.length {
            let scene = film.scene(end)?;
            let (distance, next_height) = ((&scene.view.center - &deepest.view.center).length(), scene.view.height());
            let is_deeper = next_height < deepest.view.height();
            slack = if is_deeper {
                (slack - distance).min(next_height * REACH)
            } else {
                slack.min(next_height * REACH - distance)
            };
            if slack < FloatExp::ZERO || !has_same_shades(&scene, &deepest) {
                break;
            }
            (doublings, height, end) = (doublings + (next_height / height).log2().abs(), next_height, end + 1);
            if is_deeper {
                deepest = scene;
            }
        }
        let is_pointwise = ChannelSet::of(film.fractal, &deepest.coloring).is_pointwise();
        let pays = (end - first) as f64 > doublings * LEVEL_COST;
        Ok(Self { frames: first..end, deepest, reuses_pictures: pays && !film.is_exact && is_pointwise })
    }
}

/// Whether each point has the same place on the palette in both.
fn has_same_shades(a: &Scene, b: &Scene) -> bool {
    let unrotated = |scene: &Scene| Coloring { offset: 0.0, ..scene.coloring };
    a.fractal.parameters == b.fractal.parameters
        && a.iteration == b.iteration
        && a.view.mirrored == b.view.mirrored
        && unrotated(a) == unrotated(b)
}

pub(super) struct Shot {
    pub(super) frames: Range<u64>,
    stages: Stages,
    reuses_pictures: bool,
    /// By their doublings above the deepest.
    levels: BTreeMap<i64, Level>,
    painter: (Palette, Painter),
}

/// Stages every view of a shot from its deepest, so that all find the same reference orbit.
struct Stages {
    renderer: Renderer,
    deepest: Scene,
    /// No frame has a higher iteration limit.
    ceiling: u64,
    /// The automatic limit of each doubling.
    limits: BTreeMap<i64, u64>,
}

impl Shot {
    pub(super) fn new(film: &Film, ShotPlan { frames, deepest, reuses_pictures }: ShotPlan) -> Result<Self, Error> {
        let is_recompiled = deepest.fractal != film.fractal.source;
        let recompiled =
            is_recompiled.then(|| Fractal::compile(deepest.fractal.clone(), deepest.seed, film.cancel)).transpose()?;
        let fractal = recompiled.as_ref().unwrap_or(film.fractal);
        let renderer =
            || Renderer::with_channels(fractal, &deepest.iteration, &ChannelSet::of(fractal, &deepest.coloring));
        let progress = |steps| (film.report)(Report::Reference(steps));
        let mut ceiling = deepest.iteration.limit.steps();
        if deepest.iteration.limit.is_automatic() {
            let grid = Grid::new(&deepest.view, deepest.size);
            ceiling = renderer()?.automatic_limit(&grid, 0..=u64::MAX, film.cancel, &progress)?.max(LEAST_CEILING);
        }
        let painter = (deepest.palette.clone(), Painter::new(&deepest.palette));
        let stages =
            Stages { renderer: renderer()?.on(film.device.clone()), deepest, ceiling, limits: BTreeMap::new() };
        stages.renderer.prepare(&stages.grid(0), ceiling, film.cancel, &progress)?;
        Ok(Self { frames, stages, reuses_pictures, levels: BTreeMap::new(), painter })
    }

    /// The scale that a frame of the shot would have as a picture on its own.
    pub(super) fn scale(&mut self, film: &Film, scene: &Scene) -> Result<Scale, Error> {
        let (grid, number) = (Grid::new(&scene.view, scene.size), self.doublings_above(scene) as i64);
        self.stages.prepare(film, number, grid.pitch)?.scale(&grid, &scene.coloring, film.cancel)
    }

    fn doublings_above(&self, scene: &Scene) -> f64 {
        (scene.view.height() / self.stages.deepest.view.height()).log2().max(0.0)
    }

    pub(super) fn frame(&mut self, film: &Film, scene: &Scene, scale: &Scale) -> Result<Frame, Error> {
        if self.painter.0 != scene.palette {
            self.painter = (scene.palette.clone(), Painter::new(&scene.palette));
        }
        let style = Style { palette: &scene.palette, painter: &self.painter.1, coloring: &scene.coloring, scale };
        let above = self.doublings_above(scene);
        let (number, along) = (above.floor() as i64, above.fract());
        if !self.reuses_pictures {
            let grid = Grid::new(&scene.view, scene.size);
            let stage = self.stages.prepare(film, number, grid.pitch)?;
            let frame = stage.picture(&grid, scene.samples, (&scene.coloring, scale), style.painter, film.cancel);
            stage.warning().into_iter().for_each(|caveat| (film.report)(Report::Warning(caveat)));
            return frame;
        }

        self.levels.retain(|&other, _| other == number || other == number + 1);
        let mut cut = |number: i64| {
            let grid = self.stages.grid(number);
            let stage = self.stages.prepare(film, number, grid.pitch)?;
            let level = self.levels.entry(number).or_insert_with(|| Level::new(grid, scene.samples.div_ceil(2)));
            let frame = level.cut(&stage, &scene.view, scene.size, &style, film.cancel);
            stage.warning().into_iter().for_each(|caveat| (film.report)(Report::Warning(caveat)));
            frame
        };
        let mut frame = cut(number)?;
        let fade = ((along - 1.0) / FADE + 1.0).max(0.0);
        let weight = (fade * fade * (3.0 - 2.0 * fade) * 256.0) as u16;
        if weight > 0 {
            for (fine, &coarse) in frame.as_flattened_mut().iter_mut().zip(cut(number + 1)?.as_flattened()) {
                *fine = ((u16::from(*fine) * (256 - weight) + u16::from(coarse) * weight + 128) >> 8) as u8;
            }
        }
        Ok(frame)
    }
}

impl Stages {
    fn grid(&self, number: i64) -> Grid {
        let mut grid = Grid::new(&self.deepest.view, self.deepest.size);
        grid.pitch = grid.pitch.scaled(number) * COARSEST;
        grid
    }

    fn prepare(&mut self, film: &Film, number: i64, pitch: FloatExp) -> Result<PreparedView<'_>, Error> {
        let mut grid = self.grid(number);
        let mut limit = self.limits.get(&number).copied().unwrap_or(self.ceiling);
        if self.deepest.iteration.limit.is_automatic() && !self.limits.contains_key(&number) {
            let Size { width, height } = grid.size;
            let mut wide = grid.clone();
            wide.size = Size { width: 2 * width, height: 2 * height };
            limit = self.renderer.automatic_limit(&wide, 0..=self.ceiling, film.cancel, &|_| {})?;
            self.limits.insert(number, limit);
        }
        grid.pitch = pitch;
        self.renderer.prepare(&grid, limit, film.cancel, &|_| {})
    }
}
