//! The top bar's File and Edit menus.

use bevy::prelude::Commands;
use bevy_egui::egui::{Button, TextWrapMode, Ui};

use crate::input::Action;
use crate::preferences::Preferences;
use crate::undo::Undo;
use crate::view::Load;

pub(super) fn draw_file(ui: &mut Ui, preferences: &mut Preferences, commands: &mut Commands) {
    ui.menu_button("File", |ui| {
        item(ui, "Open…", "Ctrl + O", Action::Open, commands);
        ui.add_enabled_ui(!preferences.recent.is_empty(), |ui| {
            ui.menu_button("Open recent", |ui| draw_recent(ui, preferences, commands));
        });
        item(ui, "Copy this tab", "Ctrl + T", Action::CopyTab, commands);
        ui.separator();
        item(ui, "Save…", "Ctrl + S", Action::Save, commands);
        item(ui, "Export a picture…", "Ctrl + Shift + S", Action::Export, commands);
        item(ui, "Record a video", "V", Action::ShowRecorder, commands);
    });
}

pub(super) fn draw_edit(ui: &mut Ui, undo: &Undo, commands: &mut Commands) {
    ui.menu_button("Edit", |ui| {
        ui.add_enabled_ui(undo.can_undo(), |ui| item(ui, "Undo", "Ctrl + Z", Action::Undo, commands));
        ui.add_enabled_ui(undo.can_redo(), |ui| item(ui, "Redo", "Ctrl + Shift + Z", Action::Redo, commands));
        ui.separator();
        item(ui, "Copy the location", "Ctrl + C", Action::CopyLocation, commands);
        item(ui, "Paste a location", "Ctrl + V", Action::PasteLocation, commands);
    });
}

fn item(ui: &mut Ui, text: &str, keys: &str, action: Action, commands: &mut Commands) {
    ui.set_min_width(240.0);
    if ui.add(Button::new(text).shortcut_text(keys)).clicked() {
        commands.write_message(action);
    }
}

fn draw_recent(ui: &mut Ui, preferences: &mut Preferences, commands: &mut Commands) {
    ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
    for path in &preferences.recent {
        let name = format!("{:.48}", path.file_name().unwrap_or_default().to_string_lossy());
        if ui.button(name).on_hover_text(path.display().to_string()).clicked() {
            commands.write_message(Load::Named(path.clone()));
        }
    }
    ui.separator();
    if ui.button("Clear the list").clicked() {
        preferences.recent.clear();
    }
}
