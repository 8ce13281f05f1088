//! A view's zoom path: previewing it, making it from a flight, and recording it to video.

mod capture;
mod preview;
mod recording;

use bevy::prelude::*;

pub(crate) use self::capture::Capture;
pub(crate) use self::preview::Playhead;
pub(crate) use self::recording::{RecordVideo, RecordingJob, RecordingRequest, VideoSize};

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((capture::plugin, recording::plugin, preview::plugin));
}
