//! Keeps a view's picture on screen.
//!
//! A picture is a stack of layers, each a grid of tiles at some pitch and place. A job fills new
//! layers from coarse to fine. Old layers stay, scaled and moved, until sharper ones cover them.

mod fitting;
mod job;
mod layer;
mod paint;
mod placement;
mod schedule;
mod sheet;
mod stack;

use std::sync::Arc;
use std::time::Instant;

use bevy::prelude::*;
use cardioid_render::{self as engine, Caveat, Error};

pub(crate) use job::Progress;

use self::fitting::Fitting;
use self::job::Job;
use self::layer::Layer;
use self::paint::Painting;
use self::sheet::Recipe;
use crate::frame::Phase;
use crate::view::{Shown, View};

#[derive(Component, Default)]
pub(crate) struct Canvas {
    /// Oldest first.
    layers: Vec<Layer>,
    recipe: Option<Arc<Recipe>>,
    /// Grows when the picture becomes another one altogether, which goes on top however coarse it is.
    generation: u64,
    /// What was shown in the last frame, and how many cuts it had made.
    last_shown: (engine::View, u64),
    job: Option<Job>,
    /// The job before, which is finishing the tiles that it had begun.
    draining: Option<Job>,
    fitting: Fitting,
    painting: Painting,
}

impl Canvas {
    pub(crate) fn progress(&self) -> Progress {
        self.job.as_ref().map_or(Progress::Rendering(0.0), Job::progress)
    }

    /// Why the picture is incomplete, if a script failed while drawing it.
    pub(crate) fn failure(&self) -> Option<&Error> {
        self.job.as_ref()?.failure().filter(|error| !matches!(error, Error::Cancelled))
    }

    /// Its renderer holds the reference orbit, which is worth sharing.
    pub(crate) fn recipe(&self) -> Option<Arc<Recipe>> {
        self.recipe.clone()
    }

    pub(crate) fn caveat(&self) -> Option<Caveat> {
        self.job.as_ref()?.caveat()
    }
}

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(ClearColor(Color::srgb_u8(6, 8, 16)))
        .add_systems(
            Update,
            (schedule::stop_on_request, schedule::start_jobs, schedule::publish_limits).chain().in_set(Phase::Render),
        )
        .add_systems(
            Update,
            (paint::receive, stack::arrange, fitting::follow, paint::start, log_rest).chain().in_set(Phase::Present),
        );
}

/// Logs each time that a picture is complete and nothing more will change.
fn log_rest(views: Query<(&Canvas, &View, &Shown)>, mut logged: Local<Option<(Instant, u64)>>) {
    for (canvas, view, shown) in &views {
        let Some(job) = canvas.job.as_ref().filter(|job| job.is_over() && job.view == view.0) else { continue };
        let is_still = canvas.draining.is_none()
            && !canvas.painting.is_busy()
            && !canvas.fitting.is_easing()
            && shown.view == view.0;
        let picture = Some((job.began, canvas.painting.style_serial()));
        if is_still && *logged != picture {
            *logged = picture;
            let engine::View { center, zoom, rotation, .. } = &view.0;
            let iterations = job.limit().unwrap_or_default();
            debug!("at rest re={} im={} zoom={zoom} rotation={rotation} iterations={iterations}", center.re, center.im);
        }
    }
}
