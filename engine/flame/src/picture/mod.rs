//! From points to pixels: counting, spreading, and tone.

mod bins;
mod develop;
mod exposure;
mod spread;
mod tone;

pub use exposure::Exposure;
pub use tone::{Densities, Paint};
