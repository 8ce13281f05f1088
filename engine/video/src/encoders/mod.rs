//! Turns frames into files. A recording is encoded in short parts, which are joined at the end,
//! so that an interrupted one loses little.

mod choice;
mod encoder;
mod ffmpeg;
mod gif;
mod h264;
mod pictures;
mod yuv;

pub(crate) use self::choice::VideoFormat;
pub use self::choice::{EncoderChoice, Encoding};
pub(crate) use self::encoder::{Encoder, Job, Outcome, frame_count};
