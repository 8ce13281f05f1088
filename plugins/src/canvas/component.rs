//! The component that holds a view's picture.

use std::any::Any;
use std::sync::Arc;

use bevy::prelude::*;
use cardioid_render::{DrawnBy, Warning};
use cardioid_scene::Error;

use super::backend::{CanvasBackend, Progress};
use super::params::RenderParams;
use super::sprites::SpriteTarget;

/// A view's picture, whichever [`CanvasBackend`] draws it.
#[derive(Component)]
#[require(SpriteTarget)]
pub(crate) struct Canvas {
    pub(super) backend: Box<dyn CanvasBackend>,
}

impl Canvas {
    pub(crate) fn progress(&self, limit: u64) -> Progress {
        self.backend.progress(limit)
    }

    /// Whether the picture is sharp, or has been given as long as one in motion can be.
    pub(crate) fn may_be_replaced(&self) -> bool {
        self.backend.may_be_replaced()
    }

    /// Why the picture is incomplete, if a script failed while drawing it.
    pub(crate) fn failure(&self) -> Option<&Error> {
        self.backend.failure().filter(|error| !matches!(error, Error::Cancelled))
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        self.backend.warning()
    }

    pub(crate) fn drawn_by(&self) -> Option<&DrawnBy> {
        self.backend.drawn_by()
    }

    /// The render parameters. Their renderer holds the reference orbit, which is worth sharing.
    pub(crate) fn params(&self) -> Option<Arc<RenderParams>> {
        self.backend.params()
    }

    /// Stops the work and hides the sprites. They show again once the view is enabled.
    pub(crate) fn suspend(&mut self, commands: &mut Commands) {
        self.backend.suspend();
        for sprite in self.backend.sprites() {
            commands.entity(sprite).insert(Visibility::Hidden);
        }
    }

    /// Stops the work and despawns the sprites.
    pub(crate) fn clear(&mut self, commands: &mut Commands) {
        self.backend.clear(commands);
    }

    /// The backend, if it is a `B`. This is how a backend's systems find the canvases that are theirs.
    pub(super) fn backend_as<B: CanvasBackend>(&self) -> Option<&B> {
        (&*self.backend as &dyn Any).downcast_ref()
    }

    pub(super) fn backend_as_mut<B: CanvasBackend>(&mut self) -> Option<&mut B> {
        (&mut *self.backend as &mut dyn Any).downcast_mut()
    }

    /// Changes to a new `B`, unless the backend is one already.
    pub(super) fn switch_to<B: CanvasBackend + Default>(&mut self, commands: &mut Commands) {
        if self.backend_as::<B>().is_none() {
            self.backend.clear(commands);
            self.backend = Box::new(B::default());
        }
    }
}
