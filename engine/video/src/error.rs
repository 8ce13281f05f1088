//! How a recording can fail.

use std::path::{Path, PathBuf};

use cardioid_scene::Error;

#[derive(Debug, thiserror::Error)]
pub enum RecordingError {
    #[error(transparent)]
    Render(#[from] Error),
    #[error("cannot write {}: {reason}", path.display())]
    Output { path: PathBuf, reason: String },
    #[error("the scene or its settings have changed since the interrupted recording in {}", .0.display())]
    SceneChanged(PathBuf),
    /// A failure to write that has left finished parts in the staging folder.
    #[error("{cause}\nThe finished parts are kept in {}, and recording again resumes from them", folder.display())]
    Resumable { cause: Box<Self>, folder: PathBuf },
}

impl RecordingError {
    pub(crate) fn output(path: &Path, reason: impl ToString) -> Self {
        Self::Output { path: path.into(), reason: reason.to_string() }
    }
}
