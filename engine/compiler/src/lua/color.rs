//! What a script's `color` is told of a pixel, and what it and `tile:paint` can answer.

use mlua::{Lua, MultiValue, Result, Table};
use num_complex::Complex64;

use super::number::Number;
use crate::Operator;

/// A field of the table that `color` is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PixelValue {
    Inside,
    Count,
    Smooth,
    Point,
    Z,
    Distance,
    Trap,
    Gaussian,
    Stripes,
    Triangle,
    Nearest,
    Period,
}

/// A colour that a script or a renderer has chosen for a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PixelColor {
    /// A place on the palette, in turns. At brightness 0 the colour is that of the inside.
    Palette {
        position: f32,
        brightness: f32,
    },
    Rgb([u8; 3]),
}

impl PixelValue {
    pub const ALL: [Self; 12] = [
        Self::Inside,
        Self::Count,
        Self::Smooth,
        Self::Point,
        Self::Z,
        Self::Distance,
        Self::Trap,
        Self::Gaussian,
        Self::Stripes,
        Self::Triangle,
        Self::Nearest,
        Self::Period,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Inside => "inside",
            Self::Count => "count",
            Self::Smooth => "smooth",
            Self::Point => "point",
            Self::Z => "z",
            Self::Distance => "distance",
            Self::Trap => "trap",
            Self::Gaussian => "gaussian",
            Self::Stripes => "stripes",
            Self::Triangle => "triangle",
            Self::Nearest => "nearest",
            Self::Period => "period",
        }
    }

    pub(super) fn is_real(self) -> bool {
        !matches!(self, Self::Point | Self::Z)
    }

    /// A random value of this field, on which a traced `color` is verified.
    pub(super) fn sample(self, random: &mut fastrand::Rng) -> Complex64 {
        match self {
            Self::Inside => f64::from(random.u8(0..4) == 0).into(),
            Self::Count => f64::from(random.u8(1..)).into(),
            Self::Period => f64::from(random.u8(0..5)).into(),
            Self::Smooth => (random.f64() * 300.0).into(),
            Self::Distance | Self::Trap | Self::Gaussian | Self::Stripes | Self::Triangle | Self::Nearest => {
                random.f64().into()
            }
            Self::Point | Self::Z => Complex64::new(random.f64() * 4.0 - 2.0, random.f64() * 4.0 - 2.0),
        }
    }
}

impl PixelColor {
    /// The colour for the number of values that a script gave, followed by those values. With none there is no colour, and
    /// the usual colouring applies.
    pub fn from_parts([given, first, second, third]: [f64; 4]) -> Option<Self> {
        match given as u8 {
            0 => None,
            3 => Some(Self::Rgb([first, second, third].map(|level| (level * 255.0).round() as u8))),
            _ => Some(Self::Palette { position: first as f32, brightness: second as f32 }),
        }
    }
}

/// The table that `color` is given, from `values` in the order of [`PixelValue::ALL`].
pub(super) fn pixel_table(lua: &Lua, values: &[Number]) -> Result<Table> {
    let table = lua.create_table_with_capacity(0, values.len())?;
    for (field, &value) in PixelValue::ALL.into_iter().zip(values) {
        match (field, value) {
            (PixelValue::Inside, _) => {
                table.raw_set(field.name(), value.compare(lua, Operator::Equal, Number::Real(1.0))?)?
            }
            (PixelValue::Count | PixelValue::Period, Number::Real(count)) => {
                table.raw_set(field.name(), count as i64)?
            }
            _ => table.raw_set(field.name(), value)?,
        }
    }
    Ok(table)
}

/// The parts for [`PixelColor::from_parts`], or what was wanted instead.
pub(super) fn ink_parts(lua: &Lua, values: MultiValue) -> std::result::Result<[Number; 4], &'static str> {
    let given = values.iter().filter(|value| values.len() > 1 || !value.is_nil());
    let numbers: Option<Vec<Number>> = given.map(|value| Number::real_part_of(lua, value)).collect();
    let [zero, one, three] = [0.0, 1.0, 3.0].map(Number::Real);
    match numbers.as_deref() {
        Some([]) => Ok([zero; 4]),
        Some(&[position]) => Ok([one, position, one, zero]),
        Some(&[position, brightness]) => Ok([one, position, brightness, zero]),
        Some(&[red, green, blue]) => Ok([three, red, green, blue]),
        _ => Err("real numbers: red, green and blue, or a place on the palette and perhaps a brightness"),
    }
}
