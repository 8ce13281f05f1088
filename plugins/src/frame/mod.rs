//! The order of a frame, and when there is one: the app sleeps until input or finished work wakes it.

mod background;
mod latest;
mod notices;
mod panics;
mod timing;

use std::time::Duration;

use bevy::diagnostic::FrameCount;
use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;
use bevy::window::RequestRedraw;
use bevy::winit::{UpdateMode, WinitSettings};
use bevy_egui::EguiPrimaryContextPass;

pub use background::BACKGROUND_THREADS;
pub(crate) use background::{Background, Waker};
pub(crate) use latest::Latest;
pub(crate) use notices::Notices;
pub(crate) use panics::catch_panic;
pub(crate) use timing::Busy;

/// Bevy loads its shaders over the first frames, and draws nothing until it has.
const WARM_UP_FRAMES: u32 = 20;

/// The steps of `Update`, in order. The panels come after them all.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Phase {
    /// Raw input becomes gestures and actions.
    Input,
    /// Tabs open, close and take their places.
    Arrange,
    /// Gestures, actions and finished work change the components of views.
    Edit,
    /// What is shown moves toward what was asked for.
    Animate,
    /// Renders start and stop.
    Render,
    /// Tiles are painted and sprites placed.
    Present,
}

/// The time that animations advance by.
#[derive(Resource, Default)]
pub(crate) struct Animation {
    pub(crate) seconds: f64,
    is_running: bool,
}

impl Animation {
    /// Asks for another frame straight after this one.
    pub(crate) fn keep_running(&mut self) {
        self.is_running = true;
    }
}

pub(super) fn plugin(app: &mut App) {
    let asleep = UpdateMode::reactive_low_power(Duration::from_secs(3600));
    app.insert_resource(WinitSettings { focused_mode: asleep, unfocused_mode: asleep })
        .init_resource::<Animation>()
        .init_resource::<Waker>()
        .init_resource::<Notices>()
        .configure_sets(
            Update,
            (Phase::Input, Phase::Arrange, Phase::Edit, Phase::Animate, Phase::Render, Phase::Present).chain(),
        )
        .add_systems(PreUpdate, begin_frame)
        .add_systems(Last, request_next_frame)
        .add_plugins(timing::plugin);
    // Our systems are short. Handing them to threads that rendering keeps busy costs more than they do.
    for label in [Update.intern(), EguiPrimaryContextPass.intern()] {
        app.edit_schedule(label, |schedule| {
            schedule.set_executor(SingleThreadedExecutor::new());
        });
    }
}

fn begin_frame(mut animation: ResMut<Animation>, time: Res<Time<Real>>) {
    // After a sleep, the time since the last frame is no part of any animation.
    let seconds = if animation.is_running { time.delta_secs_f64().min(0.25) } else { 1.0 / 60.0 };
    *animation = Animation { seconds, is_running: false };
}

fn request_next_frame(animation: Res<Animation>, frames: Res<FrameCount>, mut redraw: MessageWriter<RequestRedraw>) {
    if animation.is_running || frames.0 < WARM_UP_FRAMES {
        redraw.write(RequestRedraw);
    }
}
