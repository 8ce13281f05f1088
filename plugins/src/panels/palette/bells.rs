//! A Gaussian palette, with a curve for each of red, green and blue.

use bevy_egui::egui::{Color32, Pos2, Rect, Sense, Shape, Stroke, Ui, Vec2, pos2, vec2};
use cardioid_scene::{Bell, Palette};

use crate::panels::theme;
use crate::panels::widgets::swatch;

pub(super) const FIRST: [Bell; 3] = [
    Bell { intensity: 1.0, position: 0.62, width: 0.16 },
    Bell { intensity: 0.9, position: 0.5, width: 0.16 },
    Bell { intensity: 0.95, position: 0.36, width: 0.16 },
];
const COLORS: [Color32; 3] =
    [Color32::from_rgb(255, 96, 96), Color32::from_rgb(96, 220, 120), Color32::from_rgb(110, 150, 255)];
const POINTS: u32 = 200;

pub(super) fn draw(ui: &mut Ui, palette: &mut Palette) {
    let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), 124.0), Sense::hover());
    let (well, strip) = area.split_top_bottom_at_y(area.bottom() - 20.0);
    ui.painter().rect_filled(well, 0.0, theme::WELL);
    let plot = well.shrink2(vec2(0.0, 7.0));
    let place = |at: f64, level: f64| {
        pos2(plot.left() + plot.width() * at as f32, plot.bottom() - plot.height() * level as f32)
    };
    let measures = |point: Pos2| {
        [(point.x - plot.left()) / plot.width(), (plot.bottom() - point.y) / plot.height()]
            .map(|share| f64::from(share.clamp(0.0, 1.0)))
    };

    for (index, (bell, color)) in palette.bells.iter_mut().flatten().zip(COLORS).enumerate() {
        let curve = (0..=POINTS).map(|point| f64::from(point) / f64::from(POINTS)).map(|at| place(at, bell.level(at)));
        ui.painter().add(Shape::line(curve.collect(), Stroke::new(1.5, color)));
        let handle = |center: Pos2, radius: f32, hint: &str| {
            let response = ui.interact(
                Rect::from_center_size(center, Vec2::splat(18.0)),
                ui.id().with((index, hint)),
                Sense::drag(),
            );
            ui.painter().circle(
                center,
                radius,
                color,
                Stroke::new(1.0, if response.hovered() { Color32::WHITE } else { theme::WELL }),
            );
            response.on_hover_text(hint).interact_pointer_pos().map(measures)
        };
        let shoulder = (bell.position + bell.width).rem_euclid(1.0);
        if let Some([at, _]) = handle(place(shoulder, bell.level(shoulder)), 4.5, "Drag to set the width") {
            bell.width = ((at - bell.position + 0.25).rem_euclid(1.0) - 0.25).clamp(0.005, 0.5);
        }
        if let Some([at, level]) =
            handle(place(bell.position, bell.intensity), 6.5, "Drag to set the position and the intensity")
        {
            (bell.position, bell.intensity) = (at, level);
        }
    }
    swatch(ui, strip, palette);
}
