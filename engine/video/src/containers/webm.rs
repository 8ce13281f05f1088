//! A WebM with one track: nested EBML elements, each with an ID and a size.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use super::bytes::{end_within, read_bytes};

const SEGMENT: u64 = 0x1853_8067;
const CLUSTER: u64 = 0x1f43_b675;
/// Either holds one frame.
const SIMPLE_BLOCK: u64 = 0xa3;
const BLOCK_GROUP: u64 = 0xa0;

struct Element {
    id: u64,
    contents: Range<u64>,
}

pub(super) fn count_frames(file: &mut (impl Read + Seek), length: u64) -> io::Result<u64> {
    let segment = children(file, 0..length)?.into_iter().find(|element| element.id == SEGMENT);
    let segment = segment.ok_or(io::ErrorKind::UnexpectedEof)?;
    let mut frames = 0;
    for cluster in children(file, segment.contents)?.into_iter().filter(|element| element.id == CLUSTER) {
        let blocks = children(file, cluster.contents)?;
        frames += blocks.iter().filter(|block| matches!(block.id, SIMPLE_BLOCK | BLOCK_GROUP)).count() as u64;
    }
    Ok(frames)
}

/// The elements that fill `parent`. A muxer gives an unfinished one the greatest size, which does not fit.
fn children(file: &mut (impl Read + Seek), parent: Range<u64>) -> io::Result<Vec<Element>> {
    let mut elements = Vec::new();
    let mut start = parent.start;
    while start < parent.end {
        file.seek(SeekFrom::Start(start))?;
        let (id, id_length) = read_number(file)?;
        let (marked_size, size_length) = read_number(file)?;
        let size = marked_size - (1 << (7 * size_length));
        let first = start + id_length + size_length;
        start = end_within(first, size, parent.end)?;
        elements.push(Element { id, contents: first..start });
    }
    Ok(elements)
}

/// A number and its length in bytes. The place of its first set bit, which is kept, gives that length.
fn read_number(file: &mut impl Read) -> io::Result<(u64, u64)> {
    let [first] = read_bytes(file)?;
    if first == 0 {
        return Err(io::Error::other("it has a gap"));
    }
    let mut number = u64::from(first);
    for _ in 0..first.leading_zeros() {
        let [next] = read_bytes(file)?;
        number = number << 8 | u64::from(next);
    }
    Ok((number, u64::from(first.leading_zeros()) + 1))
}
