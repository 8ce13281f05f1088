use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use cardioid_formats::Kept;
use cardioid_scene::Error;

use crate::frame::{Background, Notices, Waker};

/// After each write. It is also the most that a crash can lose.
const PAUSE: Duration = Duration::from_millis(500);

/// Has a file follow a value, in the background.
#[derive(Resource)]
pub(crate) struct Keeper<T: Send + Sync + 'static> {
    /// With none, nothing is written.
    file: Arc<Mutex<Option<File>>>,
    kept: Option<T>,
    writing: Option<Background<()>>,
    notices: Notices,
}

struct File {
    path: PathBuf,
    /// A fault is told once, and not at every write.
    has_failed: bool,
}

#[derive(SystemParam)]
pub(crate) struct Moment<'w, 's> {
    exits: MessageReader<'w, 's, AppExit>,
    waker: Res<'w, Waker>,
}

impl<T: Kept + Clone + PartialEq + Send + Sync> Keeper<T> {
    /// Also gives what the file holds.
    pub(crate) fn open(path: Option<PathBuf>, notices: &Notices) -> (Self, Option<T>) {
        let read = path.as_deref().map_or(Ok(None), T::read);
        let file = Arc::new(Mutex::new(path.map(|path| File { path, has_failed: false })));
        let mut keeper = Self { file, kept: None, writing: None, notices: notices.clone() };
        keeper.kept = read.map_err(|fault| keeper.set_aside(&fault)).unwrap_or_default();
        let kept = keeper.kept.clone();
        (keeper, kept)
    }

    pub(crate) fn set_aside(&mut self, fault: &Error) {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(outcome) = file.as_ref().map(|file| T::set_aside(&file.path, fault)) else { return };
        file.take_if(|_| outcome.is_err());
        self.notices.post(outcome.unwrap_or_else(|complaint| complaint));
        self.kept = None;
    }

    /// Call it in every frame. It asks for the value only when that could be written.
    pub(crate) fn follow(&mut self, moment: &mut Moment, value: impl FnOnce() -> T) {
        let is_last = moment.exits.read().count() > 0;
        if let Some(outcome) = self.writing.as_mut().and_then(Background::try_take) {
            self.writing = None;
            outcome.unwrap_or_else(|error| self.notices.post(error));
        }
        if is_last {
            // Taking the file away stops an earlier value that is still on its way.
            let file = self.file.lock().unwrap_or_else(PoisonError::into_inner).take();
            if let Some(Err(error)) = file.map(|file| value().write(&file.path)) {
                error!("{error}");
            }
        } else if self.writing.is_none()
            && let Some(value) = Some(value()).filter(|value| Some(value) != self.kept.as_ref())
        {
            self.kept = Some(value.clone());
            let (file, notices) = (self.file.clone(), self.notices.clone());
            self.writing = Some(Background::spawn("autosave", &moment.waker, move || {
                if let Some(file) = &mut *file.lock().unwrap_or_else(PoisonError::into_inner) {
                    let outcome = value.write(&file.path);
                    if let (false, Err(error)) = (std::mem::replace(&mut file.has_failed, outcome.is_err()), outcome) {
                        notices.post(format!("the {} will not be remembered: {error}", T::KIND));
                    }
                }
                std::thread::sleep(PAUSE);
                Ok(())
            }));
        }
    }
}
