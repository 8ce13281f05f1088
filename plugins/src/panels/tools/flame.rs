//! The flame editor.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, Button, ComboBox, DragValue, RichText, SliderClamping, Ui};
use cardioid_flame::{Affine, Flame, Term, Transform, Variation};
use cardioid_formats::Pack;

use crate::flame::{FlameEditor, Genome, MorphInto, Mutations};
use crate::input::Action;
use crate::loading::Loader;
use crate::panels::dialogs::{self, Dialogs};
use crate::panels::marks::triangle_color;
use crate::panels::widgets::{drag, note, row, slider, track};
use crate::panels::{editor, theme};
use crate::undo::Undo;
use crate::view::{Active, Siblings};

#[derive(SystemParam)]
pub(in crate::panels) struct FlamePage<'w, 's> {
    editor: ResMut<'w, FlameEditor>,
    mutations: ResMut<'w, Mutations>,
    active: Query<'w, 's, (&'static mut Genome, &'static Undo, &'static Loader, &'static Siblings), With<Active>>,
}

impl FlamePage<'_, '_> {
    pub(super) fn has_flame(&self) -> bool {
        self.active.iter().any(|(genome, ..)| genome.flame.is_some())
    }

    pub(super) fn draw(&mut self, ui: &mut Ui, dialogs: &mut Dialogs, commands: &mut Commands) {
        let Ok((mut genome, undo, loader, Siblings(pack))) = self.active.single_mut() else { return };
        let Some(flame) = &mut genome.flame else { return };
        self.editor.is_open = true;
        let mut button = |ui: &mut Ui, text: &str, hint: &str, is_enabled: bool, action: Action| {
            if ui.add_enabled(is_enabled, Button::new(text)).on_hover_text(hint).clicked() {
                commands.write_message(action);
            }
        };
        ui.horizontal(|ui| {
            button(ui, "Random", "A new flame (N)", true, Action::RandomFlame);
            if ui.button("Mutate…").on_hover_text("Choose among flames like this one").clicked() {
                self.mutations.renew();
            }
            button(ui, "Undo", "Ctrl + Z", undo.can_undo(), Action::Undo);
            button(ui, "Redo", "Ctrl + Shift + Z", undo.can_redo(), Action::Redo);
        });
        ui.horizontal(|ui| {
            if ui.button("Loop").on_hover_text("Turn the transforms once round, in the recorder").clicked() {
                commands.write_message(Action::LoopFlame);
            }
            let goals = ui.menu_button("Morph into", |ui| draw_goals(ui, pack.as_deref(), dialogs, commands));
            goals.response.on_hover_text("Make a path to another flame, in the recorder");
            let symmetry = drag(&mut flame.symmetry).range(-Flame::MAX_SYMMETRY..=Flame::MAX_SYMMETRY).speed(0.05);
            ui.add(symmetry.prefix("Symmetry ")).on_hover_text("So many turns. Below zero there is a mirror too.");
        });
        if let Some((_, error)) = loader.fault() {
            note(ui, RichText::new(editor::headline(error)).color(theme::ERROR));
        }
        ui.separator();
        draw_list(ui, flame, &mut self.editor.selected);

        let count = flame.transforms.len();
        let custom: Vec<String> = flame.custom.iter().map(|custom| custom.name.clone()).collect();
        let is_final = self.editor.selected == count;
        let Some(transform) = flame.all_transforms_mut().nth(self.editor.selected) else { return };
        draw_transform(ui, transform, is_final);
        ui.separator();
        draw_triangle(ui, transform, &mut self.editor);
        ui.separator();
        draw_terms(ui, &mut transform.terms, &custom);
        if !is_final {
            ui.collapsing("Xaos", |ui| draw_xaos(ui, transform, count))
                .header_response
                .on_hover_text("How likely each is to come after this one");
        }
    }
}

fn draw_list(ui: &mut Ui, flame: &mut Flame, selected: &mut usize) {
    let count = flame.transforms.len();
    *selected = (*selected).min(flame.all_transforms().count().saturating_sub(1));
    ui.horizontal_wrapped(|ui| {
        for index in 0..flame.all_transforms().count() {
            let name = if index == count { "Final".into() } else { (index + 1).to_string() };
            ui.selectable_value(selected, index, RichText::new(name).color(triangle_color(index, index == count)));
        }
    });
    ui.horizontal(|ui| {
        let fresh = Transform {
            affine: Affine([0.5, 0.0, 0.0, 0.5, 0.5, 0.0]),
            color: fastrand::f64(),
            ..Transform::default()
        };
        for (label, new) in [("Add", Some(fresh)), ("Copy", flame.transforms.get(*selected).cloned())] {
            if ui.add_enabled(new.is_some() && count < Flame::MAX_TRANSFORMS, Button::new(label)).clicked() {
                flame.transforms.extend(new);
                *selected = count;
            }
        }
        if ui.add_enabled(count > 1 || *selected == count, Button::new("Delete")).clicked() {
            flame.remove_transform(*selected);
        }
        if flame.final_transform.is_none()
            && ui.button("Add a final").on_hover_text("It bends the whole picture").clicked()
        {
            flame.final_transform = Some(Transform::neutral());
            *selected = count;
        }
    });
}

