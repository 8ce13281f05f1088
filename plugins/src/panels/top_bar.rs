//! The bar at the top: the menus, and the buttons that move the view and open the drawers.

use bevy::prelude::*;
use bevy_egui::egui::{self, Align, Button, Layout, Margin};

use super::root::Root;
use super::{menus, theme};
use crate::camera::Autopilot;
use crate::input::Action;
use crate::loading::Loader;
use crate::preferences::Preferences;
use crate::recorder::Playhead;
use crate::undo::Undo;
use crate::view::{Active, CompiledFractal, History};

const MOVES_WIDTH: f32 = 360.0;
const DRAWERS_WIDTH: f32 = 265.0;

type ViewData<'a> = (&'a CompiledFractal, &'a History, &'a Loader, &'a Autopilot, &'a Undo, &'a Playhead);

pub(super) fn draw(
    mut root: ResMut<Root>,
    active: Single<ViewData, With<Active>>,
    mut preferences: ResMut<Preferences>,
    mut actions: MessageWriter<Action>,
    mut commands: Commands,
) {
    let (fractal, history, loader, autopilot, undo, playhead) = active.into_inner();
    let mut button = |ui: &mut egui::Ui, text: &str, hint: &str, is_enabled: bool, action: Action| {
        if ui.add_enabled(is_enabled, Button::new(text)).on_hover_text(hint).clicked() {
            actions.write(action);
        }
    };
    egui::Panel::top("top bar").frame(theme::panel_frame(Margin::symmetric(12, 6))).show(&mut root, |ui| {
        ui.horizontal(|ui| {
            menus::draw_file(ui, &mut preferences, &mut commands);
            menus::draw_edit(ui, undo, &mut commands);
            ui.separator();
            button(ui, &format!("{:.18}  ⏷", fractal.title()), "The gallery (G)", true, Action::ToggleGallery);
            ui.add_space(8.0);
            button(ui, "⏴", "Back (Backspace)", history.can_go_back(), Action::Back);
            button(ui, "⏵", "Forward (Shift + Backspace)", history.can_go_forward(), Action::Forward);
            let pilot = if autopilot.is_on() { "Stop autopilot" } else { "Autopilot" };
            let moves = [
                ("Home", "See the whole fractal (Home)", true, Action::Home),
                (
                    "Find minibrot",
                    "Fly to a minibrot near the middle of the view (M)",
                    fractal.has_orbits(),
                    Action::FindMinibrot,
                ),
                (pilot, "Fly toward detail (F)", fractal.has_field(), Action::Autopilot),
                ("Bookmark", "Keep this view in the gallery (B)", true, Action::Bookmark),
            ];
            let drawers = [
                ("Export", "Save a picture of any size (Ctrl + Shift + S)", true, Action::Export),
                ("Editor", "Edit this fractal, or write another (Ctrl + E)", true, Action::ToggleEditor),
                ("Video", "Make a zoom path, and record it (V)", true, Action::ToggleRecorder),
                ("Tools", "Orbits, Julia sets and dimension (T)", true, Action::ToggleTools),
                ("?", "The controls (?)", true, Action::ToggleHelp),
            ];
            let mut buttons = |ui: &mut egui::Ui, entries: &mut dyn Iterator<Item = (&str, &str, bool, Action)>| {
                for (text, hint, is_enabled, action) in entries {
                    button(ui, text, hint, is_enabled, action);
                }
            };
            // In a narrow window the groups fold into menus.
            let room = ui.available_width();
            if room < MOVES_WIDTH + DRAWERS_WIDTH {
                ui.menu_button("Go", |ui| buttons(ui, &mut moves.into_iter()));
            } else {
                buttons(ui, &mut moves.into_iter());
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui.available_width() < DRAWERS_WIDTH {
                    ui.menu_button("More", |ui| buttons(ui, &mut drawers.into_iter()));
                } else {
                    buttons(ui, &mut drawers.into_iter().rev());
                }
                if loader.is_busy() && !playhead.is_playing {
                    ui.add(egui::Label::new(egui::RichText::new("Loading…").weak()).truncate());
                }
            });
        });
    });
}
