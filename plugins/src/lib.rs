//! The explorer's window, as Bevy plugins.
//!
//! A view is an entity whose components say what to draw. Input and panels only edit those
//! components; the canvas notices, and renders.

mod camera;
mod canvas;
mod device;
mod dimension;
mod editor;
mod export;
mod flame;
mod frame;
mod gallery;
mod input;
mod julia;
mod marker;
mod memory;
mod orbit;
mod palette;
mod panels;
mod quitting;
mod recorder;
mod tabs;
mod view;
mod watch;

use std::path::PathBuf;

use bevy::prelude::*;
use cardioid_formats::Opened;
use cardioid_render::DeviceChoice;

pub use frame::BACKGROUND_THREADS;
pub use quitting::QuitRequest;

/// A window keeps every sample in memory, so that the palette can rotate.
pub const MAX_SAMPLES: u32 = 16;

/// Everything that the window does.
pub struct ExplorerPlugin(pub Start);

/// What the command line has said.
pub struct Start {
    pub opened: Opened,
    /// If not, `opened` is shown only when there are no tabs to bring back.
    pub is_asked_for: bool,
    /// The file that `opened` came from.
    pub file: Option<PathBuf>,
    /// If not, the window takes the size that it had last.
    pub has_own_size: bool,
    /// Whether tabs are neither brought back nor remembered.
    pub is_fresh: bool,
    /// With none, it is the one that was last chosen in the panel.
    pub device: Option<DeviceChoice>,
}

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
            quitting::plugin,
            panels::plugin,
        ));
        memory::begin(app, &self.0);
    }
}
