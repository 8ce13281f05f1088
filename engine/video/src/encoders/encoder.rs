//! What every encoder does, and is told.

use std::ops::Range;
use std::path::{Path, PathBuf};

use cardioid_scene::{Cancel, Size};

use crate::frames::Frame;

pub(crate) type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// What every encoder is told.
pub(crate) struct Job<'a> {
    /// The staging folder.
    pub(crate) folder: &'a Path,
    pub(crate) size: Size,
    pub(crate) fps: u32,
    pub(crate) cancel: &'a Cancel,
}

/// Encodes the parts of a recording, each a range of frame numbers, and joins them.
pub(crate) trait Encoder: Sync {
    /// Parts that were made with different settings cannot be joined.
    fn settings(&self) -> String;

    fn part_files(&self, job: &Job, part: &Range<u64>) -> Vec<PathBuf>;

    /// Encodes a part's frames as they arrive. It succeeds only once all of them are counted, and on the disk.
    fn encode_part(&self, job: &Job, part: &Range<u64>, frames: &mut dyn Iterator<Item = Frame>) -> Outcome;

    /// Makes one scratch file of the parts, and counts its frames. Gives nothing if the parts are the result.
    fn join(&self, job: &Job, parts: &[Range<u64>]) -> Outcome<Option<PathBuf>>;

    /// The size that its frames will have.
    fn padded(&self, size: Size) -> Size {
        size
    }
}

pub(super) fn part_name(part: &Range<u64>, extension: &str) -> String {
    format!("part-{}.{extension}", part.start)
}

pub(crate) fn frame_count<'p>(parts: impl IntoIterator<Item = &'p Range<u64>>) -> u64 {
    parts.into_iter().map(|part| part.end - part.start).sum()
}
