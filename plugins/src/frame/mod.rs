//! The order of a frame, and when there is one: the app sleeps until input or finished work wakes it.

mod background;
mod clock;
mod latest;
mod notices;
mod panics;
mod phase;
mod timing;

use std::time::Duration;

use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;
use bevy::winit::{UpdateMode, WinitSettings};
use bevy_egui::EguiPrimaryContextPass;

pub use self::background::BACKGROUND_THREADS;
pub(crate) use self::background::{Background, Waker};
pub(crate) use self::clock::FrameClock;
pub(crate) use self::latest::LatestTask;
pub(crate) use self::notices::Notices;
pub(crate) use self::panics::catch_panic;
pub(crate) use self::phase::Phase;
pub(crate) use self::timing::SystemsTimer;

pub(super) fn plugin(app: &mut App) {
    let asleep = UpdateMode::reactive_low_power(Duration::from_secs(3600));
    app.insert_resource(WinitSettings { focused_mode: asleep, unfocused_mode: asleep })
        .init_resource::<FrameClock>()
        .init_resource::<Waker>()
        .init_resource::<Notices>()
        .configure_sets(
            Update,
            (Phase::Input, Phase::Arrange, Phase::Edit, Phase::Animate, Phase::Render, Phase::Present).chain(),
        )
        .add_systems(PreUpdate, clock::begin_frame)
        .add_systems(Last, clock::request_next_frame)
        .add_plugins(timing::plugin);
    // Our systems are short. Handing them to threads that rendering keeps busy costs more than they do.
    for label in [Update.intern(), EguiPrimaryContextPass.intern()] {
        app.edit_schedule(label, |schedule| {
            schedule.set_executor(SingleThreadedExecutor::new());
        });
    }
}
