//! From numbers to colours.

mod built_in;
mod coloring;
mod gradient;
mod method;
mod named;
mod painter;
mod palette;
mod random;
mod rgb;
mod scale;
mod shades;

pub use coloring::{Coloring, Curve, Interior, Trap, TrapShape};
pub use method::Method;
pub use painter::Painter;
pub use palette::{Bell, Blend, Palette, Stop};
pub use rgb::Rgb;
pub use scale::{Glimpse, Range, Scale};
pub use shades::{Sample, Shades};
