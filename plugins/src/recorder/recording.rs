//! Records the active view's path to a file, in the background.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use bevy::prelude::*;
use cardioid_render::{Device, Warning};
use cardioid_scene::{Cancel, Fractal, Scene, Size};
use cardioid_video::{Encoding, Recording, RecordingError, Report};

use crate::device::Devices;
use crate::frame::{Background, Phase, Waker};
use crate::view::{Active, SceneParts, View};

const WAKE_EVERY: Duration = Duration::from_millis(500);

/// A video's size has nothing to do with the window's.
#[derive(Component, Clone, Copy, PartialEq)]
pub(crate) struct VideoSize(pub(crate) Size);

impl Default for VideoSize {
    fn default() -> Self {
        Self(Size { width: 1280, height: 720 })
    }
}

/// Asks for the active view's path to be recorded to this file.
#[derive(Message)]
pub(crate) struct RecordVideo(pub(crate) PathBuf);

/// A recording. The entity stays until the user has seen how it ended.
#[derive(Component)]
pub(crate) struct RecordingJob {
    pub(crate) request: Arc<RecordingRequest>,
    pub(crate) cancel: Cancel,
    pub(crate) outcome: Option<Result<(), RecordingError>>,
    progress: Arc<Mutex<Progress>>,
    task: Background<(), RecordingError>,
}

/// What to record. It is a copy, so the view is free to move on.
pub(crate) struct RecordingRequest {
    pub(crate) path: PathBuf,
    pub(crate) scene: Scene,
    pub(crate) fractal: Arc<Fractal>,
    pub(crate) device: Device,
}

#[derive(Clone, Default)]
pub(crate) struct Progress {
    pub(crate) done: u64,
    pub(crate) frames: u64,
    pub(crate) time_left: Option<Duration>,
    pub(crate) padded: Option<Size>,
    pub(crate) warning: Option<Warning>,
    pub(crate) notes: Vec<String>,
    /// The frames that an earlier run had already made.
    resumed: u64,
    /// When the app was last woken to show this, since the recording began.
    shown_at: Duration,
}

impl RecordingJob {
    /// Starts to record. With `restarts`, the frames of an earlier run are thrown away.
    pub(crate) fn begin(request: Arc<RecordingRequest>, restarts: bool, waker: &Waker) -> Self {
        let cancel = Cancel::default();
        let progress = Arc::new(Mutex::default());
        let began = Instant::now();
        let task = Background::spawn("recording", waker, {
            let (request, cancel, progress, waker) = (request.clone(), cancel.clone(), progress.clone(), waker.clone());
            move || {
                let report = |report| {
                    if lock(&progress).update(report, began.elapsed()) {
                        waker.wake();
                    }
                };
                let RecordingRequest { path: output, scene, fractal, device } = &*request;
                Recording {
                    scene,
                    fractal,
                    output,
                    encoding: Encoding::default(),
                    frames: None,
                    is_exact: false,
                    restarts,
                    device,
                    cancel: &cancel,
                    report: &report,
                }
                .run()
            }
        });
        Self { request, cancel, outcome: None, progress, task }
    }

    pub(crate) fn progress(&self) -> Progress {
        lock(&self.progress).clone()
    }
}

fn lock(progress: &Mutex<Progress>) -> MutexGuard<'_, Progress> {
    progress.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Progress {
    /// Takes in a report. Returns whether it is time to wake the app and show the progress.
    fn update(&mut self, report: Report, elapsed: Duration) -> bool {
        match report {
            Report::Began { frames, resumed } => {
                self.frames = frames;
                self.resumed = resumed;
                self.done = resumed;
            }
            Report::Padded(size) => self.padded = Some(size),
            Report::Warning(warning) => self.warning = Some(warning),
            Report::Note(note) => self.notes.push(note),
            Report::Reference(_) => {}
            Report::Frame => {
                self.done += 1;
                self.time_left =
                    Some(elapsed.mul_f64((self.frames - self.done) as f64 / (self.done - self.resumed) as f64));
            }
        }
        let is_due = elapsed >= self.shown_at + WAKE_EVERY;
        if is_due {
            self.shown_at = elapsed;
        }
        is_due
    }
}

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<View, VideoSize>();
    app.add_message::<RecordVideo>().add_systems(Update, (begin, finish).in_set(Phase::Render));
}

fn begin(
    mut requests: MessageReader<RecordVideo>,
    active: Single<(SceneParts, &VideoSize), With<Active>>,
    waker: Res<Waker>,
    devices: Res<Devices>,
    mut commands: Commands,
) {
    let (parts, size) = active.into_inner();
    for RecordVideo(path) in requests.read() {
        let scene = Scene { size: size.0, ..parts.scene() };
        let request = RecordingRequest {
            path: path.clone(),
            scene,
            fractal: parts.fractal.0.clone(),
            device: devices.for_file(),
        };
        commands.spawn(RecordingJob::begin(Arc::new(request), false, &waker));
    }
}

fn finish(mut recordings: Query<&mut RecordingJob>) {
    for mut recording in recordings.iter_mut().filter(|recording| recording.outcome.is_none()) {
        recording.outcome = recording.task.try_take();
    }
}
