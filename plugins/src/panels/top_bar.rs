use bevy::prelude::*;
use bevy_egui::egui::{self, Align, Button, Layout, Margin};

use super::{Root, menus, theme};
use crate::camera::Autopilot;
use crate::input::Action;
use crate::memory::Preferences;
use crate::recorder::Playhead;
use crate::view::{Active, History, Loader, Subject, Undo};

type Parts<'a> = (&'a Subject, &'a History, &'a Loader, &'a Autopilot, &'a Undo, &'a Playhead);

pub(super) fn draw(
    mut root: ResMut<Root>,
    active: Single<Parts, With<Active>>,
    mut preferences: ResMut<Preferences>,
    mut actions: MessageWriter<Action>,
    mut commands: Commands,
) {
    let (subject, history, loader, autopilot, undo, playhead) = active.into_inner();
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
            button(ui, &format!("{:.18}  ⏷", subject.title()), "The gallery (G)", true, Action::ToggleGallery);
            ui.add_space(8.0);
            button(ui, "⏴", "Back (Backspace)", history.can_go_back(), Action::Back);
            button(ui, "⏵", "Forward (Shift + Backspace)", history.can_go_forward(), Action::Forward);
            button(ui, "Home", "See the whole fractal (Home)", true, Action::Home);
            button(
                ui,
                "Find minibrot",
                "Fly to a minibrot near the middle of the view (M)",
                subject.has_orbits(),
                Action::FindMinibrot,
            );
            let label = if autopilot.is_on() { "Stop autopilot" } else { "Autopilot" };
            button(ui, label, "Fly toward detail (F)", subject.flame().is_none(), Action::Autopilot);
            button(ui, "Bookmark", "Keep this view in the gallery (B)", true, Action::Bookmark);
            if loader.is_busy() && !playhead.is_playing {
                ui.weak("Loading…");
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                button(ui, "?", "The controls (?)", true, Action::ToggleHelp);
                button(ui, "Tools", "Orbits, Julia sets and dimension (T)", true, Action::ToggleTools);
                button(ui, "Video", "Make a zoom path, and record it (V)", true, Action::ToggleRecorder);
                button(ui, "Editor", "Edit this fractal, or write another (Ctrl + E)", true, Action::ToggleEditor);
                button(ui, "Export", "Save a picture of any size (Ctrl + Shift + S)", true, Action::Export);
            });
        });
    });
}
