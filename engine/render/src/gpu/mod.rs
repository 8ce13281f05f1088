//! Lets a GPU take orbits most of their way, in `f32`. The CPU takes the last step of each, and any
//! that the GPU cannot be trusted with, so a tile is finished in the same way whichever drew it.

mod plan;
mod selection;

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use cardioid_kernel::{Accelerator, Lanes, Loaded, Shader};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use self::plan::{Entries, Plan, REPEATS, STOPS};
pub use self::selection::DeviceSelector;
use crate::direct::skipping::write_pair;
use crate::field::tally::Tallies;
use crate::perturbation::{DeepRenderer, Guide, Track};
use crate::renderer::prepared_view::SLOPE_STEP;
use crate::renderer::{Compiled, Renderer, Route};
use crate::{Channel, Field, Grid, Rect};
use cardioid_scene::{Cancel, Error};

/// Pixels that differ within this many bits are iterated directly, which leaves `f32` 8 to spare.
const DIRECT_BITS: usize = 16;
/// Differences this small are still normal numbers after a small factor or two.
const LEAST_PITCH: f64 = 1e-35;
/// An orbit that outlasts the reference goes back to its start.
const MAX_ROWS: u64 = 1 << 18;
const MAX_TABLE_NUMBERS: usize = 1 << 24;
/// With this spread an orbit of a deep view can go on in `f64`, even past a critical point.
const PLAIN_SPREAD: f64 = 1e-7;

/// The device that a user has asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DeviceChoice {
    #[default]
    Auto,
    Cpu,
    Gpu,
}

/// What draws.
#[derive(Clone, Default)]
pub enum Device {
    #[default]
    Cpu,
    /// Wherever it can.
    Gpu(Arc<dyn Accelerator>),
    /// The CPU, until [`Renderer::race`] has found the GPU faster.
    Faster(Arc<DeviceSelector>),
}

/// What has drawn a view.
#[derive(Clone, Debug, PartialEq)]
pub enum DrawnBy {
    Cpu,
    Gpu,
    /// The CPU, since the GPU lacks something.
    CpuInstead(&'static str),
}

impl fmt::Display for DrawnBy {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Cpu => write!(out, "drawn on the CPU"),
            Self::Gpu => write!(out, "drawn on the GPU"),
            Self::CpuInstead(reason) => write!(out, "drawn on the CPU, since {reason}"),
        }
    }
}

/// The plans for drawing directly and by perturbation, each made when it is first needed.
#[derive(Default)]
pub(crate) struct Plans([OnceLock<Option<Plan>>; 2]);

/// The GPU's part in a [`PreparedView`](crate::PreparedView).
#[derive(Default)]
pub(crate) struct Assistance<'r> {
    ready: Option<Ready<'r>>,
    lack: Option<&'static str>,
    /// Once there is one, the CPU draws the rest.
    pub(crate) failure: OnceLock<String>,
    pub(crate) steps: AtomicU64,
}

struct Ready<'r> {
    plan: &'r Plan,
    loaded: Box<dyn Loaded>,
    track: Option<Track<'r>>,
}

