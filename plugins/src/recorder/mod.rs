//! A view's zoom path: previewing it, making it from a flight, and recording it to video.

mod capture;
mod filming;
mod preview;

use bevy::prelude::*;
use cardioid_scene::{self as scene, Size};

pub(crate) use capture::Capture;
pub(crate) use filming::{Filming, Order, RecordVideo};
pub(crate) use preview::Playhead;

#[derive(Component, Clone, PartialEq, Deref, DerefMut)]
pub(crate) struct ZoomPath(pub(crate) scene::ZoomPath);

/// A video's size has nothing to do with the window's.
#[derive(Component, Clone, Copy, PartialEq)]
pub(crate) struct VideoSize(pub(crate) Size);

pub(crate) fn components(path: scene::ZoomPath) -> impl Bundle {
    (ZoomPath(path), VideoSize(Size { width: 1280, height: 720 }), Playhead::default(), Capture::default())
}

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((capture::plugin, filming::plugin, preview::plugin));
}
