//! The explorer's window, as Bevy plugins.
//!
//! A view is an entity whose components say what to draw. Input and panels only edit those
//! components; the canvas notices, and renders.

mod camera;
mod canvas;
mod editor;
mod export;
mod frame;
mod gallery;
mod input;
mod palette;
mod panels;
mod recorder;
mod view;
mod watch;

use bevy::prelude::*;
use cardioid_render::Opened;

pub use frame::BACKGROUND_THREADS;

/// Everything that the window does, starting on the given scene.
pub struct ExplorerPlugin(pub Opened);

impl Plugin for ExplorerPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins((
            frame::plugin,
            input::plugin,
            watch::plugin,
            editor::plugin,
            gallery::plugin,
            view::plugin,
            camera::plugin,
            palette::plugin,
            canvas::plugin,
            export::plugin,
            recorder::plugin,
            panels::plugin,
        ));
        app.world_mut().spawn((view::components(self.0.clone()), view::Active));
    }
}
