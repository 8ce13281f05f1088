//! The hint that a first run shows.

use bevy::prelude::*;
use bevy_egui::egui::{self, Align2, Button, Frame, RichText, vec2};

use super::root::Root;
use super::theme;
use crate::preferences::Preferences;

const HINTS: [(&str, &str); 5] = [
    ("Drag, wheel", "Pan, and zoom at the cursor"),
    ("Hold Space", "Dive, as deep as you like"),
    ("G", "Other fractals, and flames"),
    ("Ctrl + E", "Write your own"),
    ("?", "All the keys"),
];

pub(super) fn draw(root: Res<Root>, mut preferences: ResMut<Preferences>) {
    if preferences.has_seen_hint {
        return;
    }
    let corner = root.available_rect_before_wrap().left_top() + vec2(12.0, 12.0);
    egui::Area::new("welcome".into()).pivot(Align2::LEFT_TOP).fixed_pos(corner).show(root.ctx(), |ui| {
        Frame::popup(ui.style()).inner_margin(12.0).show(ui, |ui| {
            ui.label(RichText::new("Welcome to Cardioid").heading().color(theme::ACCENT));
            egui::Grid::new("hints").spacing([16.0, 2.0]).min_row_height(18.0).show(ui, |ui| {
                for (input, effect) in HINTS {
                    ui.label(input);
                    ui.weak(effect);
                    ui.end_row();
                }
            });
            preferences.has_seen_hint = ui.add(Button::new("Got it").fill(theme::SELECTED)).clicked();
        });
    });
}
