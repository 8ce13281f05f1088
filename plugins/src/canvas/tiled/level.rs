//! One level of a tiled picture: its tiles, and the sprites that show them.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::math::I64Vec2;
use bevy::prelude::*;
use cardioid_scene::View;

use super::tile_cache::{CHUNK_TILES, TileCache, chunk_of};
use crate::canvas::placement::TileSpan;

/// A tile cache, and a sprite for each of its chunks.
pub(super) struct Level {
    pub(super) cache: Arc<TileCache>,
    pub(super) generation: u64,
    /// Whether the level reaches far beyond the screen, to be seen in a pan or a zoom out.
    pub(super) is_backdrop: bool,
    /// Whether a later job may add tiles to the level.
    pub(super) is_reusable: bool,
    /// The view that the level stays in, once it has no place in the current one.
    pub(super) frozen_in: Option<View>,
    pub(super) sprites: HashMap<I64Vec2, ChunkSprite>,
    /// The style that the sprites were last painted in.
    pub(super) style_serial: u64,
}

pub(super) struct ChunkSprite {
    pub(super) entity: Entity,
    pub(super) image: Handle<Image>,
    /// The tiles that the image spans.
    pub(super) span: TileSpan,
    /// A bit for each tile of the chunk that is painted in it.
    pub(super) painted: u64,
}

/// A tile's bit in the mask of its chunk.
pub(super) fn bit_of(tile: I64Vec2) -> u64 {
    let within = tile.rem_euclid(I64Vec2::splat(CHUNK_TILES));
    1 << (within.y * CHUNK_TILES + within.x)
}

impl Level {
    pub(super) fn new(cache: Arc<TileCache>, generation: u64, is_backdrop: bool) -> Self {
        Self {
            cache,
            generation,
            is_backdrop,
            is_reusable: true,
            frozen_in: None,
            sprites: HashMap::new(),
            style_serial: 0,
        }
    }

    /// Whether every tile of `span` is painted.
    pub(super) fn covers(&self, span: TileSpan) -> bool {
        span.tiles()
            .all(|tile| self.sprites.get(&chunk_of(tile)).is_some_and(|sprite| sprite.painted & bit_of(tile) != 0))
    }

    /// Forgets the chunks that are more than a few tiles from `span`.
    pub(super) fn trim_to(&mut self, span: TileSpan, commands: &mut Commands) {
        let (first, last) = (chunk_of(span.first - CHUNK_TILES / 2), chunk_of(span.last + CHUNK_TILES / 2));
        let is_near = |chunk: I64Vec2| chunk.clamp(first, last) == chunk;
        self.cache.retain_chunks(is_near);
        for (_, sprite) in self.sprites.extract_if(|&chunk, _| !is_near(chunk)) {
            commands.entity(sprite.entity).despawn();
        }
    }

    pub(super) fn despawn(self, commands: &mut Commands) {
        for sprite in self.sprites.values() {
            commands.entity(sprite.entity).despawn();
        }
        // Freeing thousands of tiles takes long enough to cost a frame.
        bevy::tasks::AsyncComputeTaskPool::get().spawn(async move { drop(self.cache) }).detach();
    }
}
