//! Exact decimal numbers of any length.

mod number;
mod text;

pub use number::Decimal;
pub use text::NumberError;
