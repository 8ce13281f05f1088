//! A GIF, whose decoder fails unless it reaches the trailer.

use std::io::{self, Read};

pub(super) fn count_frames(file: &mut impl Read) -> io::Result<u64> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    options.set_memory_limit(gif::MemoryLimit::Unlimited);
    let mut decoder = options.read_info(file).map_err(io::Error::other)?;
    let mut frames = 0;
    while decoder.read_next_frame().map_err(io::Error::other)?.is_some() {
        frames += 1;
    }
    Ok(frames)
}
