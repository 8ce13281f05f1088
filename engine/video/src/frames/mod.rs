//! Makes the frames of a timeline. Each depends only on its number, and not on which were made before it.

mod level;
mod resample;
mod shot;
mod whole;

use std::collections::BTreeMap;

use cardioid_render::{Device, Scale};
use cardioid_scene::{Cancel, Error, Fractal, Scene, Timeline};

use self::shot::{Shot, ShotPlan};
use crate::Report;

/// Colours are fitted to the view once in so many frames, and eased between, so that they never flicker.
const FITTING_FRAMES: u64 = 24;

/// Opaque RGBA, row by row.
pub(crate) type Frame = Vec<[u8; 4]>;

/// What all the frames of a recording have in common.
pub(crate) struct Film<'a> {
    pub(crate) timeline: Timeline<'a>,
    pub(crate) fractal: &'a Fractal,
    pub(crate) length: u64,
    pub(crate) is_exact: bool,
    /// In frames.
    pub(crate) shutter: f64,
    pub(crate) device: &'a Device,
    pub(crate) cancel: &'a Cancel,
    pub(crate) report: &'a (dyn Fn(Report) + Sync),
}

impl Film<'_> {
    /// The first frame is the start of the path, and the last its end.
    fn scene(&self, frame: u64) -> Result<Scene, Error> {
        if self.cancel.is_cancelled() {
            return Err(Error::Cancelled);
        }
        self.timeline.at(self.timeline.fraction_of(frame as f64, self.length), self.cancel)
    }
}

pub(crate) struct Frames<'a> {
    film: &'a Film<'a>,
    shot: Option<Shot>,
    /// The first frame that no shot has been planned for.
    planned: u64,
    /// By the frame, and whether its own shot took them.
    scales: BTreeMap<(u64, bool), Scale>,
}

impl<'a> Frames<'a> {
    pub(crate) fn new(film: &'a Film<'a>) -> Self {
        Self { film, shot: None, planned: 0, scales: BTreeMap::new() }
    }

    /// Frames must be asked for in rising order. Any may be left out.
    pub(crate) fn make(&mut self, frame: u64) -> Result<Frame, Error> {
        if !self.film.fractal.has_field() {
            return whole::frame(self.film, frame);
        }
        while self.planned <= frame {
            self.shot = None;
            let plan = ShotPlan::from_frame(self.film, self.planned)?;
            self.planned = plan.frames.end;
            if frame < self.planned {
                self.shot = Some(Shot::new(self.film, plan)?);
            }
        }
        let (film, shot) = (self.film, self.shot.as_mut().expect("a shot holds every planned frame"));
        let before = frame - frame % FITTING_FRAMES;
        let after = (before + FITTING_FRAMES).min(film.length - 1);
        self.scales.retain(|&(other, _), _| other >= before);
        let mut scale_at = |key: u64| {
            let is_own = shot.frames.contains(&key);
            if let Some(scale) = self.scales.get(&(key, is_own)) {
                return Ok::<_, Error>(scale.clone());
            }
            let scene = film.scene(key)?;
            let scale = if is_own {
                shot.scale(film, &scene)
            } else {
                Shot::new(film, ShotPlan::of_one_frame(film, key)?)?.scale(film, &scene)
            }?;
            Ok(self.scales.entry((key, is_own)).or_insert(scale).clone())
        };
        let scale =
            scale_at(before)?.toward(&scale_at(after)?, (frame - before) as f64 / (after - before).max(1) as f64);
        shot.frame(film, &film.scene(frame)?, &scale)
    }
}
