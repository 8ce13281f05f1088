//! Works out each orbit in the background: first its points, and then its cycle, which can take longer.

use std::sync::Arc;

use bevy::prelude::*;
use cardioid_dynamics::{self as dynamics, Cycle, OrbitStart};
use cardioid_numbers::{Offset, Point};
use cardioid_scene::{self as scene, Cancel, Error, Rgb};

use crate::frame::{FrameClock, LatestTask, Waker};
use crate::marker::Marker;
use crate::view::{CompiledFractal, Iteration, View, Viewport};

/// Only so many of an orbit's points are drawn.
const MAX_DRAWN: usize = 50_000;
/// The view can go this many heights from the origin, before the offsets are too rough for it.
const MAX_HEIGHTS: f64 = 1e6;
/// The places are rounded up to a multiple of this, so that a dive seldom needs a new orbit.
const PLACES_STEP: u64 = 5;

/// The orbit of its [`Marker`]. It is pinned if that is [`Draggable`].
#[derive(Component, Clone, Copy, Default, PartialEq)]
#[require(Tracing)]
pub(crate) struct Orbit {
    /// The steps to take. With none, as many as the view's pixels take.
    pub(crate) steps: Option<u64>,
    /// The colour to draw in. With none, the orbit's fate chooses.
    pub(crate) color: Option<Rgb>,
}

/// What is known of an [`Orbit`] so far.
#[derive(Component, Default)]
pub(crate) struct Tracing {
    pub(crate) trace: Option<Result<Trace, Error>>,
    /// The cycle that the orbit falls into, if any, once the search is over.
    pub(crate) cycle: Option<Result<Option<Cycle>, Error>>,
    origin: Option<Point>,
    points: LatestTask<Request, Trace>,
    search: LatestTask<Trace, Option<Cycle>>,
}

/// A computed orbit. Two are equal only if they are the same one.
#[derive(Clone, Deref)]
pub(crate) struct Trace(Arc<Traced>);

pub(crate) struct Traced {
    request: Request,
    pub(crate) orbit: dynamics::Orbit,
    offsets: Vec<Offset>,
}

#[derive(Clone, PartialEq)]
struct Request {
    fractal: CompiledFractal,
    iteration: scene::Iteration,
    point: Point,
    places: i64,
    /// A point near the view, which the offsets are from.
    origin: Point,
}

impl PartialEq for Trace {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(self, other)
    }
}

impl Traced {
    /// Where the orbit's points are in `view`. Those very far off are brought nearer, to stay finite.
    pub(crate) fn spots(&self, view: &scene::View) -> impl Iterator<Item = num_complex::Complex64> {
        let origin = &self.request.origin - &view.center;
        let spot_of = view.spot_of_offset();
        let horizon = view.height() * 1e100;
        self.offsets.iter().map(move |offset| {
            let offset = Offset { re: offset.re + origin.re, im: offset.im + origin.im };
            spot_of(offset * (horizon / offset.re.abs().max(offset.im.abs()).max(horizon)))
        })
    }
}

impl Request {
    fn seed(&self) -> OrbitStart<'_> {
        OrbitStart { fractal: &self.fractal, iteration: &self.iteration, point: &self.point, places: self.places }
    }

    fn trace(&self, cancel: &Cancel) -> Result<Trace, Error> {
        let orbit = self.seed().orbit(cancel)?;
        let offsets = orbit.offsets_from(&self.origin).take(MAX_DRAWN).collect();
        Ok(Trace(Arc::new(Traced { request: self.clone(), orbit, offsets })))
    }
}

pub(super) fn follow(
    mut orbits: Query<(&Orbit, &Marker, &ChildOf, &mut Tracing)>,
    views: Query<(&CompiledFractal, &Iteration, &View, &Viewport)>,
    waker: Res<Waker>,
    mut clock: ResMut<FrameClock>,
) {
    for (orbit, marker, parent, mut tracing) in &mut orbits {
        let Tracing { trace, cycle, origin, points, search } = &mut *tracing;
        let Ok((fractal, iteration, view, viewport)) = views.get(parent.parent()) else {
            points.suspend();
            search.suspend();
            continue;
        };
        if let Some((Request { point, .. }, answer)) = points.take() {
            if let Ok(trace) = &answer {
                debug!("orbit re={} im={} {}", point.re, point.im, trace.orbit);
            }
            *trace = Some(answer);
            *cycle = None;
            *search = default();
        }
        if let Some((_, answer)) = search.take() {
            if let Ok(Some(cycle)) = &answer {
                debug!("cycle period={}", cycle.period);
            }
            *cycle = Some(answer);
        }

        *origin = origin.take().filter(|origin| view.spot_of(origin).norm() < MAX_HEIGHTS);
        let request = Request {
            fractal: fractal.clone(),
            iteration: scene::Iteration {
                limit: orbit.steps.unwrap_or(iteration.limit.steps()).into(),
                ..iteration.0.clone()
            },
            point: marker.0.clone(),
            places: (viewport.places(view).max(0) as u64).next_multiple_of(PLACES_STEP) as i64,
            origin: origin.get_or_insert_with(|| view.center.clone()).clone(),
        };
        if !points.follow("orbit", request, &waker, Request::trace) {
            clock.keep_running();
        }
        match trace {
            Some(Ok(trace)) if !points.is_busy() => {
                search.follow("cycle search", trace.clone(), &waker, |trace, cancel| {
                    trace.request.seed().cycle(&trace.orbit, cancel)
                });
            }
            _ => search.suspend(),
        }
    }
}
