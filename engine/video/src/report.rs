//! What a recording tells while it runs.

use cardioid_render::Warning;
use cardioid_scene::Size;

/// News of a [`Recording`](crate::Recording).
#[derive(Clone, Debug)]
pub enum Report {
    /// Comes before any frame, and again if some must be made anew. `resumed` of the frames were made before.
    Began { frames: u64, resumed: u64 },
    /// The format needs a larger size, so the last column or row is repeated.
    Padded(Size),
    /// Something that the user may not expect, written to follow "note:".
    Note(String),
    /// The reference orbit has this many steps so far.
    Reference(u64),
    /// One more frame is finished.
    Frame,
    /// May come for every frame.
    Warning(Warning),
}
