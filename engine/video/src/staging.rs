//! The staging folder beside a recording's output, where its parts wait until it is complete.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process;

use cardioid_formats::write_text;

use crate::error::RecordingError;

/// Says what is being recorded.
const DESCRIPTION: &str = "recording.txt";
/// Ends the description, so that one which was cut short is not taken for that of another scene.
const LAST_LINE: &str = "# end\n";
/// Locked for as long as the recording goes on. It is empty, since Windows lets no one else read a locked file.
const LOCK: &str = "recording.lock";
const RECEIPT_PREFIX: &str = "done-";
const SCRATCH_PREFIX: &str = "unfinished-";

/// A finished part has a receipt here, which holds a checksum of the description and of the part's files.
pub(crate) struct Staging {
    folder: PathBuf,
    description: String,
    lock: File,
}

/// What a part's receipt says of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PartState {
    Unmade,
    /// Its files have changed or gone since it was finished.
    Damaged,
    Finished,
}

/// A name in the folder for a file that is being written. The ffmpeg of a killed recording may still write its own.
pub(crate) fn scratch_name(extension: &str) -> String {
    format!("{SCRATCH_PREFIX}{}.{extension}", process::id())
}

impl Staging {
    /// Takes up the recording in `folder` if it has the same `description`, and otherwise begins one.
    pub(crate) fn open(folder: PathBuf, description: &str, restarts: bool) -> Result<Self, RecordingError> {
        let lock = lock(&folder).map_err(|error| RecordingError::output(&folder, error))?;
        let staging = Self { folder, description: format!("{description}{LAST_LINE}"), lock };
        match staging.prepare(restarts) {
            Ok(()) => Ok(staging),
            Err(error) => staging.close().and(Err(error)),
        }
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn state(&self, part: &Range<u64>, files: &[PathBuf]) -> PartState {
        match fs::read(self.receipt(part)) {
            Err(error) if error.kind() == ErrorKind::NotFound => PartState::Unmade,
            Ok(receipt) if self.checksum(files).is_ok_and(|sum| sum.as_bytes() == receipt) => PartState::Finished,
            _ => PartState::Damaged,
        }
    }

    pub(crate) fn mark_finished(&self, part: &Range<u64>, files: &[PathBuf]) -> io::Result<()> {
        let scratch = self.folder.join(scratch_name("txt"));
        fs::write(&scratch, self.checksum(files)?)?;
        fs::rename(scratch, self.receipt(part))
    }

    /// Ends a recording that is not complete. Says whether the folder stays, which it does if it has finished parts.
    pub(crate) fn close(self) -> Result<bool, RecordingError> {
        if !self.has_receipts()? {
            return self.remove().map(|()| false);
        }
        self.remove_files(|name| name.starts_with(SCRATCH_PREFIX)).map(|()| true)
    }

    pub(crate) fn remove(self) -> Result<(), RecordingError> {
        drop(self.lock);
        fs::remove_dir_all(&self.folder).map_err(|error| RecordingError::output(&self.folder, error))
    }

    fn prepare(&self, restarts: bool) -> Result<(), RecordingError> {
        let path = self.folder.join(DESCRIPTION);
        let earlier = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            read => read.map_err(|error| RecordingError::output(&path, error))?,
        };
        // A description that is missing or cut short does no harm: the receipts show whose the parts are.
        let may_be_same = self.description.as_bytes().starts_with(&earlier);
        if restarts || !self.has_receipts()? {
            self.remove_files(|name| name != LOCK)?;
        } else if may_be_same {
            self.remove_files(|name| name.starts_with(SCRATCH_PREFIX))?;
        } else {
            return Err(self.mismatch(&String::from_utf8_lossy(&earlier)));
        }
        if earlier != self.description.as_bytes() || !path.exists() {
            write_text(&path, &self.description)?;
        }
        Ok(())
    }

    /// The error for an `earlier` description that is not this one.
    fn mismatch(&self, earlier: &str) -> RecordingError {
        let folder = self.folder.clone();
        match (split_encoder(earlier), split_encoder(&self.description)) {
            (Some((earlier, earlier_rest)), Some((now, rest))) if earlier_rest == rest => {
                RecordingError::EncoderChanged { folder, earlier: format!("{earlier:.200}"), now: now.into() }
            }
            _ => RecordingError::SceneChanged(folder),
        }
    }

    fn receipt(&self, part: &Range<u64>) -> PathBuf {
        self.folder.join(format!("{RECEIPT_PREFIX}{}", part.start))
    }

    fn checksum(&self, files: &[PathBuf]) -> io::Result<String> {
        let mut crc = crc32fast::Hasher::new();
        crc.update(self.description.as_bytes());
        let mut length = 0;
        for path in files {
            let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
            while let bytes @ [_, ..] = reader.fill_buf()? {
                let count = bytes.len();
                crc.update(bytes);
                reader.consume(count);
                length += count as u64;
            }
        }
        Ok(format!("{length} bytes, CRC-32 {:08x}\n", crc.finalize()))
    }

    fn has_receipts(&self) -> Result<bool, RecordingError> {
        Ok(!self.files(|name| name.starts_with(RECEIPT_PREFIX))?.is_empty())
    }

    fn remove_files(&self, is_meant: impl Fn(&str) -> bool) -> Result<(), RecordingError> {
        for path in self.files(is_meant)? {
            fs::remove_file(&path).map_err(|error| RecordingError::output(&path, error))?;
        }
        Ok(())
    }

    fn files(&self, is_meant: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>, RecordingError> {
        let entries = self.folder.read_dir().and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let entries = entries.map_err(|error| RecordingError::output(&self.folder, error))?;
        let meant = entries.iter().filter(|entry| is_meant(&entry.file_name().to_string_lossy()));
        Ok(meant.map(|entry| entry.path()).collect())
    }
}

/// A description's encoder settings, and the text before and after them. They end its first line, after five words.
fn split_encoder(description: &str) -> Option<(&str, [&str; 2])> {
    let (first_line, scene) = description.split_once('\n')?;
    let encoder = first_line.splitn(6, ' ').nth(5)?;
    Some((encoder, [first_line.strip_suffix(encoder)?, scene]))
}

/// Locks the folder, which is made if need be.
fn lock(folder: &Path) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    let is_ours = [LOCK, DESCRIPTION].iter().any(|name| folder.join(name).exists());
    if !is_ours && folder.read_dir()?.next().is_some() {
        return Err(io::Error::other("the folder is in the way, and is not Cardioid's"));
    }
    let opened = File::options().write(true).create(true).truncate(false).open(folder.join(LOCK));
    // This removes the folder only if it is empty, as when the disk has no inode left for the lock.
    let lock = opened.inspect_err(|_| _ = fs::remove_dir(folder))?;
    // Some network file systems have no locks, and recording there is still worth doing.
    match lock.try_lock() {
        Err(fs::TryLockError::WouldBlock) => Err(io::Error::other("another recording is using it")),
        _ => Ok(lock),
    }
}
