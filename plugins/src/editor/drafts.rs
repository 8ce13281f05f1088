//! Keeps unsaved text on disk as it is typed, so that it outlives its tab.

use std::path::PathBuf;
use std::sync::mpsc::{Sender, channel};
use std::time::SystemTime;

use bevy::prelude::*;
use cardioid_formats::folders::Folder;
use cardioid_formats::write_text;
use cardioid_scene::Error;

use crate::frame::{Notices, catch_panic};

#[derive(Resource)]
pub(crate) struct Drafts {
    /// A file and its text, or no text to remove it. One thread takes them in order.
    writes: Sender<(PathBuf, Option<String>)>,
    notices: Notices,
}

impl FromWorld for Drafts {
    fn from_world(world: &mut World) -> Self {
        let notices = world.resource::<Notices>().clone();
        let (writes, queue) = channel();
        let theirs = notices.clone();
        std::thread::spawn(move || {
            for (path, text) in queue {
                if let Err(error) = catch_panic("draft", || write_or_remove(path, text)) {
                    theirs.post(format!("unsaved text is not safe: {error}"));
                }
            }
        });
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

fn write_or_remove(path: PathBuf, text: Option<String>) -> Result<(), Error> {
    match text {
        Some(text) => Folder::Drafts.created().and_then(|_| write_text(&path, &text)),
        None if !path.exists() => Ok(()),
        None => std::fs::remove_file(&path).map_err(|error| Error::Write { path, reason: error.to_string() }),
    }
}
