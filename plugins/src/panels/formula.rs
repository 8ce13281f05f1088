//! The side panel's Formula section.

use std::sync::{Arc, Weak};

use bevy::prelude::Mut;
use bevy_egui::egui::{FontId, RichText, TextBuffer, TextEdit, Ui, vec2};
use cardioid_numbers::Decimal;
use cardioid_scene::{DegenerateStart, Fractal, Language, Rule, Source, limits};

use super::fields::{point_fields, steps_field};
use super::widgets::{edit, note, number_field};
use super::{editor, theme};
use crate::editor::Document;
use crate::loading::Loader;
use crate::text::sentence;
use crate::view::{Load, ScenePartsItem};

#[derive(Default)]
pub(super) struct FormulaBox {
    /// The fractal whose start was last looked at, and what was wrong with it.
    examined: (Weak<Fractal>, Option<DegenerateStart>),
}

impl FormulaBox {
    pub(super) fn draw(&self, ui: &mut Ui, document: &mut Mut<Document>, fractal: &Fractal, loader: &Loader) {
        let is_formula = document.source.language == Language::Formula;
        let mut text = if is_formula { document.source.text.clone() } else { String::new() };
        let fault = loader.fault().filter(|(source, _)| !source.text.trim().is_empty());
        let mark = editor::marked(&text, fault);
        let mut layouter = |ui: &Ui, text: &dyn TextBuffer, _| {
            ui.fonts_mut(|fonts| {
                fonts.layout_job(editor::colored(text.as_str(), Language::Formula, mark.clone(), 14.0))
            })
        };
        let field = TextEdit::singleline(&mut text).font(FontId::monospace(14.0)).margin(vec2(6.0, 5.0));
        if ui
            .add(field.hint_text("Type a formula: z^3 + c").desired_width(f32::INFINITY).layouter(&mut layouter))
            .changed()
        {
            **document = Document::new(Source::formula(&text));
        }

        match (fault, fractal.interpreted().first()) {
            (Some((source, _)), _) if source.language != Language::Formula => {
                note(ui, RichText::new("The script has a fault. See the editor (Ctrl + E).").color(theme::ERROR))
            }
            (Some((_, error)), _) => note(ui, RichText::new(editor::headline(error)).color(theme::ERROR)),
            (_, Some((_, reason))) => {
                note(
                    ui,
                    RichText::new(format!("Interpreted, which is slow: {}", reason.headline())).color(theme::ACCENT),
                );
            }
            _ => {
                if let Some(text) = &fractal.declarations.description {
                    note(ui, RichText::new(text).weak());
                }
            }
        }
        for warning in &fractal.warnings {
            note(ui, RichText::new(sentence(warning)).color(theme::ACCENT));
        }
    }

    /// Warns of a start that makes a degenerate picture. Returns a request if the user takes the better one that is offered.
    pub(super) fn draw_start_advice(&mut self, ui: &mut Ui, parts: &ScenePartsItem) -> Option<Load> {
        let fractal = &parts.fractal.0;
        if !self.examined.0.ptr_eq(&Arc::downgrade(fractal)) {
            self.examined = (Arc::downgrade(fractal), fractal.degenerate_start());
        }
        let degenerate = self.examined.1.as_ref().filter(|_| parts.iteration.julia.is_none())?;
        note(ui, RichText::new(sentence(degenerate)).color(theme::ACCENT));
        let better = degenerate.better.as_ref()?;
        let mut source = fractal.source.clone();
        if source.language != Language::Formula {
            note(ui, RichText::new(format!("Try {}", source.language.how_to_start(better))).color(theme::ACCENT));
            return None;
        }
        source.parameters.insert("start".into(), better.clone());
        ui.button(format!("Start at {better}")).clicked().then_some(Load::Edited(source))
    }
}

pub(super) fn draw_iteration(ui: &mut Ui, parts: &mut ScenePartsItem) {
    let was_julia = parts.iteration.julia.is_some();
    let bailout_label = if parts.fractal.source.language == Language::CdScript { "Max radius" } else { "Bailout" };
    let is_figure = matches!(parts.fractal.rule, Rule::Figure(_));
    let center = parts.view.center.clone();
    edit(&mut parts.iteration, |iteration| {
        steps_field(ui, "Iterations", &mut iteration.limit);
        if is_figure {
            return;
        }
        number_field(ui, bailout_label, Decimal::from_f64(iteration.bailout).unwrap_or_default(), |typed| {
            limits::check("the bailout", typed.to_f64(), limits::BAILOUT).map(|bailout| iteration.bailout = bailout)
        });
        let mut is_julia = was_julia;
        let mut is_automatic = iteration.limit.is_automatic();
        let boxes = ui.horizontal(|ui| {
            ui.checkbox(&mut is_automatic, "Automatic iterations").on_hover_text("Choose the limit for each view");
            ui.checkbox(&mut is_julia, "Julia set")
        });
        iteration.limit = iteration.limit.with_automatic(is_automatic);
        let switch = boxes.inner;
        if switch.on_hover_text("Fix c at the middle of the view, and start z at each pixel").changed() {
            iteration.julia = is_julia.then_some(center);
        }
        if let Some(julia) = &mut iteration.julia {
            point_fields(ui, ["c, real", "c, imag."], julia);
        }
    });
    if parts.iteration.julia.is_some() != was_julia {
        parts.view.0 = parts.home_view();
    }
}
