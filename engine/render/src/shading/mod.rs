//! From a field's numbers to colours: measures, a scale fitted to the view, places on the palette, and paint.

mod measures;
mod painter;
mod scale;
mod shades;

pub(crate) use measures::channels_of_method;
pub use painter::Painter;
pub(crate) use scale::looks_at_view;
pub use scale::{Prepass, Scale};
pub use shades::{Sample, Shades};
