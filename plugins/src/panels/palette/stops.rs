//! A gradient with a handle under each of its stops.

use bevy_egui::egui::{Button, Color32, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};
use cardioid_scene::{Palette, Rgb, Stop};

use crate::panels::theme;
use crate::panels::widgets::{drag, swatch};

const STRIP_HEIGHT: f32 = 36.0;
const HANDLE: f32 = 14.0;
/// The most handles that are drawn, since more would hide each other. The selected one is always shown.
const MAX_HANDLES: usize = 64;

pub(super) fn draw(ui: &mut Ui, palette: &mut Palette, selected: &mut usize) {
    let (area, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), STRIP_HEIGHT + HANDLE + 8.0), Sense::click_and_drag());
    let strip = Rect::from_min_size(area.min, vec2(area.width(), STRIP_HEIGHT)).shrink2(vec2(HANDLE / 2.0, 0.0));
    let x_of = |at: f64| strip.left() + strip.width() * at as f32;
    let place_of = |x: f32| f64::from((x - strip.left()) / strip.width()).clamp(0.0, 1.0);
    let nearest = |palette: &Palette, x: f32| {
        let gaps = palette.stops.iter().map(|stop| (x_of(stop.at) - x).abs()).enumerate();
        gaps.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, gap)| gap < HANDLE * 0.7).map(|(index, _)| index)
    };

    // A press takes the handle that is there, or else makes one.
    let pressed_at = ui.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started());
    if let Some(pointer) = pressed_at.or(response.interact_pointer_pos().filter(|_| response.clicked())) {
        *selected = nearest(palette, pointer.x).unwrap_or_else(|| {
            let at = place_of(pointer.x);
            let color = Rgb::from_levels(palette.sampler()(at as f32));
            palette.stops.push(Stop { at, color });
            palette.stops.len() - 1
        });
    }
    *selected = (*selected).min(palette.stops.len() - 1);
    match response.interact_pointer_pos() {
        Some(pointer) if response.dragged() => palette.stops[*selected].at = (place_of(pointer.x) * 1e4).round() / 1e4,
        Some(pointer) if response.secondary_clicked() => {
            if let Some(index) = nearest(palette, pointer.x) {
                remove(palette, index, selected);
            }
        }
        _ => {}
    }
    response.on_hover_text("Click to add a stop, drag to move it, right click to delete it");

    swatch(ui, strip, palette);
    let others = (0..palette.stops.len()).filter(|index| index != selected && palette.stops.len() <= MAX_HANDLES);
    for index in others.chain([*selected]) {
        let Stop { at, color: Rgb([red, green, blue]) } = palette.stops[index];
        let tip = pos2(x_of(at), strip.bottom() + 1.0);
        let half = HANDLE / 2.0;
        let corners = [(0.0, 0.0), (half, 6.0), (half, HANDLE + 5.0), (-half, HANDLE + 5.0), (-half, 6.0)]
            .map(|(x, y)| tip + vec2(x, y));
        let edge = if index == *selected { Stroke::new(2.0, theme::ACCENT) } else { Stroke::new(1.0, theme::MUTED) };
        ui.painter().add(Shape::convex_polygon(corners.into(), Color32::from_rgb(red, green, blue), edge));
    }
}

pub(super) fn draw_selected(ui: &mut Ui, palette: &mut Palette, selected: &mut usize) {
    let Some(stop) = palette.stops.get_mut(*selected) else { return };
    ui.weak("Stop");
    ui.color_edit_button_srgb(&mut stop.color.0);
    ui.add(drag(&mut stop.at).range(0.0..=1.0).speed(0.002).max_decimals(4));
    if ui.add_enabled(palette.stops.len() > 1, Button::new("Delete")).clicked() {
        remove(palette, *selected, selected);
    }
}

/// Removes a stop, unless it is the only one.
fn remove(palette: &mut Palette, index: usize, selected: &mut usize) {
    if palette.stops.len() > 1 {
        palette.stops.remove(index);
        *selected = index.saturating_sub(1);
    }
}
