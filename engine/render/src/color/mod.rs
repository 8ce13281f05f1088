//! From numbers to colours.

mod coloring;
mod painter;
mod palette;
mod rgb;
mod shades;

pub use coloring::{Coloring, Curve, Method};
pub use painter::Painter;
pub use palette::{Palette, Stop};
pub use rgb::Rgb;
pub use shades::Shades;
