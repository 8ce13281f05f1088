//! The one writer. Every output is written under another name, and takes its own only once it is whole and on
//! the disk, so a failure never harms the file that was there.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use cardioid_scene::Error;
use tempfile::NamedTempFile;

const TEMPORARY_PREFIX: &str = ".cardioid-";
const TEMPORARY_SUFFIX: &str = ".partial";
/// Linux follows no more links than this either.
const MAX_LINKS: usize = 40;
/// A younger temporary file may be one whose writer has yet to lock it.
const ABANDONED_AFTER: Duration = Duration::from_secs(60);

/// The temporary files that this process has open.
static TEMPORARIES: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// A name that may be written to: its folder exists, and any file of that name is ordinary and writable.
#[derive(Clone, Debug)]
pub struct Output {
    /// The path as the user gave it, for messages.
    path: PathBuf,
    /// The absolute path with links followed, so that a link stays a link.
    target: PathBuf,
}

/// A hidden file beside an [`Output`]. It is removed unless it is committed.
pub struct PendingFile {
    temporary: NamedTempFile,
    output: Output,
    _listing: Listing,
}

/// A path's place in [`TEMPORARIES`].
struct Listing(PathBuf);

impl Output {
    pub fn new(path: &Path) -> Result<Self, Error> {
        let target = resolve(path).and_then(|target| check_replaceable(&target).map(|()| target));
        Ok(Self { path: path.into(), target: target.map_err(|error| Error::write(path, error))? })
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    /// Whether `other` is a name of this file too.
    pub fn is_named(&self, other: &Path) -> bool {
        let ignores_case = cfg!(any(windows, target_os = "macos"));
        resolve(other).is_ok_and(|other| {
            other == self.target || (ignores_case && other.as_os_str().eq_ignore_ascii_case(&self.target))
        })
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Error> {
        let pending = self.begin()?;
        pending.file().write_all(bytes).map_err(|error| self.failure(error))?;
        PendingFile::commit_all([pending])
    }

    /// Moves a finished file here.
    pub fn replace_with(&self, finished: &Path) -> Result<(), Error> {
        let rename = || {
            let file = File::options().write(true).open(finished)?;
            self.pass_on_permissions(&file)?;
            sync(&file)?;
            drop(file);
            fs::rename(finished, &self.target)
        };
        match rename() {
            // The name is a link to another disk.
            Err(error) if error.kind() == ErrorKind::CrossesDevices => {
                let pending = self.begin()?;
                let copied = File::open(finished).and_then(|mut file| io::copy(&mut file, &mut pending.file()));
                copied.and_then(|_| fs::remove_file(finished)).map_err(|error| self.failure(error))?;
                PendingFile::commit_all([pending])
            }
            renamed => renamed.map_err(|error| self.failure(error)),
        }
    }

    pub fn begin(&self) -> Result<PendingFile, Error> {
        let create_new = |path: &Path| File::options().write(true).create_new(true).open(path);
        let mut temporaries = temporaries();
        let temporary = tempfile::Builder::new()
            .prefix(TEMPORARY_PREFIX)
            .suffix(TEMPORARY_SUFFIX)
            .make_in(self.folder(), create_new)
            .map_err(|error| Error::write(&self.path, format!("no file can be made in its folder: {error}")))?;
        temporaries.insert(temporary.path().into());
        drop(temporaries);
        let _listing = Listing(temporary.path().into());
        // The lock shows that the file is not abandoned. Where there are no locks, no file is taken to be.
        temporary.as_file().try_lock().ok();
        self.pass_on_permissions(temporary.as_file()).map_err(|error| self.failure(error))?;
        Ok(PendingFile { temporary, output: self.clone(), _listing })
    }

    /// Removes the temporary files that a killed process left in this folder. Those that resist are only litter.
    pub fn remove_abandoned_files(&self) {
        let Ok(entries) = self.folder().read_dir() else { return };
        for entry in entries.flatten() {
            let name = entry.file_name();
            let name = name.to_string_lossy();
            if name.starts_with(TEMPORARY_PREFIX) && name.ends_with(TEMPORARY_SUFFIX) && is_abandoned(&entry) {
                fs::remove_file(entry.path()).ok();
            }
        }
    }

    fn folder(&self) -> &Path {
        self.target.parent().unwrap_or(&self.target)
    }

    /// Gives `file` the permissions of the one that it will replace.
    fn pass_on_permissions(&self, file: &File) -> io::Result<()> {
        let Ok(old) = self.target.metadata() else { return Ok(()) };
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away, and others only to a group of their own.
            fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid()))).ok();
        }
        // A disk with fixed permissions, such as FAT, may refuse even to set the same ones.
        if file.metadata()?.permissions() == old.permissions() {
            return Ok(());
        }
        file.set_permissions(old.permissions())
    }

    fn failure(&self, error: io::Error) -> Error {
        Error::write(&self.path, error)
    }
}

impl PendingFile {
    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    pub fn path(&self) -> &Path {
        &self.output.path
    }

    /// None takes its name until all are on the disk.
    pub fn commit_all(files: impl IntoIterator<Item = Self>) -> Result<(), Error> {
        let files: Vec<Self> = files.into_iter().collect();
        for pending in &files {
            sync(pending.file()).map_err(|error| pending.output.failure(error))?;
        }
        for Self { temporary, output, _listing } in files {
            temporary.persist(&output.target).map_err(|failure| output.failure(failure.error))?;
        }
        Ok(())
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        temporaries().remove(&self.0);
    }
}

pub fn write_text(path: &Path, text: &str) -> Result<(), Error> {
    write_bytes(path, text.as_bytes())
}

/// Any file of that name stays whole until the new one is.
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    Output::new(path)?.write(bytes)
}

/// Removes every unfinished output, and lets no other begin. It is for a process that must end at once.
pub fn discard_pending_files() {
    let temporaries = temporaries();
    for path in temporaries.iter() {
        fs::remove_file(path).ok();
    }
    std::mem::forget(temporaries);
}

fn temporaries() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    TEMPORARIES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The absolute path of a file that need not exist, with all links followed.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(io::Error::other(format!("there is no folder {}", folder.display())));
        }
        let name = path.file_name().ok_or_else(|| io::Error::other("it is not an ordinary file"))?;
        match path.read_link() {
            Ok(linked) => path = folder.join(linked),
            Err(_) => return Ok(folder.canonicalize()?.join(name)),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

fn check_replaceable(target: &Path) -> io::Result<()> {
    let old = match target.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        old => old?,
    };
    if !old.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    // Renaming would get past both: it asks only about the folder.
    let is_denied = File::options().write(true).open(target).is_err_and(|e| e.kind() == ErrorKind::PermissionDenied);
    if old.permissions().readonly() || is_denied {
        return Err(io::Error::other("it is read-only"));
    }
    Ok(())
}

/// Waits for the disk. A network disk tells that it is full only now.
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => Ok(()),
        synced => synced,
    }
}

fn is_abandoned(entry: &fs::DirEntry) -> bool {
    let is_old = |file: fs::Metadata| {
        file.is_file() && file.modified().is_ok_and(|time| time.elapsed().is_ok_and(|age| age > ABANDONED_AFTER))
    };
    let is_unlocked = || File::options().write(true).open(entry.path()).is_ok_and(|file| file.try_lock().is_ok());
    entry.metadata().is_ok_and(is_old) && is_unlocked()
}
