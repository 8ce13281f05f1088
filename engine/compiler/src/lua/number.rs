//! The numbers that scripts compute with: known values and, during a trace, symbols. `operators.rs` has their
//! arithmetic.

use mlua::{Error, FromLua, Lua, Result, Value};
use num_complex::Complex64;

use crate::program::Id;

/// A number that depends on the pixel.
#[derive(Clone, Copy, Debug)]
pub(super) struct Symbol {
    pub(super) id: Id,
    /// Whether the interpreter would have one of Lua's own numbers here.
    pub(super) is_real: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Number {
    /// One of Lua's own numbers.
    Real(f64),
    Complex(Complex64),
    Symbol(Symbol),
}

/// A [`Number`] that Lua holds as userdata.
pub(super) struct Boxed(pub(super) Number);

impl Number {
    pub(super) fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Integer(integer) => Some(Self::Real(*integer as f64)),
            Value::Number(real) => Some(Self::Real(*real)),
            Value::UserData(data) => data.borrow::<Boxed>().ok().map(|boxed| boxed.0),
            _ => None,
        }
    }

    /// The number's value, unless it is a symbol.
    pub(super) fn known(self) -> Option<Complex64> {
        match self {
            Self::Real(real) => Some(real.into()),
            Self::Complex(complex) => Some(complex),
            Self::Symbol(_) => None,
        }
    }

    /// Whether this is, or stands for, one of Lua's own numbers.
    pub(super) fn is_real(self) -> bool {
        matches!(self, Self::Real(_) | Self::Symbol(Symbol { is_real: true, .. }))
    }
}

impl FromLua for Number {
    fn from_lua(value: Value, _: &Lua) -> Result<Self> {
        Self::from_value(&value).ok_or_else(|| {
            let hint = if value.is_nil() { "; is a name misspelt, or not yet given a value?" } else { "" };
            Error::runtime(format!("expected a number, got {}{hint}", describe(&value)))
        })
    }
}

/// The kind of a value, as a message would name it.
pub(super) fn describe(value: &Value) -> String {
    if value.is_nil() {
        "nil".into()
    } else if Number::from_value(value).is_some() {
        "a number".into()
    } else {
        format!("a {}", value.type_name())
    }
}
