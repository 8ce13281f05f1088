//! The widgets that notices are made of.

use bevy::prelude::*;
use bevy_egui::egui::{self, Frame, Label, RichText};
use cardioid_scene::Error;

use super::theme;

pub(super) fn notice<R>(ui: &mut egui::Ui, draw: impl FnOnce(&mut egui::Ui) -> R) -> R {
    Frame::popup(ui.style()).inner_margin(10.0).show(ui, draw).inner
}

/// Shows an error in a fixed-width font, so that an underline points at the right place.
pub(super) fn complaint(ui: &mut egui::Ui, error: &impl ToString) {
    ui.add(Label::new(RichText::new(error.to_string()).monospace().color(theme::ERROR)).wrap().selectable(true));
}

/// Shows an error, and returns whether the user has closed it.
pub(super) fn complaint_with_button(ui: &mut egui::Ui, error: &Error) -> bool {
    complaint(ui, error);
    ui.button("Close").clicked()
}

/// Shows a text, and returns whether the user has closed it.
pub(super) fn with_close_button(ui: &mut egui::Ui, text: String) -> bool {
    ui.label(text);
    ui.button("Close").clicked()
}
