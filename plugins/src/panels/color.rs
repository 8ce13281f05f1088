//! The side panel's Colour section.

use bevy::prelude::Mut;
use bevy_egui::egui::{ComboBox, Sense, Ui, vec2};
use cardioid_scene::{Coloring, Curve, Interior, Method, Palette, Range, Trap, TrapShape};

use super::fields::samples_name;
use super::widgets::{choice, drag, edit, row, slider, swatch, track};
use crate::input::Action;
use crate::palette::{PaletteCollection, PaletteCycle};
use crate::view::ScenePartsItem;

pub(super) fn draw(
    ui: &mut Ui,
    parts: &mut ScenePartsItem,
    cycle: &mut Mut<PaletteCycle>,
    collection: &PaletteCollection,
) -> Option<Action> {
    let mut action = None;
    edit(&mut parts.palette, |palette| action = draw_palette(ui, palette, collection));
    let has_orbits = parts.fractal.has_orbits();
    edit(&mut parts.coloring, |coloring| {
        let before = coloring.0;
        if has_orbits {
            draw_method(ui, coloring);
        }
        slider(ui, "Density", &mut coloring.density, |value| track(value, 0.05..=20.0).logarithmic(true));
        let mut offset = coloring.offset.rem_euclid(1.0);
        if slider(ui, "Offset", &mut offset, |value| track(value, 0.0..=0.999)) {
            coloring.offset = offset.rem_euclid(1.0);
        }
        // A number that is typed past its limits springs back.
        if coloring.validate().is_err() {
            coloring.0 = before;
        }
    });
    edit(cycle, |cycle| {
        row(ui, "Rotate", |ui| {
            ui.spacing_mut().interact_size.x = 0.0;
            ui.checkbox(&mut cycle.is_running, "").on_hover_text("Rotate the palette (P)");
            ui.selectable_value(&mut cycle.is_inward, false, "Outward");
            ui.selectable_value(&mut cycle.is_inward, true, "Inward");
        });
        if cycle.is_running {
            slider(ui, "Speed", &mut cycle.turns_per_second, |value| track(value, 0.01..=2.0).logarithmic(true));
            cycle.turns_per_second = cycle.turns_per_second.clamp(0.0, 100.0);
        }
    });
    edit(&mut parts.samples, |samples| {
        choice(ui, "Anti-alias", &mut samples.0, &[1, 4, 9, 16], samples_name);
    });
    action
}

/// The colouring, and only the settings that it has.
fn draw_method(ui: &mut Ui, coloring: &mut Coloring) {
    choice(ui, "Colouring", &mut coloring.method, Method::ALL, |method| method.name().into());
    match coloring.method {
        Method::Buddhabrot | Method::Nebulabrot => return,
        Method::OrbitTrap => draw_trap(ui, &mut coloring.trap),
        Method::Stripes => {
            slider(ui, "Stripes", &mut coloring.stripes, |value| track(value, 1.0..=20.0).step_by(1.0));
        }
        Method::EscapeAngle => {
            row(ui, "", |ui| ui.checkbox(&mut coloring.quadrants, "By quadrant"));
        }
        method if method.follows_count() => {
            choice(ui, "Curve", &mut coloring.curve, Curve::ALL, |curve| curve.name().into())
        }
        _ => {}
    }
    if coloring.method.has_memory() {
        slider(ui, "Memory", &mut coloring.memory, |value| track(value, 2.0..=500.0).logarithmic(true));
    }
    choice(ui, "Range", &mut coloring.range, Range::ALL, |range| range.name().into());
    row(ui, "Interior", |ui| {
        ui.add_enabled_ui(!coloring.method.covers_interior(), |ui| {
            ComboBox::from_id_salt("interior").selected_text(coloring.interior.name()).width(110.0).show_ui(ui, |ui| {
                for &interior in Interior::ALL {
                    ui.selectable_value(&mut coloring.interior, interior, interior.name());
                }
            });
        });
        if coloring.method != Method::Distance {
            ui.checkbox(&mut coloring.relief, "Relief").on_hover_text("Light the slope of the counts from the side");
        }
    });
}

fn draw_trap(ui: &mut Ui, trap: &mut Trap) {
    choice(ui, "Trap", &mut trap.shape, TrapShape::ALL, |shape| shape.name().into());
    row(ui, "At", |ui| {
        ui.add(drag(&mut trap.center[0]).speed(0.005));
        ui.add(drag(&mut trap.center[1]).speed(0.005).suffix(" i"));
    });
    match trap.shape {
        TrapShape::Point => {}
        TrapShape::Circle => {
            slider(ui, "Radius", &mut trap.radius, |value| track(value, 0.0..=2.0));
        }
        TrapShape::Line | TrapShape::Cross => {
            slider(ui, "Angle", &mut trap.angle, |value| track(value, -90.0..=90.0));
        }
    }
}

fn draw_palette(ui: &mut Ui, palette: &mut Palette, collection: &PaletteCollection) -> Option<Action> {
    let is_clicked = row(ui, "Palette", |ui| {
        let menu = ComboBox::from_id_salt("palette")
            .selected_text(format!("{:.16}", palette.name))
            .width(ui.available_width() - 48.0);
        menu.height(420.0).show_ui(ui, |ui| {
            ui.set_min_width(260.0);
            for option in collection.all() {
                let entry = ui.selectable_label(option == palette, format!("{:.16}", option.name));
                swatch(ui, entry.rect.shrink(4.0).with_min_x(entry.rect.left() + 120.0), option);
                if entry.clicked() {
                    palette.clone_from(option);
                }
            }
        });
        ui.spacing_mut().interact_size.x = 0.0;
        ui.button("Edit").on_hover_text("The palette editor (L)").clicked()
    });
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 10.0), Sense::hover());
    swatch(ui, rect, palette);
    is_clicked.then_some(Action::TogglePaletteEditor)
}
