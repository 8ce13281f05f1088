//! Lets a GPU take orbits most of their way, in `f32`. The CPU takes the last step of each, and any
//! that the GPU cannot be trusted with, so a tile is finished in the same way whichever drew it.

pub(crate) mod device;
pub(crate) mod plan;
pub(crate) mod selection;
pub(crate) mod view;
