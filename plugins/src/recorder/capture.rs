//! Writes down a live flight as keyframes.

use bevy::prelude::*;
use cardioid_scene::{Keyframe, limits};

use crate::frame::{FrameClock, Phase};
use crate::view::{SceneParts, Shown, View};

const KEYFRAME_SECONDS: f64 = 0.15;

/// While a flight is being captured, the time on the path that it has reached.
#[derive(Component, Default)]
pub(crate) struct Capture(pub(crate) Option<f64>);

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<View, Capture>();
    app.add_systems(Update, capture.in_set(Phase::Render));
}

fn capture(mut views: Query<(&mut Capture, SceneParts, &Shown)>, mut clock: ResMut<FrameClock>) {
    for (mut capture, mut parts, shown) in &mut views {
        if parts.path.keyframes.len() >= *limits::KEYFRAMES.end() {
            capture.0 = None;
        }
        let Some(time) = &mut capture.0 else { continue };
        clock.keep_running();
        let last = parts.path.keyframes.last();
        *time = last.map_or(0.0, |last| (*time + clock.seconds).max(last.time));
        if last.is_some_and(|last| *time < last.time + KEYFRAME_SECONDS) {
            continue;
        }
        let mut keyframe =
            Keyframe { view: shown.view.clone(), ..Keyframe::of(&parts.still_scene(), &parts.fractal, *time) };
        // The view's offset wraps round, and a keyframe's does not.
        keyframe.phase += last.map_or(0.0, |last| (last.phase - keyframe.phase).round());
        let keyframes = &mut parts.path.keyframes;
        let is_same = |other: &Keyframe| Keyframe { time: other.time, ..keyframe.clone() } == *other;
        // A pause needs only its two ends.
        if keyframes.last_chunk::<2>().is_some_and(|pair| pair.iter().all(is_same)) {
            keyframes.pop();
        }
        keyframes.push(keyframe);
    }
}
