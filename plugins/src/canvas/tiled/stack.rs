//! Places the levels' sprites, sharpest on top, and drops the levels that no longer help.

use std::cmp::Reverse;

use bevy::prelude::*;

use super::level::Level;
use super::state::Tiled;
use crate::canvas::component::Canvas;
use crate::canvas::placement::{Placement, TILE};
use crate::canvas::sprites::{SpriteTarget, Sprites, place_sprite};
use crate::view::{Shown, Viewport};

/// The most levels of earlier jobs that are kept for their detail. This is what bounds memory.
const MAX_OLD_LEVELS: usize = 5;
/// A level that has shrunk below this scale is a speck.
const MIN_SCALE: f64 = 1.0 / 16.0;
/// A backdrop is kept while it covers this many screens each way.
const BACKDROP_REACH: f64 = 1.5;

pub(in crate::canvas) fn arrange(
    mut views: Query<(&mut Canvas, &Shown, &Viewport, &SpriteTarget)>,
    mut sprites: Sprites,
    mut commands: Commands,
) {
    for (mut canvas, shown, viewport, target) in &mut views {
        let Some(tiled) = canvas.backend_as_mut::<Tiled>() else { continue };
        let place = |level: &Level| {
            Placement::new(&level.cache.grid, level.frozen_in.as_ref().unwrap_or(&shown.view), viewport.pixels)
        };
        let placements: Vec<Placement> = tiled.levels.iter().map(place).collect();
        let fills_screen = |index: usize| tiled.levels[index].covers(placements[index].tiles_under(1.0));

        // Among levels at least as sharp as the screen, the newest wins.
        let blur = |index: usize| (placements[index].scale().log2().max(0.0) * 1e3).round() as i64;
        let mut top_down: Vec<usize> = (0..placements.len()).collect();
        top_down.sort_by_key(|&index| (Reverse(tiled.levels[index].generation), blur(index), Reverse(index)));
        // Nothing beneath the first level that fills the screen can be seen.
        let floor = top_down.iter().position(|&index| fills_screen(index)).unwrap_or(top_down.len());
        let backdrop = (0..placements.len()).rfind(|&index| {
            let level = &tiled.levels[index];
            level.is_backdrop
                && level.frozen_in.is_none()
                && level.covers(placements[index].tiles_under(BACKDROP_REACH))
        });

        let mut is_kept = vec![false; placements.len()];
        let mut old_levels = 0;
        for (depth, &index) in top_down.iter().enumerate() {
            let (level, placement) = (&tiled.levels[index], &placements[index]);
            let is_in_use = tiled.job.as_ref().is_some_and(|job| job.uses(&level.cache));
            let has_pixels =
                !level.sprites.is_empty() || level.cache.has_unpainted() || tiled.painting.has(&level.cache);
            let adds_detail = !is_in_use && depth < floor && has_pixels && placement.scale() > MIN_SCALE;
            old_levels += usize::from(adds_detail);
            is_kept[index] =
                is_in_use || depth == floor || backdrop == Some(index) || (adds_detail && old_levels <= MAX_OLD_LEVELS);
            for sprite in level.sprites.values() {
                let corners = [sprite.span.first, sprite.span.last + 1].map(|tile| (tile * TILE).as_dvec2());
                place_sprite(
                    sprite.entity,
                    corners,
                    placement,
                    (viewport, target),
                    (depth <= floor).then_some(-(depth as f32)),
                    &mut sprites,
                );
            }
        }
        let mut is_kept = is_kept.into_iter();
        for level in tiled.levels.extract_if(.., |_| is_kept.next() == Some(false)) {
            level.despawn(&mut commands);
        }
    }
}
