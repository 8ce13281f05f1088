//! The strip on which keyframes are dragged and the playhead is scrubbed.

use bevy_egui::egui::{Align2, Color32, FontId, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};

use crate::panels::theme;
use crate::recorder::Playhead;
use crate::view::ScenePartsItem;

const HEIGHT: f32 = 44.0;
const DIAMOND: f32 = 7.0;
/// The seconds between labels: the first of these that leaves [`MIN_LABEL_GAP`] pixels between them.
const TICKS: [f64; 9] = [1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 300.0, 3600.0, 86_400.0];
const MIN_LABEL_GAP: f32 = 48.0;

pub(super) fn draw(ui: &mut Ui, parts: &mut ScenePartsItem, playhead: &mut Playhead, selected: &mut Option<usize>) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::click_and_drag());
    let track = rect.shrink2(vec2(2.0 * DIAMOND, 0.0));
    let painter = ui.painter().clone();
    let x_of = |fraction: f64| track.left() + track.width() * fraction as f32;
    let fraction_at = |x: f32| f64::from((x - track.left()) / track.width());
    painter.rect_filled(rect, 4.0, theme::WELL);
    if let Some(position) = response.interact_pointer_pos() {
        playhead.is_playing = false;
        playhead.move_to(fraction_at(position.x));
    }

    let seconds = parts.explicit_path().seconds(&parts.fractal);
    if let Some(tick) = TICKS.into_iter().find(|tick| x_of(tick / seconds) - track.left() > MIN_LABEL_GAP) {
        for index in 0..=(seconds / tick) as u32 {
            let time = f64::from(index) * tick;
            let top = pos2(x_of(time / seconds), rect.top() + 3.0);
            painter.text(top, Align2::CENTER_TOP, format!("{time} s"), FontId::proportional(11.0), theme::MUTED);
        }
    }
    let y = rect.bottom() - 2.0 * DIAMOND;
    let keyframes = &parts.path.keyframes;
    if keyframes.is_empty() {
        let text = if parts.fractal.is_animated() {
            "The script's animation"
        } else {
            "One dive, from the home view to this one"
        };
        painter.text(pos2(rect.center().x, y), Align2::CENTER_CENTER, text, FontId::proportional(13.0), theme::MUTED);
    }
    painter.vline(x_of(playhead.fraction), rect.y_range(), Stroke::new(1.5, Color32::WHITE));

    let end = keyframes.last().map_or(0.0, |last| last.time).max(1e-9);
    let mut moved = None;
    let mut last_x = f32::MIN;
    for (index, keyframe) in keyframes.iter().enumerate() {
        let middle = pos2(x_of(keyframe.time / end), y);
        let is_selected = *selected == Some(index);
        // A captured flight has more keyframes than there is room for.
        if middle.x - last_x < DIAMOND && !is_selected {
            continue;
        }
        last_x = middle.x;
        let handle = ui.interact(
            Rect::from_center_size(middle, vec2(2.0, 3.0) * DIAMOND),
            response.id.with(index),
            Sense::click_and_drag(),
        );
        if handle.clicked() || handle.drag_started() {
            *selected = Some(index);
        }
        if handle.clicked() {
            playhead.move_to(keyframe.time / end);
        }
        // The last one is the end of the strip, so it moves by the drag and the strip rescales.
        if handle.dragged() {
            let earliest = index.checked_sub(1).map_or(0.0, |before| keyframes[before].time);
            let latest = keyframes.get(index + 1).map_or(*cardioid_scene::limits::SECONDS.end(), |after| after.time);
            moved = Some((
                index,
                (keyframe.time + f64::from(handle.drag_delta().x / track.width()) * end).clamp(earliest, latest),
            ));
        }
        let color = if is_selected || handle.hovered() { theme::ACCENT } else { theme::MUTED };
        let corners =
            [vec2(0.0, -1.0), vec2(1.0, 0.0), vec2(0.0, 1.0), vec2(-1.0, 0.0)].map(|corner| middle + corner * DIAMOND);
        painter.add(Shape::convex_polygon(corners.into(), color, Stroke::new(1.0, theme::WELL)));
    }
    if let Some((index, time)) = moved {
        parts.path.keyframes[index].time = time;
    }
}
