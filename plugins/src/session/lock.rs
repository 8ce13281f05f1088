//! Gives each open window a session file of its own.

use std::fs::{File, TryLockError};
use std::path::PathBuf;

use bevy::prelude::*;
use cardioid_formats::folders::Folder;
use cardioid_scene::Error;

/// Keeps other windows from this one's file.
#[derive(Resource)]
pub(super) struct SessionLock {
    _lock: File,
}

/// The first file that no other window is using.
pub(super) fn claim() -> Result<(PathBuf, SessionLock), Error> {
    let folder = Folder::Sessions.created()?;
    let mut number = 0;
    loop {
        number += 1;
        let path = folder.join(format!("{number}.lock"));
        let lock = File::create(&path).map_err(|error| Error::write(&path, error))?;
        // Where there are no locks, windows share the first.
        if !matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
            return Ok((path.with_extension("toml"), SessionLock { _lock: lock }));
        }
    }
}
