//! A painter that places points of the plane on a view.

use bevy::prelude::*;
use bevy_egui::egui::{self, Color32, Painter, Pos2, Stroke, pos2};
use cardioid_numbers::Point;

use crate::panels::root::Root;
use crate::view::{Shown, Viewport};

/// The colour behind each mark, so that it shows on any picture.
pub(super) const SHADOW: Color32 = Color32::from_black_alpha(170);
const RING_RADIUS: f32 = 6.0;
/// A point further off than this many heights is drawn at that distance, in its direction.
const HORIZON: f64 = 1e6;

/// Draws on one view, and no further than its edges.
pub(super) struct ClippedPainter<'a> {
    pub(super) painter: Painter,
    pub(super) view: &'a cardioid_scene::View,
    pub(super) viewport: &'a Viewport,
}

impl<'a> ClippedPainter<'a> {
    pub(super) fn new(root: &Root, (shown, viewport): (&'a Shown, &'a Viewport)) -> Self {
        let area = egui::Rect::from_min_max(pos(viewport.area.min), pos(viewport.area.max));
        Self {
            painter: root.painter().with_clip_rect(area.intersect(root.available_rect_before_wrap())),
            view: &shown.view,
            viewport,
        }
    }

    pub(super) fn place(&self, spot: num_complex::Complex64) -> Pos2 {
        pos(self.viewport.position(spot))
    }

    /// The part of the line between two spots that is near enough to be seen.
    pub(super) fn segment(&self, ends: [num_complex::Complex64; 2]) -> Option<[Pos2; 2]> {
        // The nearer end comes first, since sums that begin there keep their precision.
        let [from, to] = if ends[0].l1_norm() <= ends[1].l1_norm() { ends } else { [ends[1], ends[0]] };
        let to = if to.l1_norm() > HORIZON { to * (HORIZON / to.l1_norm()) } else { to };
        // Liang–Barsky clipping: the fractions of the way at which the line enters and leaves the box.
        let (mut enters, mut leaves) = (0f64, 1f64);
        for (start, way, reach) in
            [(from.re, (to - from).re, self.viewport.pixels.aspect()), (from.im, (to - from).im, 1.0)]
        {
            let [first, second] = [-reach, reach].map(|edge| (edge - start) / way);
            enters = enters.max(first.min(second));
            leaves = leaves.min(first.max(second));
        }
        (from.l1_norm() < HORIZON && to.is_finite() && enters <= leaves)
            .then(|| [enters, leaves].map(|along| self.place(from + (to - from) * along)))
    }

    /// Draws the handle of a marker.
    pub(super) fn ring(&self, point: &Point, color: Color32, is_lit: bool) {
        let center = self.place(self.view.spot_of(point));
        let radius = RING_RADIUS + if is_lit { 2.0 } else { 0.0 };
        if self.painter.clip_rect().expand(radius).contains(center) {
            self.painter.circle_stroke(center, radius - 1.0, Stroke::new(4.0, SHADOW));
            self.painter.circle_stroke(center, radius, Stroke::new(2.0, color));
        }
    }
}

pub(super) fn pos(position: Vec2) -> Pos2 {
    pos2(position.x, position.y)
}
