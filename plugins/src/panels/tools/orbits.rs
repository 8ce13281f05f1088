//! The page that lists orbits, and the points of the selected one.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, Button, Label, RichText, TextStyle, Ui};
use cardioid_dynamics::{Fate, complex_text};
use cardioid_formats::write_text;
use cardioid_numbers::{Decimal, Point};
use cardioid_scene::{Limit, Rgb};

use crate::input::Action;
use crate::marker::{Draggable, Marker};
use crate::orbit::{Orbit, Orbits, Trace, Tracing};
use crate::panels::dialogs::{self, Dialogs};
use crate::panels::fields::{point_fields, steps_field};
use crate::panels::marks::color_of;
use crate::panels::notices::complaint;
use crate::panels::theme;
use crate::panels::widgets::{edit, note, row, switch};
use crate::text::sentence;
use crate::view::{Active, CompiledFractal, Iteration, View};

type OrbitData = (Entity, &'static mut Orbit, &'static mut Marker, &'static Tracing, &'static ChildOf, Has<Draggable>);

#[derive(SystemParam)]
pub(in crate::panels) struct OrbitsPage<'w, 's> {
    state: ResMut<'w, Orbits>,
    all: Query<'w, 's, OrbitData>,
    active: Query<'w, 's, (Entity, &'static CompiledFractal, &'static View, &'static Iteration), With<Active>>,
}

impl OrbitsPage<'_, '_> {
    pub(super) fn draw(&mut self, ui: &mut Ui, dialogs: &mut Dialogs, commands: &mut Commands) {
        let Ok((view, fractal, place, iteration)) = self.active.single() else { return };
        if !fractal.has_orbits() {
            return note(ui, RichText::new(format!("The points of {} have no orbits.", fractal.title())).weak());
        }
        switch(
            ui,
            self.state.follower.is_some(),
            "Follow the cursor, and pin with a click (O)",
            Action::ToggleOrbit,
            commands,
        );
        ui.checkbox(&mut self.state.hides_fractal_in_drag, "Hide the fractal while dragging");

        let mut listed: Vec<_> =
            self.all.iter().filter(|&(.., parent, is_pinned)| parent.parent() == view || !is_pinned).collect();
        listed.sort_by_key(|&(entity, .., is_pinned)| (is_pinned, entity.index()));
        if listed.iter().all(|&(entity, ..)| Some(entity) != self.state.selected) {
            self.state.selected = listed.last().map(|&(entity, ..)| entity);
        }
        for (entity, orbit, marker, tracing, _, is_pinned) in listed {
            let name = if is_pinned { complex_text(marker.to_complex(), 6) } else { "Under the cursor".into() };
            ui.horizontal(|ui| {
                let (dot, _) = ui.allocate_exact_size(egui::Vec2::splat(12.0), egui::Sense::hover());
                ui.painter().circle_filled(dot.center(), 5.0, color_of(orbit, tracing));
                ui.selectable_value(&mut self.state.selected, Some(entity), name);
                if is_pinned && ui.add(Button::new("×").frame_when_inactive(false)).on_hover_text("Remove").clicked() {
                    commands.entity(entity).despawn();
                }
            });
        }
        if ui
            .button("Pin an orbit")
            .on_hover_text("In the middle of the view. Then drag it, or type its place.")
            .clicked()
        {
            self.state.pin(Orbit::default(), place.center.clone(), view, commands);
        }

        let Some(Ok((entity, mut orbit, mut marker, tracing, _, is_pinned))) =
            self.state.selected.map(|one| self.all.get_mut(one))
        else {
            return;
        };
        ui.separator();
        ui.push_id(entity, |ui| {
            ui.add_enabled_ui(is_pinned, |ui| {
                edit(&mut marker, |marker| point_fields(ui, ["Real", "Imaginary"], marker))
            });
            edit(&mut orbit, |orbit| draw_settings(ui, orbit, iteration.limit.steps(), color_of(orbit, tracing)));
        });
        ui.separator();
        match &tracing.trace {
            Some(Ok(trace)) => {
                draw_findings(ui, trace, tracing);
                draw_table(ui, trace, dialogs);
            }
            Some(Err(error)) => complaint(ui, error),
            None => {
                ui.weak("Computing…");
            }
        }
    }
}

fn draw_settings(ui: &mut Ui, orbit: &mut Orbit, view_limit: u64, shown: egui::Color32) {
    let mut limit = orbit.steps.map_or(Limit::Automatic(view_limit), Limit::Fixed);
    steps_field(ui, "Iterations", &mut limit);
    orbit.steps = (!limit.is_automatic()).then(|| limit.steps());
    row(ui, "", |ui| {
        let mut follows_view = orbit.steps.is_none();
        if ui.checkbox(&mut follows_view, "As many as the view").changed() {
            orbit.steps = (!follows_view).then_some(view_limit);
        }
    });
    row(ui, "Colour", |ui| {
        let mut color = [shown.r(), shown.g(), shown.b()];
        let mut is_by_fate = orbit.color.is_none();
        is_by_fate &= !ui.color_edit_button_srgb(&mut color).changed();
        ui.checkbox(&mut is_by_fate, "By its fate").on_hover_text("Green if it is bounded, and red if it escapes");
        orbit.color = (!is_by_fate).then_some(Rgb(color));
    });
}

fn draw_findings(ui: &mut Ui, trace: &Trace, tracing: &Tracing) {
    ui.label(sentence(format_args!("it {}", trace.orbit)));
    if trace.orbit.fate != Fate::Escaped {
        match &tracing.cycle {
            Some(Ok(Some(cycle))) => {
                ui.label(sentence(cycle));
            }
            Some(Ok(None)) => {
                ui.weak("No cycle was found.");
            }
            Some(Err(error)) => complaint(ui, error),
            None => {
                ui.weak("Looking for a cycle…");
            }
        }
    }
    for warning in trace.orbit.warnings() {
        note(ui, RichText::new(sentence(warning)).color(theme::ACCENT));
    }
}

fn draw_table(ui: &mut Ui, trace: &Trace, dialogs: &mut Dialogs) {
    ui.horizontal(|ui| {
        if ui.button("Copy").on_hover_text("The table, for a spreadsheet").clicked() {
            ui.ctx().copy_text(trace.orbit.table('\t'));
        }
        if ui.button("Save as CSV…").clicked() {
            let trace = trace.clone();
            let write = dialogs::write(move |path| write_text(path, &trace.orbit.table(',')));
            dialogs.ask_for_name("Save the orbit", "orbit", &[("CSV table", "csv")], write);
        }
    });
    let line = |step: &dyn std::fmt::Display, [re, im]: [&str; 2]| {
        RichText::new(format!("{step:>6} {re:>13} {im:>13}")).monospace()
    };
    ui.label(line(&"n", ["real", "imaginary"]).weak());
    ui.spacing_mut().item_spacing.y = 1.0;
    let rows = egui::ScrollArea::vertical().auto_shrink(false).min_scrolled_height(120.0);
    let height = ui.text_style_height(&TextStyle::Monospace);
    rows.show_rows(ui, height, trace.orbit.listed(), |ui, steps| {
        for step in steps {
            let Point { re, im } = trace.orbit.point(step);
            let text = line(&step, [&shortened(&re), &shortened(&im)]);
            ui.add(Label::new(text).truncate()).on_hover_ui(|ui| {
                ui.monospace(format!("{re}\n{im}"));
            });
        }
    });
}

fn shortened(number: &Decimal) -> String {
    let digits = if number.to_string().contains('e') { 6 } else { 7 };
    Decimal::from_floatexp(number.to_floatexp(), digits).to_string()
}
