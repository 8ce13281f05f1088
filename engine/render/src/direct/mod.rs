//! Direct iteration: every pixel's own orbit in `f64` vectors. Deep views and the GPU hand their pixels here to finish.

pub(crate) mod arrivals;
pub(crate) mod cycles;
pub(crate) mod finish;
mod margin;
pub(crate) mod skipping;
pub(crate) mod smoothing;
pub(crate) mod vector;
pub(crate) mod wavefront;
