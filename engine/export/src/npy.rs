//! Each pixel's count, as a NumPy array.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use cardioid_formats::PendingFile;
use cardioid_scene::{Error, Size};

/// The magic string, and the version 1.0.
const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// The header is padded so that the data begins at this byte.
const DATA_START: usize = 128;
const BUFFER_BYTES: usize = 1 << 18;

/// Writes counts in NumPy's format 1.0, as little-endian `int64`, with −1 for orbits that never stop.
pub(crate) struct CountsWriter<'f> {
    writer: BufWriter<&'f File>,
    path: &'f Path,
}

impl<'f> CountsWriter<'f> {
    pub(crate) fn new(file: &'f PendingFile, size: Size) -> Result<Self, Error> {
        let description =
            format!("{{'descr': '<i8', 'fortran_order': False, 'shape': ({}, {}), }}", size.height, size.width);
        // The header's length comes before it, and a newline ends it.
        let width = DATA_START - MAGIC.len() - size_of::<u16>() - 1;
        let header = format!("{description:<width$}\n");
        let mut counts = Self { writer: BufWriter::with_capacity(BUFFER_BYTES, file.file()), path: file.path() };
        counts.put(&[MAGIC, &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat())?;
        Ok(counts)
    }

    pub(crate) fn write(&mut self, counts: &[Option<u64>]) -> Result<(), Error> {
        counts.iter().try_for_each(|count| self.put(&count.map_or(-1, u64::cast_signed).to_le_bytes()))
    }

    pub(crate) fn finish(mut self) -> Result<(), Error> {
        self.writer.flush().map_err(|error| Error::write(self.path, error))
    }

    fn put(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.writer.write_all(bytes).map_err(|error| Error::write(self.path, error))
    }
}
