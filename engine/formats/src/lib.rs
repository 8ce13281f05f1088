//! Reads and writes scenes, scripts, palettes, and other programs' locations and flames.
//!
//! [`open`] decodes a file's text, parses it with the reader for its name, validates the scene and compiles its
//! fractal. [`save`] goes the other way. Every file that Cardioid writes goes through [`Output`].

mod flames;
pub mod folders;
mod kept;
mod kinds;
mod locations;
mod opening;
mod output;
mod pack;
pub mod palettes;
mod png;
mod text;

pub use self::kept::Kept;
pub use self::kinds::{by_ending, can_open, can_save, read_script, save};
pub use self::locations::Location;
pub use self::opening::{Opened, open};
pub use self::output::{Output, PendingFile, discard_pending_files, write_bytes, write_text};
pub use self::pack::Pack;
pub use self::png::{SCENE_KEYWORD, has_scene, read_pixels};
pub use self::text::open_regular;
