//! Writes a file in the background, with its progress and its outcome.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use bevy::prelude::*;
use cardioid_formats::can_open;
use cardioid_formats::folders::Folder;
use cardioid_scene::{Cancel, Error};

use crate::frame::{Background, Notices, Waker};
use crate::preferences::Preferences;

/// A file being made in the background. The entity stays until the user has seen how it ended.
#[derive(Component)]
pub(crate) struct SaveJob {
    pub(crate) path: PathBuf,
    pub(crate) cancel: Cancel,
    pub(crate) outcome: Option<Result<(), Error>>,
    /// How much is done. The app is woken each time that this grows.
    percent: Arc<AtomicU32>,
    task: Background<()>,
}

impl SaveJob {
    /// Starts `write`, which is given a function to report the fraction that is done.
    pub(crate) fn begin(
        path: &Path,
        waker: &Waker,
        write: impl FnOnce(&Path, &Cancel, &(dyn Fn(f32) + Sync)) -> Result<(), Error> + Send + 'static,
    ) -> Self {
        let path = path.to_owned();
        let cancel = Cancel::default();
        let percent = Arc::<AtomicU32>::default();
        let task = Background::spawn("export", waker, {
            let (path, cancel, percent, waker) = (path.clone(), cancel.clone(), percent.clone(), waker.clone());
            let progress = move |fraction: f32| {
                let reached = (fraction * 100.0) as u32;
                if percent.fetch_max(reached, Ordering::Relaxed) < reached {
                    waker.wake();
                }
            };
            move || write(&path, &cancel, &progress)
        });
        Self { path, cancel, outcome: None, percent, task }
    }

    pub(crate) fn fraction_done(&self) -> f32 {
        self.percent.load(Ordering::Relaxed) as f32 / 100.0
    }
}

pub(super) fn finish(
    mut save_jobs: Query<(Entity, &mut SaveJob)>,
    mut preferences: ResMut<Preferences>,
    notices: Res<Notices>,
    mut commands: Commands,
) {
    for (entity, mut saving) in save_jobs.iter_mut().filter(|(_, saving)| saving.outcome.is_none()) {
        saving.outcome = saving.task.try_take();
        match saving.outcome {
            Some(Ok(())) if Folder::Bookmarks.holds(&saving.path) => {
                notices.flash("Bookmarked. It is in the gallery (G).");
                commands.entity(entity).despawn();
            }
            Some(Ok(())) if can_open(&saving.path) => preferences.note_file(&saving.path),
            _ => {}
        }
    }
}
