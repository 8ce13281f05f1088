//! What a canvas asks of a way of drawing.

use std::any::Any;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy::prelude::*;
use cardioid_render::{DrawnBy, Warning};
use cardioid_scene::{Error, View};

use super::params::RenderParams;

/// How far a picture has come. Fractions are from 0 to 1.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Progress {
    /// The reference orbit of a deep view has this many steps so far.
    Reference(u64),
    Rendering(f32),
    /// Every pixel is there, and is getting more samples.
    Smoothing(f32),
    Done(Duration),
    Stopped,
}

/// Tells one finished picture from another.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Revision {
    /// When its render began.
    pub(super) began: Instant,
    /// A number that grows whenever the same render is coloured anew.
    pub(super) coloring: u64,
}

/// The state of one way of drawing a picture. Its own systems advance it.
pub(super) trait CanvasBackend: Any + Send + Sync {
    /// `limit` is the number in the view's limit: iterations, or a flame's quality.
    fn progress(&self, limit: u64) -> Progress;

    /// The error that ended the render early.
    fn failure(&self) -> Option<&Error>;

    /// The picture's revision, once it shows `view` and nothing more will change.
    fn at_rest(&self, view: &View) -> Option<Revision>;

    fn sprites(&self) -> Vec<Entity>;

    /// Stops the render at the user's request, until something changes.
    fn stop(&mut self);

    /// Stops the render while the view is out of sight. It begins again when the view is back.
    fn suspend(&mut self);

    /// Stops all work, and despawns the sprites.
    fn clear(&mut self, commands: &mut Commands);

    /// Whether the picture is sharp, or has been given as long as one in motion can be.
    fn may_be_replaced(&self) -> bool {
        true
    }

    fn warning(&self) -> Option<Warning> {
        None
    }

    /// The device that draws, if there is a choice of them.
    fn drawn_by(&self) -> Option<&DrawnBy> {
        None
    }

    /// The iteration limit that the picture is drawn with, once that is known.
    fn iterations(&self) -> Option<u64> {
        None
    }

    /// The parameters that pixels are iterated with, if they are iterated.
    fn params(&self) -> Option<Arc<RenderParams>> {
        None
    }
}
