//! Turns raw input into what it means, and keeps whatever is meant for a panel from the picture.

mod egui_filter;
mod keys;
mod layout;
mod pointer;

use bevy::prelude::*;
use bevy_egui::egui;

pub(crate) use keys::{Action, CONTROLS, Steering};
pub(crate) use pointer::{Gesture, Pointer};

/// What the panels took up when they were last drawn.
#[derive(Resource)]
pub(crate) struct PanelCover {
    pub(crate) context: Option<egui::Context>,
    /// The part of the window between the panels.
    pub(crate) free: egui::Rect,
    /// Whether a dialog or menu has all the input.
    pub(crate) is_modal: bool,
    pub(crate) is_typing: bool,
}

impl PanelCover {
    fn covers(&self, position: Vec2) -> bool {
        let position = egui::pos2(position.x, position.y);
        let floating = self.context.as_ref().and_then(|context| context.layer_id_at(position));
        let is_under_window = floating.is_some_and(|layer| layer.order != egui::Order::Background);
        self.is_modal || is_under_window || !self.free.contains(position)
    }

    fn has_keyboard(&self) -> bool {
        self.is_modal || self.is_typing
    }
}

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(PanelCover { context: None, free: egui::Rect::EVERYTHING, is_modal: false, is_typing: false })
        .add_plugins((keys::plugin, pointer::plugin, egui_filter::plugin));
}
