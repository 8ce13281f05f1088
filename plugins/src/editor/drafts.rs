//! Keeps unsaved text on disk as it is typed, so that it outlives its tab.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, SystemTime};

use bevy::prelude::*;
use cardioid_formats::folders::Folder;
use cardioid_formats::write_text;
use cardioid_scene::Error;

use crate::frame::{Notices, catch_panic};

/// How long a write that failed waits to be tried again, as when the disk was full.
const RETRY_PAUSE: Duration = Duration::from_secs(3);

/// A file and its text, or no text to remove it.
type Write = (PathBuf, Option<String>);

#[derive(Resource)]
pub(crate) struct Drafts {
    /// One thread takes these in order.
    writes: Sender<Write>,
    notices: Notices,
}

impl FromWorld for Drafts {
    fn from_world(world: &mut World) -> Self {
        let notices = world.resource::<Notices>().clone();
        let (writes, queue) = channel();
        let theirs = notices.clone();
        std::thread::spawn(move || serve(&queue, &theirs));
        Self { writes, notices }
    }
}

impl Drafts {
    /// Drafts that never reach the disk.
    #[cfg(test)]
    pub(crate) fn discarded(notices: Notices) -> Self {
        let (writes, queue) = channel();
        std::thread::spawn(move || queue.into_iter().count());
        Self { writes, notices }
    }

    /// The path for a new draft. The names begin with the time, so they are in order and no two are alike.
    pub(super) fn new_path(&self, file_name: &str) -> Option<PathBuf> {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
        let folder = self.notices.report(Folder::Drafts.path())?;
        Some(folder.join(format!("{now}-{file_name}")))
    }

    pub(super) fn keep(&self, draft: PathBuf, text: String) {
        self.enqueue(draft, Some(text));
    }

    pub(super) fn discard(&self, draft: PathBuf) {
        self.enqueue(draft, None);
    }

    fn enqueue(&self, draft: PathBuf, text: Option<String>) {
        self.writes.send((draft, text)).expect("the thread lasts as long as the sender");
    }
}

/// Carries out writes until the app ends. Each file's last one is tried until it succeeds.
fn serve(queue: &Receiver<Write>, notices: &Notices) {
    let mut pending: HashMap<PathBuf, Option<String>> = HashMap::new();
    loop {
        let timeout = if pending.is_empty() { Duration::MAX } else { RETRY_PAUSE };
        let is_retry = match queue.recv_timeout(timeout) {
            Ok((path, text)) => {
                pending.insert(path, text);
                false
            }
            Err(RecvTimeoutError::Timeout) => true,
            Err(RecvTimeoutError::Disconnected) => return,
        };
        pending.retain(|path, text| {
            let outcome = catch_panic("draft", || write_or_remove(path, text.as_deref()));
            if !is_retry && let Err(error) = &outcome {
                notices.post(format!("unsaved text is not safe: {error}"));
            }
            outcome.is_err()
        });
    }
}

fn write_or_remove(path: &Path, text: Option<&str>) -> Result<(), Error> {
    match text {
        Some(text) => Folder::Drafts.created().and_then(|_| write_text(path, text)),
        None if !path.exists() => Ok(()),
        None => std::fs::remove_file(path).map_err(|error| Error::write(path, error)),
    }
}
