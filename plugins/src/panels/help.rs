//! The window that lists the controls.

use bevy::prelude::*;
use bevy_egui::egui::{self, Align2, RichText};

use super::root::Root;
use super::showing::Showing;
use super::theme;
use crate::input::CONTROLS;

/// In a narrower window, the groups stand in one column.
const TWO_COLUMNS_WIDTH: f32 = 1150.0;

pub(super) fn draw(root: Res<Root>, mut showing: ResMut<Showing>) {
    showing.help &= !root.input(|input| input.key_pressed(egui::Key::Escape));
    let window = egui::Window::new("Controls").open(&mut showing.help).collapsible(false).resizable(false);
    window.pivot(Align2::CENTER_CENTER).fixed_pos(root.ctx().content_rect().center()).show(root.ctx(), |ui| {
        let (flying, others) = CONTROLS.split_at(2);
        let height = root.ctx().content_rect().height() - 110.0;
        egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            if root.ctx().content_rect().width() < TWO_COLUMNS_WIDTH {
                return draw_groups(ui, &CONTROLS);
            }
            ui.spacing_mut().item_spacing.x = 36.0;
            ui.horizontal_top(|ui| {
                draw_groups(ui, flying);
                draw_groups(ui, others);
            });
        });
    });
}

fn draw_groups(ui: &mut egui::Ui, groups: &[(&str, &[(&str, &str)])]) {
    egui::Grid::new(groups[0].0).spacing([20.0, 4.0]).min_row_height(18.0).show(ui, |ui| {
        for &(group, controls) in groups {
            ui.label(RichText::new(group).heading().color(theme::ACCENT));
            ui.end_row();
            for &(input, effect) in controls {
                ui.label(input);
                ui.weak(effect);
                ui.end_row();
            }
        }
    });
}
