use std::fs::File;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Error;

/// A file that is written beside its target, and takes that name only once it is whole.
pub(crate) struct PendingFile {
    temporary: NamedTempFile,
    /// As the user gave it.
    path: PathBuf,
    /// With links followed, so that a link stays a link.
    target: PathBuf,
}

impl PendingFile {
    pub(crate) fn create(path: &Path) -> Result<Self, Error> {
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(Error::write(path, format!("there is no folder {}", folder.display())));
        }
        let existing = target.metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Err(Error::write(path, "it is not an ordinary file"));
        }
        if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
            return Err(Error::write(path, "it is read-only"));
        }
        let create_new = |path: &Path| File::options().write(true).create_new(true).open(path);
        let temporary = tempfile::Builder::new().prefix(".cardioid-").make_in(folder, create_new);
        let temporary = temporary.map_err(|error| Error::write(path, error))?;
        if let Some(existing) = existing {
            temporary.as_file().set_permissions(existing.permissions()).map_err(|error| Error::write(path, error))?;
        }
        Ok(Self { temporary, path: path.into(), target })
    }

    pub(super) fn file(&self) -> &File {
        self.temporary.as_file()
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn commit(self) -> Result<(), Error> {
        self.temporary.persist(&self.target).map(drop).map_err(|failure| Error::write(&self.path, failure.error))
    }
}
