//! The number types that let a view go deeper than `f64` can.
//!
//! | Type | What it is | What for |
//! | --- | --- | --- |
//! | [`Decimal`], [`Point`] | Exact decimals of any length | Coordinates, as they are typed and saved |
//! | [`Big`] | A big float: binary, of arbitrary precision | Reference orbits |
//! | [`FloatExp`], [`Offset`] | Floatexp: an `f64` with an extended exponent | Zooms and deltas beyond its range |

mod big;
mod decimal;
mod floatexp;
mod point;

pub use big::Big;
pub use decimal::{Decimal, NumberError};
pub use floatexp::{FloatExp, length};
pub use point::{Offset, Point};
