//! The explorer's window, as Bevy plugins.
//!
//! A view is an entity whose components say what to draw. Input and panels only edit those
//! components; the canvas notices, and renders.

mod camera;
mod canvas;
mod dimension;
mod editor;
mod export;
mod flame;
mod frame;
mod gallery;
mod input;
mod julia;
mod marker;
mod orbit;
mod palette;
mod panels;
mod recorder;
mod tabs;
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
            (tabs::plugin, marker::plugin, orbit::plugin, julia::plugin, dimension::plugin, flame::plugin),
            panels::plugin,
        ));
        let first = app.world_mut().spawn((view::components(self.0.clone()), view::Active)).id();
        app.insert_resource(tabs::Tabs::new(first));
    }
}
