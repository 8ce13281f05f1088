//! Renders a scene to a picture file. Tiles are drawn a strip at a time, turned into the format's bytes, and streamed
//! to an encoder: PNG, JPEG or OpenEXR, with the counts beside them as a NumPy array.

mod encoders;
mod export;
mod npy;

pub use encoders::Format;
pub use export::Export;
