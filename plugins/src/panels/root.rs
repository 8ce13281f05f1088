//! The surface that every panel draws into.

use bevy::prelude::*;
use bevy_egui::egui;

/// The part of the window that no panel has taken yet in this frame.
#[derive(Resource, Deref, DerefMut)]
pub(super) struct Root(pub(super) egui::Ui);
