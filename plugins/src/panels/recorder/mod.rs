//! The recorder drawer.

mod timeline;

use bevy::prelude::*;
use bevy_egui::egui::{self, Align, Button, ComboBox, Layout, Margin, RichText, Ui};
use cardioid_scene::{self as scene, Easing, Keyframe, limits};

use super::root::Root;
use super::showing::Showing;
use super::theme;
use super::widgets::{drag, edit};
use crate::input::Action;
use crate::recorder::{Capture, Playhead, VideoSize};
use crate::view::{Active, History, SceneParts, ScenePartsItem};

pub(super) fn draw(
    mut root: ResMut<Root>,
    showing: Res<Showing>,
    active: Single<(SceneParts, &mut Playhead, &mut Capture, &mut VideoSize, &History), With<Active>>,
    mut selected: Local<Option<usize>>,
    mut actions: MessageWriter<Action>,
) {
    if !showing.recorder {
        return;
    }
    let (mut parts, mut playhead, mut capture, mut size, history) = active.into_inner();
    if selected.is_some_and(|index| index >= parts.path.keyframes.len()) {
        *selected = None;
    }
    egui::Panel::bottom("recorder").frame(theme::panel_frame(Margin::symmetric(12, 8))).show(&mut root, |ui| {
        ui.horizontal_wrapped(|ui| {
            draw_transport(ui, &mut playhead);
            ui.separator();
            draw_keyframe_buttons(ui, &mut parts, &mut selected, &mut capture, history);
        });
        timeline::draw(ui, &mut parts, &mut playhead, &mut selected);
        if let Some(error) = &playhead.failure {
            ui.label(RichText::new(error.to_string()).monospace().color(theme::ERROR));
        }
        ui.horizontal_wrapped(|ui| {
            draw_pace(ui, &mut parts);
            draw_format(ui, &mut parts.path, &mut size);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui
                    .add(Button::new("Record…").fill(theme::SELECTED))
                    .on_hover_text("Render the path to a video")
                    .clicked()
                {
                    actions.write(Action::Record);
                }
            });
        });
    });
}

fn draw_transport(ui: &mut Ui, playhead: &mut Playhead) {
    if ui.add(Button::new(if playhead.is_playing { "Pause" } else { "Play" }).min_size(egui::vec2(56.0, 0.0))).clicked()
    {
        playhead.is_playing = !playhead.is_playing;
        playhead.move_to(playhead.fraction % 1.0);
    }
}

fn draw_keyframe_buttons(
    ui: &mut Ui,
    parts: &mut ScenePartsItem,
    selected: &mut Option<usize>,
    capture: &mut Capture,
    history: &History,
) {
    let now = |parts: &ScenePartsItem| Keyframe::of(&parts.still_scene(), &parts.fractal, 0.0);
    if ui.button("Add keyframe").on_hover_text("Put this view at the end of the path").clicked() {
        let keyframe = now(parts);
        parts.path.append(keyframe);
        *selected = Some(parts.path.keyframes.len() - 1);
    }
    if ui.button("From history").on_hover_text("Add a keyframe for each place where the view has rested").clicked() {
        let here = now(parts);
        for view in history.places() {
            parts.path.append(Keyframe { view: view.clone(), ..here.clone() });
        }
    }
    let mut is_capturing = capture.0.is_some();
    if ui
        .add(Button::new("Capture flight").selected(is_capturing))
        .on_hover_text("Add keyframes as you or the autopilot fly")
        .clicked()
    {
        is_capturing = !is_capturing;
        capture.0 = is_capturing.then_some(0.0);
        parts.path.seconds = None;
    }
    if ui.add_enabled(!parts.path.keyframes.is_empty(), Button::new("Clear")).clicked() {
        *selected = None;
        parts.path.seconds = None;
        parts.path.keyframes = Vec::new();
        parts.path.is_loop = false;
    }
    let Some(index) = *selected else { return };
    ui.separator();
    ui.weak(format!("Keyframe {}", index + 1));
    let easing = &mut parts.path.keyframes[index].easing;
    ComboBox::from_id_salt("easing").selected_text(easing.name()).show_ui(ui, |ui| {
        for option in Easing::ALL {
            ui.selectable_value(easing, option, option.name());
        }
    });
    if ui.button("Update").on_hover_text("Give it this view and these colours").clicked() {
        let Keyframe { time, easing, .. } = parts.path.keyframes[index];
        parts.path.keyframes[index] = Keyframe { time, easing, ..now(parts) };
    }
    if ui.button("Delete").clicked() {
        parts.path.keyframes.remove(index);
        *selected = None;
    }
}

/// Duration and speed are two ways to say one thing.
fn draw_pace(ui: &mut Ui, parts: &mut ScenePartsItem) {
    let path = parts.explicit_path();
    let mut seconds = path.seconds(&parts.fractal);
    let doublings = path.doublings();
    ui.weak("Length");
    if ui.add(drag(&mut seconds).range(limits::SECONDS).speed(0.1).fixed_decimals(1).suffix(" s")).changed() {
        parts.path.seconds = Some(seconds);
    }
    if doublings > 0.0 {
        let mut speed = doublings / seconds;
        ui.weak("Speed");
        let field = drag(&mut speed).speed(0.01).fixed_decimals(2).suffix(" ×2/s");
        if ui.add(field).on_hover_text("Doublings of the zoom a second").changed() && speed > 0.0 {
            parts.path.seconds = Some((doublings / speed).clamp(*limits::SECONDS.start(), *limits::SECONDS.end()));
        }
    }
}

fn draw_format(ui: &mut Ui, path: &mut scene::ZoomPath, size: &mut Mut<VideoSize>) {
    ui.weak("Palette");
    let rotation = drag(&mut path.palette_speed).range(-10.0..=10.0).speed(0.005).fixed_decimals(2).suffix(" /s");
    ui.add(rotation).on_hover_text("Turns of the palette a second");
    ui.weak("Size");
    edit(size, |VideoSize(size)| {
        ui.add(drag(&mut size.width).range(limits::VIDEO_SIDE));
        ui.add(drag(&mut size.height).range(limits::VIDEO_SIDE));
    });
    let mut fps = path.fps.unwrap_or(scene::ZoomPath::DEFAULT_FPS);
    if ui.add(drag(&mut fps).range(limits::FPS).suffix(" fps")).changed() {
        path.fps = Some(fps);
    }
}
