//! Tells when a file in one of the user's folders, or the script on show, is saved by another program.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::prelude::*;
use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use crate::frame::{Phase, Waker};

#[derive(Message)]
pub(crate) struct FileChanged(pub(crate) PathBuf);

#[derive(Resource)]
pub(crate) struct Watch {
    watcher: Mutex<notify::Result<RecommendedWatcher>>,
    shared: Arc<Mutex<Shared>>,
}

#[derive(Default)]
struct Shared {
    /// Files, and folders whose files all count.
    wanted: BTreeSet<PathBuf>,
    changed: BTreeSet<PathBuf>,
}

impl FromWorld for Watch {
    fn from_world(world: &mut World) -> Self {
        let shared = Arc::<Mutex<Shared>>::default();
        let waker = world.resource::<Waker>().clone();
        let theirs = shared.clone();
        let watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            let paths = match event {
                Ok(event) if event.kind.is_access() => return,
                Ok(event) => event.paths,
                Err(error) => return error!("a change to a file may have been missed: {error}"),
            };
            let Shared { wanted, changed } = &mut *lock(&theirs);
            for path in paths {
                if path.ancestors().take(2).any(|path| wanted.contains(path)) && changed.insert(path) {
                    waker.wake();
                }
            }
        });
        Self { watcher: watcher.into(), shared }
    }
}

impl Watch {
    /// Starts to watch `path`, a file or a folder with no links in it. The error is a message for the user.
    pub(crate) fn add(&self, path: &Path) -> Result<(), String> {
        if !lock(&self.shared).wanted.insert(path.into()) {
            return Ok(());
        }
        // Many editors save by putting a new file in the old one's place, so it is the folder that is watched.
        let folder = if path.is_dir() { path } else { path.parent().unwrap_or(path) };
        let outcome = match &mut *lock(&self.watcher) {
            Ok(watcher) => watcher.watch(folder, RecursiveMode::NonRecursive).map_err(|error| error.to_string()),
            Err(error) => Err(error.to_string()),
        };
        outcome.map_err(|reason| format!("changes to {} will not be noticed: {reason}", path.display()))
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_message::<FileChanged>().init_resource::<Watch>().add_systems(Update, announce.in_set(Phase::Input));
}

fn announce(watch: Res<Watch>, mut changes: MessageWriter<FileChanged>) {
    changes.write_batch(std::mem::take(&mut lock(&watch.shared).changed).into_iter().map(FileChanged));
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
