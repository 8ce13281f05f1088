//! Makes zoom paths from scenes, and plays them back as scenes.

mod capture;
mod default_path;
mod flame_paths;
mod playback;

pub use playback::Timeline;
