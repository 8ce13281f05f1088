//! The side panel's Flame section.

use bevy::prelude::Commands;
use bevy_egui::egui::{RichText, Ui};

use super::fields::steps_field;
use super::widgets::{edit, note};
use super::{parameters, theme};
use crate::input::Action;
use crate::text::sentence;
use crate::view::ScenePartsItem;

/// The parameters that are always on show. The others are folded away.
const FOREMOST: [&str; 4] = ["brightness", "gamma", "vibrancy", "color_by"];

pub(super) fn draw(ui: &mut Ui, parts: &mut ScenePartsItem, commands: &mut Commands) {
    let fractal = parts.fractal.clone();
    if let Some(text) = &fractal.declarations.description {
        note(ui, RichText::new(text).weak());
    }
    for warning in &fractal.warnings {
        note(ui, RichText::new(sentence(warning)).color(theme::ACCENT));
    }
    ui.horizontal(|ui| {
        for (text, hint, action) in
            [("Edit transforms", "T", Action::ToggleTools), ("Random", "A new flame (N)", Action::RandomFlame)]
        {
            if ui.button(text).on_hover_text(hint).clicked() {
                commands.write_message(action);
            }
        }
    });
    edit(&mut parts.iteration, |iteration| steps_field(ui, "Quality", &mut iteration.limit));
    let is_foremost = |name: &str| FOREMOST.contains(&name) || !cardioid_scene::is_flame_setting(name);
    let foremost = parameters::draw(ui, &fractal, is_foremost);
    let others = ui.collapsing("More", |ui| parameters::draw(ui, &fractal, |name| !is_foremost(name))).body_returned;
    if let Some(load) = foremost.or(others.flatten()) {
        commands.write_message(load);
    }
}
