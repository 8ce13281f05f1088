//! Keeps what a script prints.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MAX_LINES: usize = 200;
const MAX_CHARACTERS: usize = 400;

/// The first lines that a script prints, from any thread. Clones share them.
#[derive(Clone, Debug, Default)]
pub struct Console {
    lines: Arc<Mutex<Vec<String>>>,
    /// How many of the lines [`Self::take_new_lines`] has handed out.
    taken: Arc<AtomicUsize>,
}

impl Console {
    pub(crate) fn print(&self, line: &str) {
        let mut lines = self.lock();
        match lines.len() {
            ..MAX_LINES => lines.push(format!("{line:.MAX_CHARACTERS$}")),
            MAX_LINES => lines.push(format!("(only the first {MAX_LINES} lines are kept)")),
            _ => {}
        }
    }

    pub fn lines(&self) -> Vec<String> {
        self.lock().clone()
    }

    /// The lines since the last call.
    pub fn take_new_lines(&self) -> Vec<String> {
        let lines = self.lock();
        lines[self.taken.swap(lines.len(), Ordering::Relaxed)..].to_vec()
    }

    fn lock(&self) -> MutexGuard<'_, Vec<String>> {
        self.lines.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What was printed is no part of the value that holds a console.
impl PartialEq for Console {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
