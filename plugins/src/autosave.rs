//! Keeps a file up to date with a value, for the settings and the session.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use cardioid_formats::Persisted;
use cardioid_scene::Error;

use crate::frame::{Background, Notices, Waker};

/// The pause after each write. It is also the most that a crash can lose.
const PAUSE: Duration = Duration::from_millis(500);

/// The pause after a write that failed, before it is tried again. Each try wakes the app.
const RETRY_PAUSE: Duration = Duration::from_secs(3);

/// Has a file follow a value, in the background.
#[derive(Resource)]
pub(crate) struct Autosave<T: Send + Sync + 'static> {
    /// The file to write. With none, nothing is written.
    file: Arc<Mutex<Option<File>>>,
    /// The value that was last read, or sent to be written.
    kept: Option<T>,
    /// A write under way, which gives whether it must be tried again.
    writing: Option<Background<bool>>,
    notices: Notices,
}

struct File {
    path: PathBuf,
    /// A fault is told once, and not at every write.
    has_failed: bool,
}

/// What an autosave needs to know in each frame.
#[derive(SystemParam)]
pub(crate) struct AutosaveContext<'w, 's> {
    exits: MessageReader<'w, 's, AppExit>,
    waker: Res<'w, Waker>,
}

impl<T: Persisted + Clone + PartialEq + Send + Sync> Autosave<T> {
    /// Opens the file, and also returns the value that it holds.
    pub(crate) fn open(path: Option<PathBuf>, notices: &Notices) -> (Self, Option<T>) {
        let read = path.as_deref().map_or(Ok(None), T::read);
        let file = Arc::new(Mutex::new(path.map(|path| File { path, has_failed: false })));
        let mut autosave = Self { file, kept: None, writing: None, notices: notices.clone() };
        match read {
            Ok(value) => autosave.kept = value,
            Err(fault) => autosave.set_aside(&fault),
        }
        let kept = autosave.kept.clone();
        (autosave, kept)
    }

    /// Moves a faulty file out of the way, and tells the user. If that fails, the file is never written.
    pub(crate) fn set_aside(&mut self, fault: &Error) {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(outcome) = file.as_ref().map(|file| T::set_aside(&file.path, fault)) else { return };
        if outcome.is_err() {
            *file = None;
        }
        self.notices.post(outcome.unwrap_or_else(|complaint| complaint));
        self.kept = None;
    }

    /// Writes the value if it has changed. Call this in every frame: `value` runs only when a write could begin.
    pub(crate) fn follow(&mut self, context: &mut AutosaveContext, value: impl FnOnce() -> T) {
        let is_last = context.exits.read().count() > 0;
        if let Some(outcome) = self.writing.as_mut().and_then(Background::try_take) {
            self.writing = None;
            if self.notices.report(outcome) == Some(true) {
                self.kept = None;
            }
        }
        if is_last {
            // Taking the file away stops an earlier value that is still on its way.
            let file = self.file.lock().unwrap_or_else(PoisonError::into_inner).take();
            if let Some(Err(error)) = file.map(|file| value().write(&file.path)) {
                error!("{error}");
            }
        } else if self.writing.is_none() {
            let value = value();
            if self.kept.as_ref() == Some(&value) {
                return;
            }
            self.kept = Some(value.clone());
            let (file, notices) = (self.file.clone(), self.notices.clone());
            self.writing = Some(Background::spawn("autosave", &context.waker, move || {
                let mut has_failed = false;
                if let Some(file) = &mut *file.lock().unwrap_or_else(PoisonError::into_inner) {
                    let outcome = value.write(&file.path);
                    has_failed = outcome.is_err();
                    let had_failed = std::mem::replace(&mut file.has_failed, has_failed);
                    if !had_failed && let Err(error) = outcome {
                        notices.post(format!("the {} will not be remembered: {error}", T::KIND));
                    }
                }
                std::thread::sleep(if has_failed { RETRY_PAUSE } else { PAUSE });
                Ok(has_failed)
            }));
        }
    }
}
