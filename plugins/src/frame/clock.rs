//! Keeps frames coming while something moves, and times them.

use bevy::diagnostic::FrameCount;
use bevy::prelude::*;
use bevy::window::RequestRedraw;

/// The longest step of an animation, in seconds, however slow the frame was.
const MAX_STEP: f64 = 0.25;
/// The step of the first frame after a sleep, in seconds.
const FIRST_STEP: f64 = 1.0 / 60.0;
/// Bevy loads its shaders over the first frames, and draws nothing until it has.
const WARM_UP_FRAMES: u32 = 20;

/// The time that animations advance by.
#[derive(Resource, Default)]
pub(crate) struct FrameClock {
    pub(crate) seconds: f64,
    is_running: bool,
}

impl FrameClock {
    /// Asks for another frame straight after this one.
    pub(crate) fn keep_running(&mut self) {
        self.is_running = true;
    }
}

pub(super) fn begin_frame(mut clock: ResMut<FrameClock>, time: Res<Time<Real>>) {
    // After a sleep, the time since the last frame is no part of any animation.
    let seconds = if clock.is_running { time.delta_secs_f64().min(MAX_STEP) } else { FIRST_STEP };
    *clock = FrameClock { seconds, is_running: false };
}

pub(super) fn request_next_frame(
    clock: Res<FrameClock>,
    frames: Res<FrameCount>,
    mut redraw: MessageWriter<RequestRedraw>,
) {
    if clock.is_running || frames.0 < WARM_UP_FRAMES {
        redraw.write(RequestRedraw);
    }
}
