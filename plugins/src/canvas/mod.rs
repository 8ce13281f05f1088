//! Keeps a view's picture on screen.
//!
//! A picture is a stack of layers, each a grid of tiles at some pitch and place. A job fills new
//! layers from coarse to fine. Old layers stay, scaled and moved, until sharper ones cover them.

mod darkroom;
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
use cardioid_render::{DrawnBy, Warning};
use cardioid_scene::{self as scene, Error};

pub(crate) use job::Progress;

use self::darkroom::Darkroom;
use self::fitting::Fitting;
use self::job::Job;
use self::layer::Layer;
use self::paint::Painting;
use self::sheet::Recipe;
use crate::frame::Phase;
use crate::view::Active;
use crate::view::Shown;
use crate::view::View;

/// Where a canvas puts its sprites.
#[derive(Component, Default, PartialEq)]
pub(crate) struct Easel {
    pub(crate) middle: Vec2,
    pub(crate) render_layer: usize,
}

#[derive(Component, Default)]
#[require(Easel)]
pub(crate) struct Canvas {
    /// Oldest first.
    layers: Vec<Layer>,
    recipe: Option<Arc<Recipe>>,
    /// Grows when the picture becomes another one altogether, which goes on top however coarse it is.
    generation: u64,
    /// What was shown in the last frame, and how many cuts it had made.
    last_shown: (scene::View, u64),
    job: Option<Job>,
    /// The job before, which is finishing the tiles that it had begun.
    draining: Option<Job>,
    fitting: Fitting,
    painting: Painting,
    /// In place of all that, for a flame.
    darkroom: Darkroom,
}

impl Canvas {
    pub(crate) fn progress(&self, limit: u64) -> Progress {
        if self.darkroom.is_in_use() {
            return self.darkroom.progress(limit);
        }
        self.job.as_ref().map_or(Progress::Rendering(0.0), Job::progress)
    }

    /// Whether its picture is sharp, or has been given as long as one in motion can be.
    pub(crate) fn has_had_its_turn(&self) -> bool {
        self.job.as_ref().is_none_or(|job| job.is_sharp() || job.has_had_its_turn())
    }

    /// Stops its work and hides its sprites. They show again once the view is enabled.
    pub(crate) fn put_away(&mut self, commands: &mut Commands) {
        if self.job.iter().chain(&self.draining).any(|job| !job.is_over()) {
            self.abandon_jobs();
        }
        self.darkroom.suspend();
        let of_tiles = self.layers.iter().flat_map(|layer| layer.sprites.values()).map(|sprite| sprite.entity);
        for sprite in of_tiles.chain(self.darkroom.sprites()) {
            commands.entity(sprite).insert(Visibility::Hidden);
        }
    }

    pub(crate) fn clear(&mut self, commands: &mut Commands) {
        self.darkroom.clear(commands);
        self.clear_tiles(commands);
    }

    fn clear_tiles(&mut self, commands: &mut Commands) {
        self.recipe = None;
        self.abandon_jobs();
        self.layers.drain(..).for_each(|layer| layer.despawn(commands));
    }

    fn abandon_jobs(&mut self) {
        self.job.take().iter().chain(&self.draining.take()).for_each(Job::cancel);
        // A job that was cancelled, or failed, leaves claims that will never be filled.
        self.layers.iter_mut().for_each(|layer| layer.is_reusable = false);
    }

    /// Why the picture is incomplete, if a script failed while drawing it.
    pub(crate) fn failure(&self) -> Option<&Error> {
        self.darkroom
            .failure
            .as_ref()
            .or_else(|| self.job.as_ref()?.failure())
            .filter(|error| !matches!(error, Error::Cancelled))
    }

    /// Its renderer holds the reference orbit, which is worth sharing.
    pub(crate) fn recipe(&self) -> Option<Arc<Recipe>> {
        self.recipe.clone()
    }

    pub(crate) fn drawn_by(&self) -> Option<&DrawnBy> {
        self.job.as_ref()?.drawn_by()
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        self.job.as_ref()?.warning()
    }
}

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<View, Canvas>();
    app.insert_resource(ClearColor(Color::srgb_u8(6, 8, 16)))
        .add_systems(
            Update,
            (schedule::stop_on_request, schedule::start_jobs, schedule::publish_limits, darkroom::work)
                .chain()
                .in_set(Phase::Render),
        )
        .add_systems(
            Update,
            (paint::receive, stack::arrange, darkroom::arrange, fitting::follow, paint::start, log_rest)
                .chain()
                .in_set(Phase::Present),
        );
}

/// Logs each time that the pictures are complete and nothing more will change.
fn log_rest(views: Query<(&Canvas, &View, &Shown, Has<Active>)>, mut logged: Local<Vec<(Instant, u64, bool)>>) {
    let at_rest = |(canvas, view, shown, is_active): (&Canvas, &View, &Shown, bool)| {
        if let Some((began, prints)) = canvas.darkroom.at_rest().filter(|_| shown.view == view.0) {
            return Some((began, prints, is_active));
        }
        let job = canvas.job.as_ref().filter(|job| job.is_over() && job.view == view.0 && shown.view == view.0)?;
        let is_still = canvas.draining.is_none() && !canvas.painting.is_busy() && !canvas.fitting.is_easing();
        is_still.then_some((job.began, canvas.painting.style_serial(), is_active))
    };
    let Some(pictures) = views.iter().map(at_rest).collect::<Option<Vec<_>>>().filter(|now| *now != *logged) else {
        return;
    };
    *logged = pictures;
    for (canvas, View(scene::View { center, zoom, rotation, .. }), ..) in
        views.iter().filter(|(.., is_active)| *is_active)
    {
        let iterations = canvas.job.as_ref().and_then(Job::limit).unwrap_or_default();
        debug!("at rest re={} im={} zoom={zoom} rotation={rotation} iterations={iterations}", center.re, center.im);
    }
}
