//! The dialog that holds the window open while a file is being written.

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText};

use super::root::Root;
use super::theme;
use crate::quitting::Quitting;

pub(super) fn draw(root: Res<Root>, mut quitting: ResMut<Quitting>) {
    if *quitting != Quitting::WhenDone {
        return;
    }
    let modal = egui::Modal::new("quitting".into()).frame(egui::Frame::window(root.style())).show(root.ctx(), |ui| {
        ui.set_width(340.0);
        ui.label(RichText::new("A file is still being written").heading().color(theme::ACCENT));
        ui.label("Cardioid will close when it is done. If you stop now, a video can be resumed, but a picture cannot.");
        ui.separator();
        ui.horizontal(|ui| {
            if ui.button("Stay open").on_hover_text("Esc").clicked() {
                ui.close();
            }
            ui.button("Stop and close").clicked()
        })
    });
    let is_stopped = modal.inner.inner;
    if is_stopped {
        *quitting = Quitting::Now;
    } else if modal.should_close() {
        *quitting = Quitting::No;
    }
}
