//! The part of the window, and of the input, that the panels have.

use bevy::prelude::*;
use bevy_egui::egui;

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
    /// Whether a panel has the pointer's input at `position`.
    pub(super) fn covers(&self, position: Vec2) -> bool {
        let position = egui::pos2(position.x, position.y);
        let floating = self.context.as_ref().and_then(|context| context.layer_id_at(position));
        let is_under_window = floating.is_some_and(|layer| layer.order != egui::Order::Background);
        self.is_modal || is_under_window || !self.free.contains(position)
    }

    pub(super) fn has_keyboard(&self) -> bool {
        self.is_modal || self.is_typing
    }
}

impl Default for PanelCover {
    fn default() -> Self {
        Self { context: None, free: egui::Rect::EVERYTHING, is_modal: false, is_typing: false }
    }
}
