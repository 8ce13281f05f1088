//! The threads that turn numbers into colours.

use std::sync::LazyLock;

use bevy::log::warn;
use rayon::ThreadPool;

/// Painting has threads of its own, so that it never queues behind a render.
static PAINTERS: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let pool = rayon::ThreadPoolBuilder::new().thread_name(|index| format!("paint {index}")).build();
    pool.inspect_err(|error| warn!("painting shares the render threads: {error}")).ok()
});

pub(super) fn on_own_threads<T: Send>(paint: impl FnOnce() -> T + Send) -> T {
    match &*PAINTERS {
        Some(pool) => pool.install(paint),
        None => paint(),
    }
}
