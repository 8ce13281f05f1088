//! The triangles of a flame's transforms.

use bevy::prelude::*;
use bevy_egui::egui::ecolor::Hsva;
use bevy_egui::egui::{Align2, Color32, FontId, Stroke, vec2};

use super::painter::{ClippedPainter, SHADOW};
use crate::flame::{Corner, FlameEditor, Genome};
use crate::input::Pointer;
use crate::marker::Marker;
use crate::panels::root::Root;
use crate::view::{Active, Shown, Viewport};

/// The colour of a transform's triangle. Hues are a golden angle apart, and the final transform is white.
pub(in crate::panels) fn triangle_color(index: usize, is_final: bool) -> Color32 {
    if is_final { Color32::WHITE } else { Hsva::new((0.02 + 0.382 * index as f32).fract(), 0.8, 1.0, 1.0).into() }
}

pub(in crate::panels) fn draw(
    root: Res<Root>,
    active: Single<(&Shown, &Viewport, &Genome), With<Active>>,
    corners: Query<(Entity, &Corner, &Marker)>,
    (editor, pointer): (Res<FlameEditor>, Res<Pointer>),
) {
    let (shown, viewport, genome) = *active;
    let clipped = ClippedPainter::new(&root, (shown, viewport));
    let mut corners: Vec<_> = corners.iter().collect();
    corners.sort_by_key(|(_, corner, _)| (corner.transform == editor.selected, corner.transform, corner.index));
    for triangle in corners.as_chunks::<3>().0 {
        let index = triangle[0].1.transform;
        let color = triangle_color(index, genome.flame.as_ref().is_some_and(|flame| index == flame.transforms.len()));
        let is_selected = index == editor.selected;
        let spots = triangle.map(|(.., marker)| clipped.view.spot_of(marker));
        for ends in (0..3).filter_map(|side| clipped.segment([spots[side], spots[(side + 1) % 3]])) {
            clipped.painter.line_segment(ends, Stroke::new(3.0, SHADOW));
            clipped.painter.line_segment(
                ends,
                if is_selected { Stroke::new(1.8, color) } else { Stroke::new(1.0, color.gamma_multiply(0.7)) },
            );
        }
        for ((entity, _, marker), label) in triangle.iter().zip(["X", "Y", "O"]) {
            let place = clipped.place(clipped.view.spot_of(marker));
            if is_selected || pointer.marker_in_reach() == Some(*entity) {
                clipped.ring(marker, color, pointer.marker_in_reach() == Some(*entity));
                clipped.painter.text(
                    place + vec2(9.0, -7.0),
                    Align2::LEFT_BOTTOM,
                    label,
                    FontId::proportional(13.0),
                    color,
                );
            } else {
                clipped.painter.circle(place, 3.0, color, Stroke::new(1.0, SHADOW));
            }
        }
    }
}
