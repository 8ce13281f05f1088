//! The line of Julia sets, the constant's marker, and the frame of the pane that is active.

use bevy::prelude::*;
use bevy_egui::egui::{Color32, CursorIcon, Pos2, Stroke, StrokeKind};

use super::painter::{ClippedPainter, SHADOW, pos};
use crate::input::{Gesture, Pointer};
use crate::julia::{Constant, Line};
use crate::marker::Marker;
use crate::panels::root::Root;
use crate::panels::theme;
use crate::view::{Active, Shown, Viewport};

pub(in crate::panels) fn draw(
    root: Res<Root>,
    views: Query<(&Shown, &Viewport, Option<&Line>, Has<Active>)>,
    constants: Query<(Entity, &Marker, &ChildOf), With<Constant>>,
    markers: Query<&Marker>,
    pointer: Res<Pointer>,
) {
    let is_lit = |marker| pointer.marker_in_reach() == Some(marker);
    for (shown, viewport, line, is_active) in &views {
        let clipped = ClippedPainter::new(&root, (shown, viewport));
        if clipped.viewport.is_pane {
            let color = if is_active { theme::ACCENT } else { theme::CONTROL };
            clipped.painter.rect_stroke(clipped.painter.clip_rect(), 0.0, Stroke::new(1.0, color), StrokeKind::Inside);
        }
        if let Some(Gesture::Line(start)) = pointer.gesture {
            draw_line(&clipped, [start, pointer.position].map(pos));
        } else if let Some((line, Ok(ends))) = line.map(|line| (line, markers.get_many(line.ends))) {
            if let Some(segment) = clipped.segment(ends.map(|end| clipped.view.spot_of(end))) {
                draw_line(&clipped, segment);
            }
            clipped.ring(ends[0], Color32::WHITE, is_lit(line.ends[0]));
            clipped.ring(ends[1], theme::ACCENT, is_lit(line.ends[1]));
        }
    }
    for (entity, marker, parent) in &constants {
        let Ok((shown, viewport, ..)) = views.get(parent.parent()) else { continue };
        let clipped = ClippedPainter::new(&root, (shown, viewport));
        clipped.ring(marker, Color32::WHITE, is_lit(entity));
        clipped.painter.circle(
            clipped.place(clipped.view.spot_of(marker)),
            2.0,
            Color32::WHITE,
            Stroke::new(1.0, SHADOW),
        );
    }
    if pointer.draws_line && pointer.is_on_picture {
        root.ctx().set_cursor_icon(CursorIcon::Crosshair);
    }
}

fn draw_line(clipped: &ClippedPainter, ends: [Pos2; 2]) {
    clipped.painter.line_segment(ends, Stroke::new(4.0, SHADOW));
    clipped.painter.line_segment(ends, Stroke::new(1.5, Color32::WHITE));
}
