//! Colourings and palettes, as data.

mod built_in;
mod coloring;
mod gradient;
mod method;
mod named;
mod palette;
mod random;
mod rgb;

pub use coloring::{Coloring, Curve, Interior, Range, Trap, TrapShape};
pub use method::Method;
pub use palette::{Bell, Blend, Palette, Stop};
pub use rgb::Rgb;