impl Renderer {
    /// Or else what the GPU lacks for this view.
    fn plan(&self, grid: &Grid) -> Result<(&Compiled, &Plan), &'static str> {
        let Route::Compiled(compiled) = &self.route else {
            return Err("only the counts of a traced step have a shader");
        };
        let resolution = grid.pitch * self.resolution();
        if resolution < LEAST_PITCH.into() {
            return Err("this is too deep for 32-bit floats");
        }
        let perturbs = grid.depth() as f64 - self.resolution().log2() > DIRECT_BITS as f64;
        let plan = || Plan::new(&compiled.program, &self.iteration, &Tallies::new(&self.needs), perturbs);
        Ok((
            compiled,
            compiled.plans.0[usize::from(perturbs)]
                .get_or_init(plan)
                .as_ref()
                .ok_or("the step is too long for a shader")?,
        ))
    }

    /// The part of a pixel that must be told apart.
    fn resolution(&self) -> f64 {
        if self.needs.has(Channel::SlopeRight) { SLOPE_STEP } else { 1.0 }
    }

    pub(crate) fn assistance(
        &self,
        device: &Device,
        grid: &Grid,
        limit: u64,
        cancel: &Cancel,
        progress: &dyn Fn(u64),
    ) -> Result<Assistance<'_>, Error> {
        let accelerator = match device {
            Device::Gpu(accelerator) => accelerator,
            Device::Faster(selector) if selector.favors_gpu(|| Some(&self.plan(grid).ok()?.1.shader)) => &selector.gpu,
            _ => return Ok(Assistance::default()),
        };
        let (compiled, plan) = match self.plan(grid) {
            Ok(planned) => planned,
            Err(lack) => return Ok(Assistance { lack: Some(lack), ..Assistance::default() }),
        };
        let track = MAX_TABLE_NUMBERS
            .checked_div(plan.entries.all)
            .map(|rows| compiled.deep(self)?.track(grid, limit.min(MAX_ROWS).min(rows as u64), cancel, progress));
        let track = track.transpose()?;
        let table = track.as_ref().map(|track| table(track, plan.entries)).unwrap_or_default();
        Ok(match accelerator.load(&plan.shader, &table, plan.entries.all) {
            _ if track.is_some() && table.is_empty() => {
                Assistance { lack: Some("the reference orbit has no first step"), ..Assistance::default() }
            }
            Ok(loaded) => Assistance { ready: Some(Ready { plan, loaded, track }), ..Assistance::default() },
            Err(reason) => Assistance { failure: reason.into(), ..Assistance::default() },
        })
    }
}

fn table(track: &Track, entries: Entries) -> Vec<f32> {
    let (dimension, rows) = (entries.from_start - entries.next, track.last_row().min(MAX_TABLE_NUMBERS / entries.all));
    let mut table = Vec::with_capacity(rows * entries.all);
    for row in 0..rows {
        let next = &track.facts(row + 1)[..dimension];
        let from_start = next.iter().zip(track.facts(0)).map(|(next, start)| next - start);
        let flags = [track.cancels_at(row), row + 1 == rows].map(f64::from);
        let numbers = track.facts(row)[..entries.next].iter().chain(next).copied().chain(from_start).chain(flags);
        table.extend(numbers.map(|number| number as f32));
    }
    table
}

