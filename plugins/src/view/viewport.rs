//! Converts between positions on screen and points of a view.

use bevy::prelude::*;
use cardioid_numbers::Point;
use cardioid_scene::{Size, View};
use num_complex::Complex64;

/// Where a view is on screen. Positions are in logical pixels from the window's top left corner.
#[derive(Component, Clone, Copy, PartialEq)]
pub(crate) struct Viewport {
    pub(crate) pixels: Size,
    pub(crate) area: Rect,
    /// Whether the view shares the window with another.
    pub(crate) is_pane: bool,
}

impl Viewport {
    pub(super) fn new(pixels: Size) -> Self {
        Self { pixels, area: Rect::new(0.0, 0.0, pixels.width as f32, pixels.height as f32), is_pane: false }
    }

    /// A position as a spot of a [`View`]: its offset right and up from the middle, in heights.
    pub(crate) fn spot(&self, position: Vec2) -> Complex64 {
        let from_middle = (position - self.area.center()).as_dvec2() / f64::from(self.area.height());
        Complex64::new(from_middle.x, -from_middle.y)
    }

    pub(crate) fn position(&self, spot: Complex64) -> Vec2 {
        self.area.center() + Vec2::new(spot.re as f32, -spot.im as f32) * self.area.height()
    }

    /// The decimal places that tell the pixels of `view` apart.
    pub(crate) fn places(&self, view: &View) -> i64 {
        view.places_for(1.0 / f64::from(self.pixels.height))
    }

    /// The point of the plane at `position`, with no more digits than it needs.
    pub(crate) fn point_at(&self, view: &View, position: Vec2) -> Point {
        view.point_at(self.spot(position)).rounded(self.places(view) + 1)
    }

    /// A home view, drawn back to fit a narrow pane.
    pub(super) fn fitted(&self, home: View) -> View {
        let factor = (self.pixels.aspect() * 20.0).floor().max(1.0) / 20.0;
        if self.is_pane && factor < 1.0 { home.zoomed(factor.into(), Complex64::ZERO) } else { home }
    }
}
