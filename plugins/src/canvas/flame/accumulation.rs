//! One histogram of a flame, and the passes that fill it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use cardioid_flame::{ChaosGame, ColorSource, Colors, Densities, Flame, Histogram, ToneSettings};
use cardioid_render::Grid;
use cardioid_scene::{Cancel, Error, Scene, Size};

use crate::view::CompiledFractal;

/// A preview has pixels this many times as wide, and so many samples for each.
const PREVIEW_STRIDE: u32 = 4;
const PREVIEW_QUALITY: u64 = 12;
/// The quality after the first pass, and how many times that of the pass before each later one has.
const FIRST_QUALITY: u64 = 10;
const GROWTH: u64 = 3;

/// The points of one flame in one view. Two accumulations are equal only if they are the same one.
pub(super) struct Accumulation {
    fractal: CompiledFractal,
    scene: Scene,
    pub(super) point_colors: PointColors,
    pub(super) began: Instant,
    samples: AtomicU64,
    /// The histogram, and the chaos game that fills it. The first pass after the preview makes them.
    histogram: Mutex<Option<(Histogram, ChaosGame)>>,
}

/// What the points are coloured with.
#[derive(PartialEq)]
pub(super) enum PointColors {
    Colors(Box<Colors>),
    /// Each point's place in the palette, while that rotates. The palette is gone through so many times.
    Phases(f32),
    /// Nothing, since the flame is coloured by its density.
    None,
}

/// A request to bring an accumulation up to some quality, and to estimate its density.
#[derive(Clone, PartialEq)]
pub(super) struct PassRequest {
    pub(super) accumulation: Arc<Accumulation>,
    pass: u32,
    quality: u64,
    /// Only what density estimation reads is kept, so that a change of tone needs no new pass.
    tone: ToneSettings,
}

/// A histogram after density estimation, ready for tone mapping.
pub(super) struct DensityEstimate {
    pub(super) accumulation: Arc<Accumulation>,
    pub(super) pass: u32,
    pub(super) grid: Grid,
    pub(super) densities: Densities,
    /// The time since the accumulation began.
    pub(super) elapsed: Duration,
}

impl PartialEq for Accumulation {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl PartialEq for DensityEstimate {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Accumulation {
    pub(super) fn new(fractal: CompiledFractal, scene: Scene, is_rotating: bool) -> Self {
        let point_colors = match fractal.flame() {
            Some(flame) if flame.tone.colors_by_density => PointColors::None,
            _ if is_rotating => PointColors::Phases(scene.coloring.density as f32),
            _ => PointColors::Colors(scene.flame_colors().into()),
        };
        Self { fractal, scene, point_colors, began: Instant::now(), samples: 0.into(), histogram: Mutex::default() }
    }

    /// Whether `other` would gather the very same histogram.
    pub(super) fn serves_for(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.scene, &other.scene);
        self.has_points_of(other)
            && (&ours.view, ours.size, ours.samples, ours.seed)
                == (&theirs.view, theirs.size, theirs.samples, theirs.seed)
    }

    /// Whether `other` is of the same points, and zoomed in by less than a doubling.
    pub(super) fn has_moved_a_little_to(&self, other: &Self) -> bool {
        self.has_points_of(other) && (self.scene.view.height() / other.scene.view.height()).log2() < 1.0
    }

    pub(super) fn fraction_done(&self, quality: u64) -> f32 {
        self.samples.load(Relaxed) as f32 / (pixels(self.scene.size) as f32 * quality as f32)
    }

    fn has_points_of(&self, other: &Self) -> bool {
        self.point_colors == other.point_colors && self.flame().has_same_attractor(other.flame())
    }

    fn flame(&self) -> &Flame {
        self.fractal.flame().expect("only a flame is accumulated")
    }

    fn begin(&self, scene: &Scene, tone: &ToneSettings) -> Result<(Histogram, ChaosGame), Error> {
        let colors = match &self.point_colors {
            PointColors::Colors(colors) => **colors,
            PointColors::Phases(turns) => ColorSource::phase_colors(*turns),
            PointColors::None => [[0.0; 3]; 256],
        };
        let histogram =
            Histogram::new([scene.size.width, scene.size.height], scene.supersample(), tone).map_err(Error::Invalid)?;
        let game = histogram.game(self.flame(), scene.to_pixels(), &colors).map_err(Error::Invalid)?;
        Ok((histogram, game))
    }
}

impl PassRequest {
    pub(super) fn new(accumulation: Arc<Accumulation>, pass: u32, tone: ToneSettings, quality: u64) -> Self {
        let ToneSettings { estimator_radius, estimator_minimum, estimator_curve, filter, filter_radius, .. } = tone;
        let tone = ToneSettings {
            estimator_radius,
            estimator_minimum,
            estimator_curve,
            filter,
            filter_radius,
            ..ToneSettings::default()
        };
        Self { accumulation, pass, quality: quality.min(Self::goal(pass)), tone }
    }

    /// The quality after a pass, unless less is asked for.
    pub(super) fn goal(pass: u32) -> u64 {
        FIRST_QUALITY.saturating_mul(GROWTH.saturating_pow(pass.saturating_sub(1)))
    }

    pub(super) fn run(&self, cancel: &Cancel) -> Result<Arc<DensityEstimate>, Error> {
        let Accumulation { scene, samples, .. } = &*self.accumulation;
        let mut grid = Grid::new(&scene.view, scene.size);
        let densities = if self.pass == 0 {
            grid = grid.coarser(PREVIEW_STRIDE);
            self.preview(&grid, cancel)?
        } else {
            let mut kept = self.accumulation.histogram.lock().unwrap_or_else(PoisonError::into_inner);
            let begun = match kept.take() {
                Some(begun) => begun,
                None => self.accumulation.begin(scene, &self.tone)?,
            };
            let (histogram, game) = kept.insert(begun);
            let wanted = self.quality.saturating_mul(pixels(scene.size)).saturating_sub(samples.load(Relaxed));
            if wanted > 0 {
                histogram.accumulate(std::slice::from_ref(game), wanted, scene.seed, cancel, &|more| {
                    samples.fetch_add(more, Relaxed);
                })?;
            }
            cancel.check()?;
            histogram.estimate_density(&self.tone)
        };
        Ok(Arc::new(DensityEstimate {
            accumulation: self.accumulation.clone(),
            pass: self.pass,
            grid,
            densities,
            elapsed: self.accumulation.began.elapsed(),
        }))
    }

    fn preview(&self, grid: &Grid, cancel: &Cancel) -> Result<Densities, Error> {
        self.accumulation.fractal.validate_flame()?;
        let whole = &self.accumulation.scene;
        let view = whole
            .view
            .zoomed((f64::from(whole.size.height) / f64::from(PREVIEW_STRIDE * grid.size.height)).into(), 0.0.into());
        let scene = Scene { size: grid.size, samples: 1, view, ..whole.clone() };
        let tone = ToneSettings {
            estimator_radius: self.tone.estimator_radius / f64::from(PREVIEW_STRIDE),
            ..ToneSettings::default()
        };
        let (mut histogram, game) = self.accumulation.begin(&scene, &tone)?;
        histogram.accumulate(&[game], PREVIEW_QUALITY * pixels(grid.size), scene.seed, cancel, &|_| {})?;
        Ok(histogram.estimate_density(&tone))
    }
}

fn pixels(size: Size) -> u64 {
    u64::from(size.width) * u64::from(size.height)
}
