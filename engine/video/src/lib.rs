//! Records a scene's zoom path: as a video, an animated GIF or numbered pictures. [`Recording::run`] has four stages:
//!
//! 1. **Render** the frames (`frames`). Runs of them share a reference orbit, and are resampled from one zoom image for
//!    each doubling of the zoom.
//! 2. **Encode** them on another thread, in parts of a few seconds (`encoders`): with the built-in H.264 or GIF
//!    encoder, through ffmpeg, or as numbered pictures.
//! 3. **Checkpoint** each finished part in a staging folder (`staging`), from which an interrupted recording resumes.
//! 4. **Join** the parts into one file. `containers` counts the frames of an MP4, WebM or GIF, to check that it is
//!    whole.

mod containers;
mod encoders;
mod error;
mod frames;
mod recording;
mod report;
mod staging;

pub use encoders::{EncoderChoice, Encoding};
pub use error::RecordingError;
pub use recording::Recording;
pub use report::Report;
