//! Big floats: binary floats of any precision, over dashu's integers.

mod float;
mod functions;

pub use float::Big;
