//! The user's preferences, which are kept in `parts.toml`.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use bevy::window::{Monitor, PrimaryWindow};
use cardioid_export::Format;
use cardioid_formats::Persisted;
use cardioid_formats::folders::Folder;
use cardioid_render::DeviceChoice;
use cardioid_scene::Size;
use serde::{Deserialize, Serialize};

use crate::autosave::{Autosave, AutosaveContext};
use crate::device::Devices;
use crate::frame::Notices;
use crate::start::Start;

const RECENT_FILES: usize = 12;
/// The bounds of a remembered size, in logical pixels.
const SMALLEST_WINDOW: Vec2 = Vec2::new(480.0, 320.0);
const LARGEST_WINDOW: Vec2 = Vec2::splat(4096.0);

#[derive(Resource, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Preferences {
    pub(crate) has_seen_hint: bool,
    pub(crate) device: DeviceChoice,
    /// Recent files, the newest first.
    pub(crate) recent: Vec<PathBuf>,
    /// The window's last size, in logical pixels.
    window: Option<Size>,
    pub(crate) export: ExportOptions,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default = "ExportOptions::sized_as_window", deny_unknown_fields)]
pub(crate) struct ExportOptions {
    pub(crate) format: Format,
    pub(crate) samples: u32,
    /// The picture's size. With none, it is the window's.
    pub(crate) size: Option<Size>,
}

impl Default for ExportOptions {
    fn default() -> Self {
        Self { size: Some(Size { width: 3840, height: 2160 }), ..Self::sized_as_window() }
    }
}

impl ExportOptions {
    fn sized_as_window() -> Self {
        Self { format: Format::Png, samples: 4, size: None }
    }
}

impl Persisted for Preferences {
    const KIND: &str = "settings";
    const VERSION: u32 = 1;
}

impl Preferences {
    /// Puts `path` first among the recent files, unless it is one that the gallery looks after.
    pub(crate) fn note_file(&mut self, path: &Path) {
        let is_in_gallery = [Folder::Bookmarks, Folder::Drafts].iter().any(|folder| folder.holds(path));
        if let Some(path) = std::path::absolute(path).ok().filter(|path| !is_in_gallery && path.to_str().is_some()) {
            self.recent.retain(|other| *other != path);
            self.recent.insert(0, path);
            self.recent.truncate(RECENT_FILES);
        }
    }
}

/// Reads the preferences, and applies them to the window and the choice of device.
pub(crate) fn begin(app: &mut App, start: &Start) {
    let notices = app.world().resource::<Notices>();
    let folder = notices.report(Folder::Settings.path());
    let (autosave, preferences) =
        Autosave::<Preferences>::open(folder.map(|folder| folder.join("settings.toml")), notices);
    let mut preferences = preferences.unwrap_or_default();
    if let Some(file) = &start.file {
        preferences.note_file(file);
    }
    if !start.has_own_size {
        let world = app.world_mut();
        if let (Some(size), Ok(mut window)) = (preferences.window, world.query::<&mut Window>().single_mut(world)) {
            let size = UVec2::new(size.width, size.height).as_vec2().clamp(SMALLEST_WINDOW, LARGEST_WINDOW);
            window.resolution.set(size.x, size.y);
        }
        app.add_systems(Startup, fit_screen).add_systems(Update, note_size);
    }
    app.insert_resource(Devices::new(start.device.unwrap_or(preferences.device)));
    app.insert_resource(autosave).insert_resource(preferences).add_systems(Last, keep);
}

fn fit_screen(mut window: Single<&mut Window, With<PrimaryWindow>>, monitors: Query<&Monitor>) {
    let screens = monitors.iter().map(|monitor| monitor.physical_size().as_vec2() / monitor.scale_factor as f32);
    if let Some(screen) = screens.reduce(Vec2::max).filter(|&screen| window.size().cmpgt(screen).any()) {
        let size = window.size().min(screen);
        window.resolution.set(size.x, size.y);
        window.set_maximized(true);
    }
}

fn note_size(window: Single<&Window, With<PrimaryWindow>>, mut preferences: ResMut<Preferences>) {
    // A minimised window has no size.
    if window.size().cmpge(SMALLEST_WINDOW).all() {
        preferences.window = Some(Size { width: window.width() as u32, height: window.height() as u32 });
    }
}

fn keep(mut autosave: ResMut<Autosave<Preferences>>, preferences: Res<Preferences>, mut context: AutosaveContext) {
    autosave.follow(&mut context, || preferences.clone());
}
