//! The page for Julia sets: the inset, the pair of planes, and the line.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{Button, DragValue, RichText, Ui};
use cardioid_numbers::Point;
use cardioid_scene::limits;

use crate::input::{Action, Pointer};
use crate::julia::{Inset, Line, OpenJulia, SaveLine};
use crate::marker::Marker;
use crate::panels::dialogs::{self, Dialogs, FileKinds};
use crate::panels::fields::point_fields;
use crate::panels::theme;
use crate::panels::widgets::{drag, edit, note, row, switch};
use crate::tabs::Tabs;
use crate::view::{CompiledFractal, Iteration};

#[derive(SystemParam)]
pub(in crate::panels) struct JuliaPage<'w, 's> {
    tabs: Res<'w, Tabs>,
    inset: Res<'w, Inset>,
    pointer: ResMut<'w, Pointer>,
    views: Query<'w, 's, (&'static CompiledFractal, &'static mut Iteration, Option<&'static mut Line>)>,
    markers: Query<'w, 's, &'static mut Marker>,
    /// The constant for the next tab.
    typed: Local<'s, Point>,
}

impl JuliaPage<'_, '_> {
    pub(super) fn draw(&mut self, ui: &mut Ui, dialogs: &mut Dialogs, commands: &mut Commands) {
        let pair = self.tabs.pair_on_screen();
        let [plane, julia] = pair.unwrap_or([self.tabs.current; 2]);
        let Ok((fractal, mut iteration, _)) = self.views.get_mut(julia) else { return };
        if !fractal.has_julia_sets() {
            return note(ui, RichText::new(format!("{} has no c, and so no Julia sets.", fractal.title())).weak());
        }
        let has_plane = pair.is_some() || iteration.julia.is_none();
        ui.add_enabled_ui(has_plane, |ui| {
            switch(ui, self.inset.is_on, "Show the one under the cursor (J)", Action::ToggleInset, commands)
        });
        switch(ui, pair.is_some(), "Both planes side by side (Shift + J)", Action::ToggleSideBySide, commands);
        edit(&mut iteration, |iteration| {
            point_fields(ui, ["c, real", "c, imag."], iteration.julia.as_mut().unwrap_or(&mut self.typed))
        });
        if iteration.julia.is_none() && ui.button("Open in a new tab").on_hover_text("Or right click a point").clicked()
        {
            commands.write_message(OpenJulia(self.typed.clone()));
        }
        ui.separator();
        ui.label(RichText::new("Along a line").heading().color(theme::ACCENT));
        if has_plane {
            self.draw_line(ui, plane, dialogs, commands);
        } else {
            note(
                ui,
                RichText::new("A line is drawn on the parameter plane. Put the two side by side to see that.").weak(),
            );
        }
    }

    fn draw_line(&mut self, ui: &mut Ui, plane: Entity, dialogs: &mut Dialogs, commands: &mut Commands) {
        let Ok((_, _, line)) = self.views.get_mut(plane) else { return };
        ui.horizontal(|ui| {
            self.pointer.draws_line ^= ui.add(Button::new("Draw a line").selected(self.pointer.draws_line)).clicked();
            if let Some(line) = &line
                && ui.button("Remove").clicked()
            {
                line.remove(plane, commands);
            }
        });
        if self.pointer.draws_line {
            note(ui, RichText::new("Drag across the picture.").color(theme::ACCENT));
        }
        let Some(mut line) = line else { return };
        for (end, labels) in line.ends.into_iter().zip([["From, real", "From, imag."], ["To, real", "To, imag."]]) {
            if let Ok(mut marker) = self.markers.get_mut(end) {
                edit(&mut marker, |marker| point_fields(ui, labels, marker));
            }
        }
        ui.add_space(6.0);
        let mut output = |ui: &mut Ui, label: &str, kinds: FileKinds, setting: DragValue| {
            row(ui, label, |ui| {
                if ui.button("Save…").clicked() {
                    dialogs.ask_for_name("Save the Julia sets", "julia-sets", kinds, dialogs::send(SaveLine));
                }
                ui.add(setting);
            });
        };
        edit(&mut line, |Line { pictures, layers, cells, seconds, .. }| {
            output(ui, "Sheet", &[("PNG picture", "png")], drag(pictures).range(limits::SLICES).suffix(" pictures"));
            output(ui, "Video", dialogs::VIDEOS, drag(seconds).range(limits::SECONDS).speed(0.1).suffix(" s"));
            output(ui, "Solid", &[("STL solid", "stl")], drag(layers).range(limits::SLICES).suffix(" layers"));
            row(ui, "", |ui| ui.add(drag(cells).range(limits::SOLID_CELLS).suffix(" cells across")));
        });
    }
}
