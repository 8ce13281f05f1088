//! The page that measures a box-counting dimension.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{RichText, TextEdit, TextStyle, Ui, vec2};
use cardioid_dynamics::{BoxSizes, Dimension, Foreground, Part, Silhouette};
use cardioid_scene::{Error, Scene};
use egui_plot::{GridMark, Line, Plot, Points};

use crate::dimension::{BoxCountRequest, BoxCountSource, Measurement};
use crate::panels::dialogs::{self, Dialogs, FileKinds};
use crate::panels::widgets::{choice, drag, note, row};
use crate::panels::{editor, theme};
use crate::text::sentence;
use crate::view::{Active, SceneParts};

#[derive(SystemParam)]
pub(in crate::panels) struct DimensionPage<'w, 's> {
    request: ResMut<'w, BoxCountRequest>,
    measurement: Res<'w, Measurement>,
    active: Query<'w, 's, SceneParts, With<Active>>,
    sizes: Local<'s, Sizes>,
}

/// The box sizes, as they are typed.
struct Sizes {
    mode: SizeMode,
    list: String,
    function: String,
    range: [i64; 2],
}

#[derive(Clone, Copy, PartialEq)]
enum SizeMode {
    Automatic,
    List,
    Function,
}

impl Default for Sizes {
    fn default() -> Self {
        Self { mode: SizeMode::Automatic, list: "2, 4, 8, 16, 32".into(), function: "2x".into(), range: [1, 12] }
    }
}

impl DimensionPage<'_, '_> {
    pub(super) fn draw(&mut self, ui: &mut Ui, dialogs: &mut Dialogs) {
        let request = &mut *self.request;
        row(ui, "Of the", |ui| {
            ui.selectable_value(&mut request.part, Part::Set, "Set");
            ui.selectable_value(&mut request.part, Part::Boundary, "Boundary");
        });
        match self.sizes.draw(ui) {
            Ok(boxes) => request.boxes = boxes,
            Err(error) => note(ui, RichText::new(editor::headline(&error)).color(theme::ERROR)),
        }
        ui.horizontal(|ui| {
            if ui.button("Measure this view").clicked()
                && let Ok(view) = self.active.single()
            {
                let mut scene = Scene { size: Silhouette::size_for(view.viewport.pixels), ..view.still_scene() };
                scene.iteration.limit = scene.iteration.limit.fixed();
                request.source = Some(BoxCountSource::View { fractal: view.fractal.clone(), scene: scene.into() });
            }
            if ui.button("A picture file…").clicked() {
                let measure = |path, world: &mut World| {
                    let mut request = world.resource_mut::<BoxCountRequest>();
                    request.source = Some(BoxCountSource::Picture(path));
                    request.foreground = None;
                };
                dialogs.ask_for_file("Measure a PNG, JPEG or GIF", Box::new(measure));
            }
        });
        let name = match &request.source {
            Some(BoxCountSource::View { fractal, scene }) => {
                format!("{:.30}, at {} pixels", fractal.title(), scene.size)
            }
            Some(BoxCountSource::Picture(path)) => path.file_name().unwrap_or_default().to_string_lossy().into(),
            None => return,
        };
        ui.separator();
        note(ui, RichText::new(name).weak());
        if self.measurement.is_busy() {
            ui.weak("Counting…");
            if ui.button("Cancel").clicked() {
                request.source = None;
            }
            return;
        }
        match &self.measurement.outcome {
            Some(Ok((dimension, foreground))) => {
                if let &Some(before) = foreground {
                    let mut chosen = before;
                    choice(ui, "Figure", &mut chosen, &Foreground::ALL, |side| format!("The {} pixels", side.name()));
                    if chosen != before {
                        request.foreground = Some(chosen);
                    }
                }
                draw_result(ui, dimension, dialogs);
            }
            Some(Err(error)) => {
                ui.label(RichText::new(sentence(error)).color(theme::ACCENT));
            }
            None => {}
        }
    }
}

impl Sizes {
    fn draw(&mut self, ui: &mut Ui) -> Result<BoxSizes, Error> {
        let name = |mode| match mode {
            SizeMode::Automatic => "Automatic".into(),
            SizeMode::List => "A list".into(),
            SizeMode::Function => "A function of x".into(),
        };
        choice(ui, "Box sizes", &mut self.mode, &[SizeMode::Automatic, SizeMode::List, SizeMode::Function], name);
        let field = |ui: &mut Ui, text: &mut String| {
            let field = TextEdit::singleline(text)
                .font(TextStyle::Monospace)
                .desired_width(f32::INFINITY)
                .margin(vec2(5.0, 4.0));
            row(ui, "In pixels", |ui| ui.add(field));
        };
        match self.mode {
            SizeMode::Automatic => Ok(BoxSizes::default()),
            SizeMode::List => {
                field(ui, &mut self.list);
                self.list.parse()
            }
            SizeMode::Function => {
                field(ui, &mut self.function);
                row(ui, "x from, to", |ui| {
                    for end in &mut self.range {
                        ui.add(drag(end).speed(0.1));
                    }
                });
                BoxSizes::of_function(&self.function, self.range[0]..=self.range[1])
            }
        }
    }
}

fn draw_result(ui: &mut Ui, dimension: &Dimension, dialogs: &mut Dialogs) {
    ui.label(RichText::new(format!("Dimension {dimension}")).heading().color(theme::ACCENT))
        .on_hover_text("The slope of the line, and its standard error");
    let plot = Plot::new("log–log").height(190.0).x_axis_label("log (1 / size)").y_axis_label("log (boxes)");
    let short = |mark: GridMark, _: &_| format!("{}", (mark.value * 100.0).round() / 100.0);
    plot.x_axis_formatter(short)
        .y_axis_formatter(short)
        .allow_scroll(false)
        .allow_zoom(false)
        .allow_drag(false)
        .allow_boxed_zoom(false)
        .show(ui, |plot| {
            plot.line(Line::new("fit", dimension.line().to_vec()).color(theme::ACCENT));
            let points: Vec<[f64; 2]> = dimension.counts.iter().map(|count| count.logs()).collect();
            plot.points(Points::new("counts", points).radius(3.0).color(theme::TEXT));
        });
    ui.horizontal(|ui| {
        if ui.button("Copy").on_hover_text("The counts, for a spreadsheet").clicked() {
            ui.ctx().copy_text(dimension.table('\t'));
        }
        let files: [(&str, FileKinds); 2] =
            [("Save counts…", &[("CSV table", "csv")]), ("Save plot…", &[("SVG drawing", "svg")])];
        for (label, kinds) in files {
            if !ui.button(label).clicked() {
                continue;
            }
            let copy = dimension.clone();
            dialogs.ask_for_name(
                label.trim_end_matches('…'),
                "dimension",
                kinds,
                dialogs::write(move |path| copy.save(path)),
            );
        }
    });
    let lines = dimension.counts.iter().map(|row| format!("{:>8}{:>14}", row.size, row.count));
    ui.label(RichText::new(format!("{:>8}{:>14}", "size", "boxes")).monospace().weak());
    ui.monospace(lines.collect::<Vec<_>>().join("\n"));
}
