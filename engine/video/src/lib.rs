//! Records a scene's zoom path: as a video, an animated GIF or numbered pictures.

mod containers;
mod encoders;
mod frames;
mod recording;
mod staging;

pub use encoders::{EncoderChoice, Encoding};
pub use recording::{Recording, RecordingError, Report};
