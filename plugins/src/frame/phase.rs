//! The stages of a frame.

use bevy::prelude::*;

/// The steps of `Update`, in order. The panels come after them all.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Phase {
    /// Raw input becomes gestures and actions.
    Input,
    /// Tabs open, close and take their places.
    Arrange,
    /// Gestures, actions and finished work change the components of views.
    Edit,
    /// What is shown moves toward what was asked for.
    Animate,
    /// Renders start and stop.
    Render,
    /// Tiles are painted and sprites placed.
    Present,
}
