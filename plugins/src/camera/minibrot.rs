//! The Newton zoom: finds a minibrot in the background, and flies there.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::prelude::*;
use cardioid_dynamics::{Minibrot, find_minibrot};
use cardioid_numbers::FloatExp;
use cardioid_scene::{self as scene, Cancel, Error};
use num_complex::Complex64;

use super::steering::Steered;
use crate::frame::{Background, FrameClock, Phase, Waker};
use crate::input::Action;
use crate::view::{Active, CompiledFractal, Flying, History, Iteration, Shown, View};

const DOUBLINGS_PER_SECOND: f64 = 5.0;
/// A longer flight begins this far above its end.
const MAX_DOUBLINGS: f64 = 30.0;
/// A nucleus within this many heights of the middle is flown to from where the view is.
const SIGHT_HEIGHTS: f64 = 2.0;
/// The nucleus drifts to the middle over about this many doublings.
const CENTERING_DOUBLINGS: f64 = 4.0;

/// A view's search for a minibrot, from the asking to the arrival.
#[derive(Component, Default)]
pub(crate) enum NewtonZoom {
    #[default]
    Idle,
    Searching(Search),
    /// `at` is where the flight last put the view. If it is elsewhere, the user has taken over.
    Flying {
        minibrot: Minibrot,
        at: scene::View,
    },
    /// The period that was found, or the error, to be shown until the view moves from `at`.
    Over {
        outcome: Result<u64, Error>,
        at: scene::View,
    },
}

pub(crate) struct Search {
    cancel: Cancel,
    /// The period being tried, and the steps of Newton's method so far.
    progress: Arc<Mutex<Option<(u64, usize)>>>,
    task: Background<Minibrot>,
}

impl Search {
    pub(crate) fn progress(&self) -> Option<(u64, usize)> {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<View, NewtonZoom>();
    app.add_systems(Update, (begin, arrive, fly).chain().after(Steered).in_set(Phase::Edit));
}

fn begin(
    mut actions: MessageReader<Action>,
    active: Single<(&mut NewtonZoom, Ref<CompiledFractal>, &Iteration, &View), With<Active>>,
    waker: Res<Waker>,
) {
    let (mut newton_zoom, fractal, iteration, view) = active.into_inner();
    if fractal.is_changed() {
        *newton_zoom = NewtonZoom::Idle;
    }
    for action in actions.read() {
        match action {
            Action::Stop => *newton_zoom = NewtonZoom::Idle,
            Action::FindMinibrot => {
                let cancel = Cancel::default();
                let progress = Arc::new(Mutex::new(None));
                let (fractal, iteration, view) = (fractal.0.clone(), iteration.0.clone(), view.0.clone());
                let task = Background::spawn("minibrot search", &waker, {
                    let (cancel, progress, waker) = (cancel.clone(), progress.clone(), waker.clone());
                    move || {
                        find_minibrot(&fractal, &iteration, &view, &cancel, &|period, steps| {
                            *progress.lock().unwrap_or_else(PoisonError::into_inner) = Some((period, steps));
                            waker.wake();
                        })
                    }
                });
                *newton_zoom = NewtonZoom::Searching(Search { cancel, progress, task });
            }
            _ => {}
        }
    }
}

fn arrive(mut views: Query<(&mut NewtonZoom, &mut View, &mut Shown, &mut History)>) {
    for (mut newton_zoom, mut view, mut shown, mut history) in &mut views {
        let NewtonZoom::Searching(search) = &mut *newton_zoom else { continue };
        match search.task.try_take() {
            Some(Ok(minibrot)) => {
                debug!("minibrot period={}", minibrot.period);
                history.end_move();
                let is_in_sight = view.spot_of(&minibrot.view.center).norm() < SIGHT_HEIGHTS;
                if !is_in_sight || doublings_between(&view, &minibrot.view) > MAX_DOUBLINGS {
                    view.0 = minibrot.view.zoomed(FloatExp::exp2(-MAX_DOUBLINGS / 2.0), Complex64::ZERO);
                    shown.jump_to(&view);
                }
                *newton_zoom = NewtonZoom::Flying { minibrot, at: view.0.clone() };
            }
            Some(Err(error)) => *newton_zoom = NewtonZoom::Over { outcome: Err(error), at: view.0.clone() },
            None => {}
        }
    }
}

fn fly(mut views: Query<(&mut NewtonZoom, &mut View, &mut Flying)>, mut clock: ResMut<FrameClock>) {
    for (mut newton_zoom, mut view, mut flying) in &mut views {
        match &mut *newton_zoom {
            NewtonZoom::Flying { at, .. } | NewtonZoom::Over { at, .. } if *at != view.0 => {
                *newton_zoom = NewtonZoom::Idle
            }
            NewtonZoom::Flying { minibrot, at } => {
                let left = doublings_between(&view, &minibrot.view);
                let step = DOUBLINGS_PER_SECOND * clock.seconds;
                clock.keep_running();
                if left <= step {
                    view.0 = minibrot.view.clone();
                    *newton_zoom = NewtonZoom::Over { outcome: Ok(minibrot.period), at: view.0.clone() };
                    continue;
                }
                // The nucleus drifts to the middle as the picture grows around it.
                let spot = view.spot_of(&minibrot.view.center);
                let above = minibrot.view.zoomed(FloatExp::exp2(step - left), Complex64::ZERO);
                view.0 = above.panned(-spot * (1.0 - step / left.min(CENTERING_DOUBLINGS)).max(0.0));
                *at = view.0.clone();
                flying.0 = true;
            }
            _ => {}
        }
    }
}

fn doublings_between(from: &scene::View, to: &scene::View) -> f64 {
    (from.height() / to.height()).log2()
}
