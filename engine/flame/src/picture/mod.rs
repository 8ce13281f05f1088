//! From points to pixels: counting, spreading, and tone.

mod bins;
mod density;
mod histogram;
mod spread;
mod tone;

pub use histogram::Histogram;
pub use tone::{Densities, Paint};
