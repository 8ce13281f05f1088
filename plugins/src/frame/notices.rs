//! Messages for the user, which the panels show over the picture.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;
use cardioid_scene::Error;

use super::background::Waker;
use super::panics::catch_panic;

const FLASH: Duration = Duration::from_millis(2500);

/// Messages over the picture. Any thread can post one.
#[derive(Resource, Clone)]
pub(crate) struct Notices {
    board: Arc<Mutex<Board>>,
    waker: Waker,
}

#[derive(Default)]
struct Board {
    messages: Vec<String>,
    /// A passing message, and the time at which it goes.
    flash: Option<(&'static str, Instant)>,
}

impl FromWorld for Notices {
    fn from_world(world: &mut World) -> Self {
        Self { board: default(), waker: world.resource::<Waker>().clone() }
    }
}

impl Notices {
    /// Shows a message until the user closes it.
    pub(crate) fn post(&self, message: impl ToString) {
        let message = message.to_string();
        let mut board = self.board();
        if !board.messages.contains(&message) {
            debug!("notice {message}");
            board.messages.push(message);
            self.waker.wake();
        }
    }

    /// The value of `result`. An error is posted instead.
    pub(crate) fn report<T>(&self, result: Result<T, impl ToString>) -> Option<T> {
        result.map_err(|error| self.post(error)).ok()
    }

    /// Runs `work` here, and posts its error or its panic.
    pub(crate) fn attempt(&self, task: &'static str, work: impl FnOnce() -> Result<(), Error>) {
        match catch_panic(task, work) {
            Ok(()) | Err(Error::Cancelled) => {}
            Err(error) => self.post(error),
        }
    }

    /// Runs `work` in the background and posts its error or panic, for work whose result no one waits for.
    pub(crate) fn spawn(&self, task: &'static str, work: impl FnOnce() -> Result<(), Error> + Send + 'static) {
        let notices = self.clone();
        AsyncComputeTaskPool::get().spawn(async move { notices.attempt(task, work) }).detach();
    }

    /// Confirms something for a moment.
    pub(crate) fn flash(&self, message: &'static str) {
        self.board().flash = Some((message, Instant::now() + FLASH));
        let waker = self.waker.clone();
        std::thread::spawn(move || {
            waker.wake();
            std::thread::sleep(FLASH);
            waker.wake();
        });
    }

    pub(crate) fn flashing(&self) -> Option<&'static str> {
        self.board().flash.filter(|&(_, end)| Instant::now() < end).map(|(message, _)| message)
    }

    /// Visits each message, and removes those for which `keep` is false.
    pub(crate) fn retain(&self, keep: impl FnMut(&String) -> bool) {
        self.board().messages.retain(keep);
    }

    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