fn draw_transform(ui: &mut Ui, transform: &mut Transform, is_final: bool) {
    if !is_final && slider(ui, "Weight", &mut transform.weight, |value| track(value, 0.01..=20.0).logarithmic(true)) {
        transform.weight = transform.weight.max(0.0);
    }
    for (label, value) in [
        ("Colour", &mut transform.color),
        ("Its speed", &mut transform.color_speed),
        ("Opacity", &mut transform.opacity),
    ] {
        slider(ui, label, value, |value| track(value, 0.0..=1.0));
    }
    let mut turns = transform.spin != 0.0;
    if !is_final && row(ui, "", |ui| ui.checkbox(&mut turns, "Turns in a loop")).changed() {
        transform.spin = turns.into();
    }
}

fn draw_triangle(ui: &mut Ui, transform: &mut Transform, editor: &mut FlameEditor) {
    ui.horizontal(|ui| {
        ui.selectable_value(&mut editor.shows_post, false, "Before")
            .on_hover_text("The triangle that comes before the variations");
        ui.selectable_value(&mut editor.shows_post, true, "After").on_hover_text("The post transform");
        ui.checkbox(&mut editor.keeps_shape, "Keep its shape").on_hover_text("Dragging X or Y turns and scales it");
    });
    let Affine([a, b, c, d, e, f]) = editor.affine_of(transform);
    for (label, pair) in [("X", [a, c]), ("Y", [b, d]), ("O", [e, f])] {
        row(ui, label, |ui| {
            for part in pair {
                ui.add_sized([92.0, 22.0], number(part));
            }
        });
    }
}

fn number(value: &mut f64) -> DragValue<'_> {
    drag(value)
        .speed(0.005)
        .range(-1e9..=1e9)
        .clamp_existing_to_range(false)
        .custom_formatter(|value, _| format!("{value:.3}"))
}

fn draw_terms(ui: &mut Ui, terms: &mut Vec<Term>, custom: &[String]) {
    terms.retain_mut(|term| {
        let is_removed = ui.horizontal(|ui| {
            let is_known = Variation::named(&term.name).is_some() || custom.contains(&term.name);
            let name = RichText::new(&term.name).color(if is_known { theme::ACCENT } else { theme::ERROR });
            ui.allocate_ui(egui::vec2(96.0, 22.0), |ui| {
                ui.set_min_width(96.0);
                ui.add(egui::Label::new(name).truncate());
            });
            ui.spacing_mut().slider_width = 84.0;
            let mut weight = term.weight;
            let slider = track(&mut weight, -1.0..=2.0)
                .clamping(SliderClamping::Never)
                .custom_formatter(|value, _| format!("{value:.2}"));
            if ui.add(slider.trailing_fill(false)).changed() && weight.is_finite() {
                term.weight = weight;
            }
            ui.add(Button::new("×").frame_when_inactive(false)).on_hover_text("Remove").clicked()
        });
        for (name, value) in &mut term.parameters {
            row(ui, &format!("   {name}"), |ui| ui.add(number(value)));
        }
        !is_removed.inner
    });
    ComboBox::from_id_salt("variation").selected_text("Add a variation").height(360.0).width(180.0).show_ui(ui, |ui| {
        let mut names: Vec<&str> =
            Variation::all().map(|variation| variation.name).chain(custom.iter().map(String::as_str)).collect();
        names.sort_unstable();
        names.retain(|name| terms.iter().all(|term| term.name != *name));
        for name in names {
            if ui.selectable_label(false, name).clicked() {
                terms.push(Term::new(name, 0.5));
            }
        }
    });
}

fn draw_xaos(ui: &mut Ui, transform: &mut Transform, count: usize) {
    for next in 0..count {
        let mut factor = transform.xaos_to(next);
        if slider(ui, &format!("Then {}", next + 1), &mut factor, |value| track(value, 0.0..=4.0)) {
            transform.xaos.resize(transform.xaos.len().max(count), 1.0);
            transform.xaos[next] = factor.max(0.0);
        }
    }
}

fn draw_goals(ui: &mut Ui, pack: Option<&Pack>, dialogs: &mut Dialogs, commands: &mut Commands) {
    if ui.button("A flame in another file…").clicked() {
        dialogs.ask_for_file("The flame to morph into", dialogs::send(MorphInto));
    }
    let Some(pack) = pack.filter(|pack| pack.names.len() > 1) else { return };
    ui.separator();
    egui::ScrollArea::vertical().max_height(300.0).show(ui, |ui| {
        for (index, name) in pack.names.iter().enumerate().filter(|&(index, _)| index != pack.index) {
            if ui.button(format!("{}. {name:.24}", index + 1)).clicked() {
                commands.write_message(MorphInto(pack.entry(index)));
            }
        }
    });
}
