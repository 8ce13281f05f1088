//! Logs the processor time that our own systems take in each frame, at the `trace` level.

use std::time::Duration;

use bevy::prelude::*;
use cpu_time::ThreadTime;

use super::phase::Phase;

/// The processor time of this frame so far. Our systems all run on the main thread, so its clock is theirs.
#[derive(Resource, Default)]
pub(crate) struct SystemsTimer {
    began: Duration,
    total: Duration,
}

impl SystemsTimer {
    pub(crate) fn begin(&mut self) {
        self.began = ThreadTime::now().as_duration();
    }

    pub(crate) fn end(&mut self) {
        self.total += ThreadTime::now().as_duration().saturating_sub(self.began);
    }
}

pub(super) fn plugin(app: &mut App) {
    let begin = |mut timer: ResMut<SystemsTimer>| timer.begin();
    let end = |mut timer: ResMut<SystemsTimer>| timer.end();
    app.init_resource::<SystemsTimer>()
        .add_systems(Update, (begin.before(Phase::Input), end.after(Phase::Present)))
        .add_systems(Last, report);
}

fn report(mut timer: ResMut<SystemsTimer>) {
    let total = std::mem::take(&mut timer.total);
    trace!("frame systems_ms={:.3}", total.as_secs_f64() * 1e3);
}
