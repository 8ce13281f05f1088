//! The tools for studying a fractal, a page each.

mod dimension;
mod flame;
mod julia;
mod orbits;

use bevy::prelude::*;
use bevy_egui::egui::{self, Align, Layout, Margin};

use super::dialogs::Dialogs;
use super::root::Root;
use super::theme;
use crate::input::Action;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Page {
    #[default]
    Orbits,
    Julia,
    Dimension,
    Flame,
}

pub(super) fn draw(
    mut root: ResMut<Root>,
    mut page: Local<Page>,
    mut pages: ParamSet<(orbits::OrbitsPage, julia::JuliaPage, dimension::DimensionPage, flame::FlamePage)>,
    mut dialogs: ResMut<Dialogs>,
    mut commands: Commands,
) {
    let choices: &[_] = if pages.p3().has_flame() {
        &[(Page::Flame, "Transforms"), (Page::Dimension, "Dimension")]
    } else {
        &[(Page::Orbits, "Orbits"), (Page::Julia, "Julia sets"), (Page::Dimension, "Dimension")]
    };
    *page = choices.iter().find(|(choice, _)| *choice == *page).unwrap_or(&choices[0]).0;
    let panel = egui::Panel::right("tools").resizable(false).exact_size(theme::SIDE_WIDTH);
    panel.frame(theme::panel_frame(Margin::symmetric(12, 6))).show(&mut root, |ui| {
        ui.horizontal(|ui| {
            for &(choice, name) in choices {
                ui.selectable_value(&mut *page, choice, name);
            }
            if ui
                .with_layout(Layout::right_to_left(Align::Center), |ui| ui.button("×").on_hover_text("Close (T)"))
                .inner
                .clicked()
            {
                commands.write_message(Action::ToggleTools);
            }
        });
        ui.separator();
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| match *page {
            Page::Orbits => pages.p0().draw(ui, &mut dialogs, &mut commands),
            Page::Julia => pages.p1().draw(ui, &mut dialogs, &mut commands),
            Page::Flame => pages.p3().draw(ui, &mut dialogs, &mut commands),
            Page::Dimension => pages.p2().draw(ui, &mut dialogs),
        });
    });
}
