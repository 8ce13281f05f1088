//! Reads text files, within a limit on their size.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use cardioid_scene::{Error, limits};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Opens a file for reading. Pipes and devices are refused, since they may never end.
pub fn open_regular(path: &Path) -> Result<File, Error> {
    match path.metadata() {
        Ok(metadata) if !metadata.is_file() => Err(Error::read(path, "it is not an ordinary file")),
        _ => File::open(path).map_err(|error| Error::read(path, error)),
    }
}

/// Reads a text file in any of the encodings that editors save, with any kind of line ending.
pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    let mut bytes = Vec::new();
    let mut file = open_regular(path)?.take(limits::TEXT_FILE_BYTES + 1);
    let length = file.read_to_end(&mut bytes).map_err(|error| Error::read(path, error))?;
    if length as u64 > limits::TEXT_FILE_BYTES {
        return Err(Error::read(path, format!("it is larger than the limit of {} MB", limits::TEXT_FILE_BYTES >> 20)));
    }
    // A byte-order mark overrides the guess.
    let (text, _, is_damaged) = guess_encoding(&bytes).decode(&bytes);
    if is_damaged || text.contains('\0') {
        return Err(Error::read(path, "it is not text, or it is damaged"));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Our files begin with an ASCII character, which in UTF-16 has one zero byte.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
