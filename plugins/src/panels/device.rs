//! The side panel's Machine section.

use bevy_egui::egui::{RichText, Ui};
use cardioid_render::DeviceChoice;

use super::widgets::{note, row};
use crate::canvas::Canvas;
use crate::text::sentence;

const CHOICES: [(DeviceChoice, &str, &str); 3] = [
    (DeviceChoice::Auto, "Auto", "Whichever measures faster. Files are drawn on the CPU"),
    (DeviceChoice::Cpu, "CPU", "Never the GPU"),
    (DeviceChoice::Gpu, "GPU", "The GPU wherever it can, for files too"),
];

/// Returns the device that the user has just chosen, if any.
pub(super) fn draw(ui: &mut Ui, mut choice: DeviceChoice, canvas: &Canvas) -> Option<DeviceChoice> {
    let mut is_chosen = false;
    row(ui, "Draw on", |ui| {
        for (option, text, hint) in CHOICES {
            is_chosen |= ui.selectable_value(&mut choice, option, text).on_hover_text(hint).changed();
        }
    });
    if let Some(drawn_by) = canvas.drawn_by() {
        note(ui, RichText::new(sentence(drawn_by)).weak());
    }
    is_chosen.then_some(choice)
}
