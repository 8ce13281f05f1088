//! From samples to pixels: accumulation in a histogram, density estimation, and tone mapping.

mod accumulate;
mod bins;
mod density;
mod density_filter;
mod histogram;

mod tone;

pub use histogram::Histogram;
pub use tone::{ColorSource, Densities};
