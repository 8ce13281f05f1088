//! The number types that let a view go deeper than `f64` can.

mod big;
mod decimal;
mod floatexp;
mod point;

pub use big::Big;
pub use decimal::{Decimal, NumberError};
pub use floatexp::{FloatExp, length};
pub use point::{Offset, Point};
