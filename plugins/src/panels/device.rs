//! The side panel's Machine section.

use bevy_egui::egui::{RichText, Ui};
use cardioid_render::DeviceChoice;

use super::widgets::{note, row};
use crate::canvas::Canvas;
use crate::text::sentence;

/// Gives what the user has just chosen.
pub(super) fn draw(ui: &mut Ui, mut choice: DeviceChoice, canvas: &Canvas) -> Option<DeviceChoice> {
    let is_chosen = row(ui, "Draw on", |ui| {
        [
            (DeviceChoice::Auto, "Auto", "Whichever measures faster. Files are drawn on the CPU"),
            (DeviceChoice::Cpu, "CPU", "Never the GPU"),
            (DeviceChoice::Gpu, "GPU", "The GPU wherever it can, for files too"),
        ]
        .map(|(option, text, hint)| ui.selectable_value(&mut choice, option, text).on_hover_text(hint).changed())
    });
    canvas.drawn_by().into_iter().for_each(|drawn_by| note(ui, RichText::new(sentence(drawn_by)).weak()));
    is_chosen.contains(&true).then_some(choice)
}
