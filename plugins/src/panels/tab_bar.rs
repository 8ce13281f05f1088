//! The row of tabs. It is there when there is more than one.

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use bevy_egui::egui::{self, Button, Margin, PointerButton, RichText};
use cardioid_dynamics::complex_text;
use cardioid_numbers::Decimal;

use super::root::Root;
use super::theme;
use crate::editor::Document;
use crate::input::Action;
use crate::tabs::Tabs;
use crate::view::{CompiledFractal, Iteration, View};

pub(super) fn draw(
    mut root: ResMut<Root>,
    mut tabs: ResMut<Tabs>,
    views: Query<(&CompiledFractal, &Iteration, &View, &Document), Allow<Disabled>>,
    mut actions: MessageWriter<Action>,
) {
    let order = tabs.order().to_vec();
    if order.len() == 1 {
        return;
    }
    egui::Panel::top("tab bar").frame(theme::panel_frame(Margin::symmetric(12, 4))).show(&mut root, |ui| {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 1.0;
            for tab in order {
                let Ok((fractal, iteration, view, document)) = views.get(tab) else { continue };
                let title = match &iteration.julia {
                    Some(constant) => format!("Julia set at {}", complex_text(constant.to_complex(), 4)),
                    None if view.zoom.to_floatexp() >= 10.0.into() => {
                        format!("{:.24} at {}", fractal.title(), Decimal::from_floatexp(view.zoom.to_floatexp(), 1))
                    }
                    None => format!("{:.24}", fractal.title()),
                };
                let title = if document.has_edits() { title + " *" } else { title };
                let color = if tabs.is_on_screen(tab) { theme::TEXT } else { theme::MUTED };
                let button = Button::new(RichText::new(title).color(color)).selected(tab == tabs.current);
                let response = ui.add(button).on_hover_text(fractal.title());
                let close = ui.add(Button::new("×").frame_when_inactive(false)).on_hover_text("Close (Ctrl + W)");
                if close.clicked() || response.clicked_by(PointerButton::Middle) {
                    tabs.close(tab);
                } else if response.clicked() {
                    tabs.current = tab;
                }
                ui.add_space(8.0);
            }
            if ui.button("+").on_hover_text("Copy this tab (Ctrl + T)").clicked() {
                actions.write(Action::CopyTab);
            }
            ui.add_space(8.0);
            let both = Button::new("Side by side").selected(tabs.pair_on_screen().is_some());
            if ui.add(both).on_hover_text("A parameter plane and its Julia set (Shift + J)").clicked() {
                actions.write(Action::ToggleSideBySide);
            }
        });
    });
}
