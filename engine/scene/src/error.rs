//! The error of scenes, and of the crates that read, draw and write them.

use std::path::{Path, PathBuf};

use cardioid_cancel::Cancelled;
use cardioid_compiler::{Diagnostic, did_you_mean};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A fault in a formula or script.
    #[error("{name}: {diagnostic}")]
    Source { name: String, diagnostic: Diagnostic },
    /// A setting that is out of range, or a name that is unknown.
    #[error("{0}")]
    Invalid(String),
    #[error("cannot read {}: {reason}", path.display())]
    Read { path: PathBuf, reason: String },
    #[error("cannot write {}: {reason}", path.display())]
    Write { path: PathBuf, reason: String },
    #[error(transparent)]
    Kernel(#[from] cardioid_kernel::KernelError),
    /// A panic, which was caught so that the program can go on.
    #[error("a bug in Cardioid stopped the {task}: {message}")]
    Panic { task: &'static str, message: String },
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// The error for a `name` that is none of the `known` names of its kind.
    pub fn unknown(kind: &str, name: &str, known: &[&str]) -> Self {
        let suggestion = did_you_mean(name, known.iter().copied());
        let hint = if suggestion.is_empty() { format!("; choose from {}", known.join(", ")) } else { suggestion };
        Self::Invalid(format!("there is no {kind} called `{name:.40}`{hint}"))
    }

    pub fn read(path: &Path, reason: impl ToString) -> Self {
        Self::Read { path: path.into(), reason: reason.to_string() }
    }

    pub fn write(path: &Path, reason: impl ToString) -> Self {
        Self::Write { path: path.into(), reason: reason.to_string() }
    }
}

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}
