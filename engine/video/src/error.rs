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
    #[error("the interrupted recording in {} was encoded with `{earlier}`, and this one would be with `{now}`; \
         resuming needs the same ffmpeg codecs, encoder and CRF", folder.display())]
    EncoderChanged { folder: PathBuf, earlier: String, now: String },
    /// A failure to write that has left finished parts in the staging folder.
    #[error("{cause}\nThe finished parts are kept in {}, and recording again resumes from them", folder.display())]
    Resumable { cause: Box<Self>, folder: PathBuf },
}

impl RecordingError {
    /// Whether throwing away an interrupted recording would get past this error.
    pub fn is_cured_by_restart(&self) -> bool {
        matches!(self, Self::SceneChanged(_) | Self::EncoderChanged { .. })
    }

    pub(crate) fn output(path: &Path, reason: impl ToString) -> Self {
        Self::Output { path: path.into(), reason: reason.to_string() }
    }
}
