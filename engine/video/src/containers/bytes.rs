//! What the readers of nested, sized elements share.

use std::io::{self, Read};

pub(super) fn read_bytes<const N: usize>(file: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// Where something of this `size` ends, which must be within its parent.
pub(super) fn end_within(start: u64, size: u64, parent_end: u64) -> io::Result<u64> {
    start.checked_add(size).filter(|&end| end <= parent_end).ok_or_else(|| io::ErrorKind::UnexpectedEof.into())
}
