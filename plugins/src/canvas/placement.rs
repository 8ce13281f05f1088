//! Where a grid lies on screen.

use bevy::math::{DVec2, I64Vec2};
use bevy::prelude::Deref;
use cardioid_render::{Grid, Rect};
use cardioid_scene::{Size, View};
use num_complex::Complex64;

/// The side of a tile, in pixels.
pub(super) const TILE: i64 = Rect::TILE as i64;

/// A margin in pixels. It absorbs rounding, so that a view exactly as wide as its tiles needs no more.
const SLACK: f64 = 1e-3;

/// The map from a grid to the screen. Positions on both are in pixels from the top left corner.
#[derive(Clone, Copy, Deref)]
pub(super) struct Placement(cardioid_render::Placement);

/// Tiles from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct TileSpan {
    pub(super) first: I64Vec2,
    pub(super) last: I64Vec2,
}

impl TileSpan {
    pub(super) fn tiles(self) -> impl Iterator<Item = I64Vec2> {
        (self.first.y..=self.last.y).flat_map(move |y| (self.first.x..=self.last.x).map(move |x| I64Vec2::new(x, y)))
    }
}

impl Placement {
    pub(super) fn new(grid: &Grid, view: &View, screen: Size) -> Self {
        Self(cardioid_render::Placement::new(grid, view, screen))
    }

    /// The size of one of the grid's pixels, in the screen's.
    pub(super) fn scale(&self) -> f64 {
        self.step.norm()
    }

    /// The grid's turn on screen, anticlockwise, in radians.
    pub(super) fn angle(&self) -> f64 {
        -self.step.arg()
    }

    /// Where a position on the grid is, right and up from the middle of the screen.
    pub(super) fn offset_of(&self, position: DVec2) -> DVec2 {
        let on_screen = self.corner + Complex64::new(position.x, position.y) * self.step;
        DVec2::new(on_screen.re - self.middle.re, self.middle.im - on_screen.im)
    }

    /// Whether the grid is upright, with pixels `stride` wide, and near enough for `f64` to index.
    pub(super) fn has_stride(&self, stride: u32) -> bool {
        (self.step / f64::from(stride) - 1.0).norm() < 1e-9 && self.corner.norm() < 1e6
    }

    /// Whether the corners of the grid's pixels are on the screen's.
    pub(super) fn is_aligned(&self) -> bool {
        [self.corner.re, self.corner.im].iter().all(|part| (part - part.round()).abs() < SLACK)
    }

    /// The tiles under the screen, were it `reach` times as wide and high.
    pub(super) fn tiles_under(&self, reach: f64) -> TileSpan {
        let [low, high] = self.grid_bounds(reach).map(|corner| DVec2::new(corner.re, corner.im));
        let tile_at = |position: DVec2| (position / TILE as f64).floor().as_i64vec2();
        let first = tile_at(low + SLACK);
        TileSpan { first, last: tile_at(high - SLACK).max(first) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SCREEN: Size = Size { width: 640, height: 320 };

    #[test]
    fn a_pan_by_whole_pixels_keeps_the_grid_and_moves_the_span() {
        let view = View { zoom: "3e200".parse().unwrap(), rotation: 33.0, ..View::default() };
        let grid = Grid::new(&view, SCREEN);
        let span = |first: [i64; 2], last: [i64; 2]| TileSpan { first: first.into(), last: last.into() };
        assert_eq!(Placement::new(&grid, &view, SCREEN).tiles_under(1.0), span([0, 0], [9, 4]));

        let panned = Placement::new(&grid, &view.panned(Complex64::new(70.0, 1.0) / 320.0), SCREEN);
        assert!(panned.has_stride(1) && panned.is_aligned());
        assert_eq!(panned.tiles_under(1.0), span([1, -1], [11, 4]));
        assert!(!Placement::new(&grid, &view.panned(Complex64::new(0.5, 0.0) / 320.0), SCREEN).is_aligned());
        assert!(!Placement::new(&grid, &view.rotated(1.0), SCREEN).has_stride(1));
    }
}
