//! From a field's numbers to colours: measures, a scale fitted to the view, places on the palette, and paint.

mod measures;
pub(crate) mod painter;
pub(crate) mod prepass;
pub(crate) mod scale;
pub(crate) mod shades;
