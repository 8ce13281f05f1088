//! The variations. Each is one entry in a table, and is written as a graph that becomes SIMD code.
//!
//! Their formulas are those of Draves and Reckase's paper, as flam3 3.1 and Apophysis 7X apply them. The families' files
//! hold exactly flam3's. Any other goes in `spatial::OTHERS`, so that saving for flam3 warns of it.
//! In an entry, `s` is the variation's [`Input`].

mod analytic;
mod catalog;
mod input;
mod math;
mod radial;
mod rectangular;
mod rng;
mod spatial;
mod stochastic;
mod variation;

pub(crate) use self::input::{Input, Point};
pub(crate) use self::rng::LaneRng;
pub(crate) use self::variation::Rule;
pub use self::variation::{ScriptVariation, Variation};
