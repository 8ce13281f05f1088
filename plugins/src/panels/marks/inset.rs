//! The small picture of the Julia set under the cursor.

use bevy::prelude::*;
use bevy_egui::egui::{
    self, Align2, Color32, ColorImage, FontId, Stroke, StrokeKind, TextureHandle, TextureOptions, vec2,
};
use cardioid_dynamics::INSET_SIZE;

use super::painter::pos;
use crate::input::Pointer;
use crate::julia::Inset;
use crate::panels::root::Root;
use crate::panels::theme;
use crate::text::sentence;

const MARGIN: f32 = 12.0;

/// Draws the inset in the top left corner, or in the top right to make way for the cursor.
pub(in crate::panels) fn draw(
    root: Res<Root>,
    mut inset: ResMut<Inset>,
    pointer: Res<Pointer>,
    mut shown: Local<Option<Result<TextureHandle, String>>>,
) {
    if let Some(arrived) = inset.arrived.take() {
        *shown = Some(arrived.map_err(sentence).map(|(size, pixels)| {
            let image =
                ColorImage::from_rgba_premultiplied([size.width as usize, size.height as usize], pixels.as_flattened());
            root.ctx().load_texture("inset", image, TextureOptions::LINEAR)
        }));
    }
    if !inset.is_on {
        *shown = None;
    }
    let Some(shown) = shown.as_ref().filter(|_| inset.has_point) else { return };
    let free = root.available_rect_before_wrap();
    let size = vec2(INSET_SIZE.width as f32, INSET_SIZE.height as f32);
    let size = size * (0.5 * free.width() / size.x).min(1.0);
    let mut rect = Align2::LEFT_TOP.align_size_within_rect(size, free.shrink(MARGIN));
    if rect.expand(2.0 * MARGIN).contains(pos(pointer.position)) {
        rect = Align2::RIGHT_TOP.align_size_within_rect(size, free.shrink(MARGIN));
    }
    let painter = root.painter().with_clip_rect(free);
    painter.rect(rect, 0.0, theme::WELL, Stroke::new(2.0, theme::CONTROL), StrokeKind::Outside);
    match shown {
        Ok(texture) => {
            painter.image(texture.id(), rect, egui::Rect::from_x_y_ranges(0.0..=1.0, 0.0..=1.0), Color32::WHITE);
        }
        Err(complaint) => {
            let galley =
                painter.layout(complaint.clone(), FontId::monospace(11.0), theme::ERROR, size.x - 2.0 * MARGIN);
            painter.with_clip_rect(rect).galley(rect.min + vec2(MARGIN, MARGIN), galley, theme::ERROR);
        }
    }
}
