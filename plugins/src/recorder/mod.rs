//! A view's zoom path: previewing it, making it from a flight, and recording it to video.

mod capture;
mod filming;
mod preview;

use bevy::prelude::*;

pub(crate) use capture::Capture;
pub(crate) use filming::{Filming, Order, RecordVideo, VideoSize};
pub(crate) use preview::Playhead;

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((capture::plugin, filming::plugin, preview::plugin));
}
