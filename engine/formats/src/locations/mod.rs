//! The location files of other programs. Each has a folder or file here with its parser, and a writer if it has one.

mod classics;
mod conversion;
mod folded_power;
pub(crate) mod fractint;
pub(crate) mod fraktaler;
pub(crate) mod kalles;
pub(crate) mod xaos;
