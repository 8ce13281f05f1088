//! Turns a panic in background work into an error, so that a bug costs one task and not the window.

use std::env;
use std::panic::{self, AssertUnwindSafe};
use std::sync::LazyLock;

use cardioid_scene::Error;

/// The tasks that are to panic as they begin, separated by commas. It is how tests try the window's recovery.
static DOOMED_TASKS: LazyLock<String> = LazyLock::new(|| env::var("CARDIOID_PANIC_IN").unwrap_or_default());

/// Runs `work`, and returns a panic as an error. Rayon passes a panic on to the thread that waits, so this covers
/// all that `work` hands to it.
pub(crate) fn catch_panic<T, E: From<Error>>(task: &'static str, work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
        assert!(!DOOMED_TASKS.split(',').any(|doomed| doomed == task), "CARDIOID_PANIC_IN asked for it");
        work()
    }));
    outcome.unwrap_or_else(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        let error = Error::Panic { task, message: format!("{:.300}", message.unwrap_or("it gave no reason")) };
        bevy::log::debug!("caught {error}");
        Err(error.into())
    })
}
