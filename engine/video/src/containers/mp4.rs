//! An MP4 with one track of H.264: nested boxes, each with its size and a name of four letters.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use super::bytes::{end_within, read_bytes};

/// The boxes that lead to the table of sample sizes.
const SAMPLE_SIZES: [&[u8; 4]; 6] = [b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsz"];

/// The mp4 crate begins the data with this empty box, which a size of 64 bits would take the place of.
const SIZE_PLACEHOLDER: &[u8; 8] = b"\0\0\0\x08wide";

/// The index and the data must agree.
pub(super) fn count_frames(file: &mut (impl Read + Seek), length: u64) -> io::Result<u64> {
    let mut table = 0..length;
    for name in SAMPLE_SIZES {
        table = find_box(file, table, name)?;
    }
    // A version and a common size come before the count.
    file.seek(SeekFrom::Start(table.start + 8))?;
    let indexed = u64::from(u32::from_be_bytes(read_bytes(file)?));
    let data = find_box(file, 0..length, b"mdat")?;
    let stored = count_pictures(file, data)?;
    if stored != indexed {
        return Err(io::Error::other(format!("its index lists {indexed} frames, and it holds {stored}")));
    }
    Ok(stored)
}

/// Whether a NAL unit of H.264 is the first slice of a picture.
pub(crate) fn begins_picture(unit: &[u8]) -> bool {
    // Slices are of types 1 and 5. The next bit is set when the slice begins at macroblock 0.
    matches!(unit, [header, next, ..] if matches!(header & 31, 1 | 5) && next & 0x80 != 0)
}

/// The contents of a box among those that fill `parent`.
fn find_box(file: &mut (impl Read + Seek), parent: Range<u64>, wanted: &[u8; 4]) -> io::Result<Range<u64>> {
    let mut found = None;
    let mut start = parent.start;
    while start < parent.end {
        file.seek(SeekFrom::Start(start))?;
        let short_size = u32::from_be_bytes(read_bytes(file)?);
        let name: [u8; 4] = read_bytes(file)?;
        let (header, size) = match short_size {
            1 => (16, u64::from_be_bytes(read_bytes(file)?)),
            size => (8, size.into()),
        };
        // A muxer leaves the size at 0 until the box is complete.
        if size < header {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let end = end_within(start, size, parent.end)?;
        if name == *wanted {
            found = Some(start + header..end);
        }
        start = end;
    }
    found.ok_or_else(|| io::Error::other(format!("it has no `{}` box", wanted.escape_ascii())))
}

/// `data` must be filled with NAL units, each after its length.
fn count_pictures(file: &mut (impl Read + Seek), data: Range<u64>) -> io::Result<u64> {
    let mut pictures = 0;
    file.seek(SeekFrom::Start(data.start))?;
    let has_placeholder = read_bytes(file)? == *SIZE_PLACEHOLDER;
    let mut start = data.start + if has_placeholder { SIZE_PLACEHOLDER.len() as u64 } else { 0 };
    while start < data.end {
        file.seek(SeekFrom::Start(start))?;
        let size = u32::from_be_bytes(read_bytes(file)?);
        if size == 0 {
            return Err(io::Error::other("it has a gap"));
        }
        start = end_within(start + 4, size.into(), data.end)?;
        pictures += u64::from(size >= 2 && begins_picture(&read_bytes::<2>(file)?));
    }
    Ok(pictures)
}
