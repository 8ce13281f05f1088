//! Turns raw input into what it means, and keeps whatever is meant for a panel from the picture.

mod action;
mod controls;
mod cover;
mod egui_filter;
mod keys;
mod layout;
mod pointer;

use bevy::prelude::*;

pub(crate) use self::action::Action;
pub(crate) use self::controls::CONTROLS;
pub(crate) use self::cover::PanelCover;
pub(crate) use self::keys::Steering;
pub(crate) use self::pointer::{Gesture, Pointer};

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<PanelCover>().add_plugins((keys::plugin, pointer::plugin, egui_filter::plugin));
}