impl Assistance<'_> {
    pub(crate) fn drawn_by(&self) -> DrawnBy {
        match self.lack {
            Some(lack) => DrawnBy::CpuInstead(lack),
            None if self.ready.is_some() && self.failure.get().is_none() => DrawnBy::Gpu,
            None => DrawnBy::Cpu,
        }
    }

    /// Gives nothing if the CPU must draw the tile instead. `deep` is the CPU's own reference, if the view needs one.
    pub(crate) fn tile(
        &self,
        (renderer, compiled): (&Renderer, &Compiled),
        deep: Option<&(&DeepRenderer, Guide)>,
        (grid, rect): (&Grid, Rect),
        limit: u64,
        cancel: &Cancel,
    ) -> Option<Result<Field, Error>> {
        let ready @ Ready { plan, loaded, track } = self.ready.as_ref().filter(|_| self.failure.get().is_none())?;
        let (Plan { shader, columns, .. }, Compiled { plain, program, .. }, needs) = (plan, compiled, &renderer.needs);
        let mut lanes = ready.board(renderer, compiled, grid, rect);
        let outcome = loaded.run(&mut lanes, rect.area(), limit.min(Shader::MAX_STEPS.into()) as u32, cancel);
        outcome.map_err(|reason| self.failure.set(reason)).ok()?;
        if cancel.is_cancelled() {
            return Some(Err(Error::Cancelled));
        }

        let (mut arrivals, mut anew, point) = (plain.arrivals(rect), Vec::new(), grid.points());
        let (mut handed_over, tally_count) = (Vec::new(), Tallies::new(needs).len());
        for lane in 0..rect.area() {
            let (steps, verdict) = (shader.steps(&lanes, lane), shader.verdict(&lanes, lane));
            let is_inside = verdict == REPEATS || steps == limit;
            // The time that an orbit takes to settle is counted from where the CPU takes it up.
            let may_settle = needs.has(Channel::Settling) && !program.has_own_stop && verdict != STOPS;
            let spread: f64 = (0..2).map(|part| lanes.column(columns.spread + part)[lane].abs()).sum();
            let fits_f64 = deep.is_none() || spread > PLAIN_SPREAD || (verdict == STOPS && !program.has_own_stop);
            if is_inside && !needs.looks_inside() {
                arrivals.periodic += usize::from(verdict == REPEATS);
            } else if is_inside || may_settle || !fits_f64 || steps == 0 {
                anew.push(lane as u16);
                continue;
            } else {
                handed_over.push((lane, steps));
            }
            self.steps.fetch_add(steps, Relaxed);
        }
        if deep.is_none() {
            plain.admit_pixels(&mut arrivals, &anew, grid);
        }
        for (lane, steps) in handed_over {
            let read = |first: usize, count: usize| -> SmallVec<[f64; 8]> {
                (first..first + count).map(|column| lanes.column(column)[lane]).collect()
            };
            let mut state = read(0, columns.pixel);
            if let Some(track) = track {
                let facts = track.facts(lanes.column(columns.row)[lane] as usize);
                state.iter_mut().zip(facts).for_each(|(part, fact)| *part += fact);
            }
            let (x, y) = rect.pixel_at(lane as u16);
            arrivals.going_on(lane as u16, point(x, y), steps, &state, &read(columns.tallies, tally_count));
        }
        let followed =
            deep.map_or(Ok(()), |(deep, guide)| deep.follow_pixels(anew, guide, grid, limit, &mut arrivals, cancel));
        Some(followed.and_then(|()| plain.conclude(arrivals, grid, limit, cancel).ok_or(Error::Cancelled)))
    }
}

impl Ready<'_> {
    /// A lane for each pixel, at the start of its orbit.
    fn board(&self, renderer: &Renderer, compiled: &Compiled, grid: &Grid, rect: Rect) -> Lanes {
        let (at, count, resolution) = (self.plan.columns, rect.area(), renderer.resolution());
        let mut lanes = Lanes::new(self.plan.shader.columns);
        let (point, pitch) = (grid.points(), grid.pitch.to_f64() * resolution);
        let points: Vec<Complex64> = rect.pixels().map(|(x, y)| point(x, y)).collect();
        let pixels = self.track.as_ref().map_or_else(|| points.clone(), |track| track.differences(grid, rect));
        let neighbours: Vec<Complex64> = pixels.iter().map(|pixel| pixel + pitch).collect();
        let [own, beside] = [&pixels, &neighbours].map(|pixels| match &self.track {
            Some(track) => track.starts(pixels),
            None => compiled.plain.starts(pixels),
        });
        for part in 0..at.pixel {
            lanes.column_mut(part)[..count].copy_from_slice(&own.column(part)[..count]);
            let gaps = beside.column(part).iter().zip(own.column(part)).map(|(beside, own)| beside - own);
            lanes.column_mut(at.spread + part)[..count].iter_mut().zip(gaps).for_each(|(spread, gap)| *spread = gap);
        }
        write_pair(&mut lanes, at.pixel, &pixels);
        write_pair(&mut lanes, at.point, &points);
        lanes.column_mut(at.pitch).fill(pitch);
        (at.tallies..)
            .zip(Tallies::new(&renderer.needs).initial())
            .for_each(|(column, tally)| lanes.column_mut(column).fill(tally));
        lanes
    }
}
