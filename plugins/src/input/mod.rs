//! Turns raw input into what it means, and keeps whatever is meant for a panel from the picture.

mod action;
mod controls;
mod cover;
mod egui_filter;
mod keys;
mod layout;
mod pointer;

use bevy::prelude::*;

pub(crate) use action::Action;
pub(crate) use controls::CONTROLS;
pub(crate) use cover::PanelCover;
pub(crate) use keys::Steering;
pub(crate) use pointer::{Gesture, Pointer};

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<PanelCover>().add_plugins((keys::plugin, pointer::plugin, egui_filter::plugin));
}
