//! The number types that let a view go deeper than `f64` can.

mod big;
mod decimal;
mod point;
mod wide;

pub use big::Big;
pub use decimal::{Decimal, NumberError};
pub use point::{Offset, Point};
pub use wide::{Wide, length};
