//! The backend for fractals with a field, which are drawn tile by tile.
//!
//! A picture is a stack of levels, each a grid of tiles at some resolution and place. A job fills new levels from
//! coarse to fine. Old levels stay, scaled and moved, until sharper ones cover them.

mod color_fit;
mod job;
mod level;
mod painting;
mod schedule;
mod stack;
mod state;
mod tile_cache;

use bevy::prelude::*;

pub(super) use self::schedule::{publish_limits, start_jobs};
pub(super) use self::stack::arrange;
pub(super) use self::state::Tiled;
use super::component::Canvas;
use crate::frame::{FrameClock, Notices, Waker};
use crate::view::{Coloring, Palette};

pub(super) fn receive_images(
    mut canvases: Query<&mut Canvas>,
    mut images: ResMut<Assets<Image>>,
    notices: Res<Notices>,
    mut commands: Commands,
) -> Result {
    for mut canvas in &mut canvases {
        if let Some(tiled) = canvas.backend_as_mut::<Tiled>() {
            tiled.painting.receive(&mut tiled.levels, &mut images, &notices, &mut commands)?;
        }
    }
    Ok(())
}

pub(super) fn fit_colors(mut views: Query<(&mut Canvas, &Coloring)>, mut clock: ResMut<FrameClock>) {
    for (mut canvas, coloring) in &mut views {
        let Some(tiled) = canvas.backend_as_mut::<Tiled>() else { continue };
        if let Some(job) = &tiled.job {
            tiled.color_fit.fit(job, tiled.generation, coloring);
        }
        tiled.color_fit.ease(&mut clock);
    }
}

pub(super) fn start_painting(mut views: Query<(&mut Canvas, Ref<Palette>, Ref<Coloring>)>, waker: Res<Waker>) {
    for (mut canvas, palette, coloring) in &mut views {
        if let Some(tiled) = canvas.backend_as_mut::<Tiled>() {
            tiled.painting.start(&mut tiled.levels, &palette, &coloring, &tiled.color_fit.scale, &waker);
        }
    }
}
