//! Closing the window, which must not cut a file short unasked.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bevy::prelude::*;
use bevy::window::WindowCloseRequested;

use crate::export::SaveJob;
use crate::frame::{Phase, Waker};
use crate::recorder::RecordingJob;

/// Whether the window is to close, and when.
#[derive(Resource, Clone, Copy, Default, PartialEq)]
pub(crate) enum Quitting {
    #[default]
    No,
    /// As soon as no file is being written.
    WhenDone,
    /// As soon as the work has stopped, and cleared up after itself.
    Now,
}

/// Lets any thread close the window in good order, cancelling the files that are being written.
#[derive(Resource, Clone)]
pub struct QuitRequest {
    is_sent: Arc<AtomicBool>,
    waker: Waker,
}

impl FromWorld for QuitRequest {
    fn from_world(world: &mut World) -> Self {
        Self { is_sent: default(), waker: world.resource::<Waker>().clone() }
    }
}

impl QuitRequest {
    pub fn send(&self) {
        self.is_sent.store(true, Relaxed);
        self.waker.wake();
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Quitting>().init_resource::<QuitRequest>().add_systems(Update, follow.in_set(Phase::Present));
}

fn follow(
    mut requests: MessageReader<WindowCloseRequested>,
    outside: Res<QuitRequest>,
    mut quitting: ResMut<Quitting>,
    (save_jobs, recordings): (Query<&SaveJob>, Query<&RecordingJob>),
    mut exits: MessageWriter<AppExit>,
) {
    if outside.is_sent.load(Relaxed) {
        *quitting = Quitting::Now;
    }
    if requests.read().count() > 0 && *quitting == Quitting::No {
        *quitting = Quitting::WhenDone;
    }
    let saving = save_jobs.iter().filter(|saving| saving.outcome.is_none()).map(|saving| &saving.cancel);
    let recording =
        recordings.iter().filter(|recording| recording.outcome.is_none()).map(|recording| &recording.cancel);
    let running: Vec<_> = saving.chain(recording).collect();
    let has_failed = save_jobs.iter().any(|saving| matches!(saving.outcome, Some(Err(_))))
        || recordings.iter().any(|recording| matches!(recording.outcome, Some(Err(_))));
    match *quitting {
        Quitting::No => {}
        // The window stays to say what went wrong.
        Quitting::WhenDone if running.is_empty() && has_failed && !quitting.is_changed() => *quitting = Quitting::No,
        Quitting::WhenDone | Quitting::Now if running.is_empty() => {
            exits.write(AppExit::Success);
        }
        Quitting::WhenDone => {}
        Quitting::Now => {
            for cancel in running {
                cancel.cancel();
            }
        }
    }
}
