//! The sizes of the boxes: chosen to suit the figure, listed, or given by a function.

use std::ops::RangeInclusive;
use std::str::FromStr;

use cardioid_numbers::Decimal;
use cardioid_scene::{Error, Expression, limits};
use num_complex::Complex64;

/// How many sizes there may be. A line through fewer points would have no error.
const SIZE_COUNTS: RangeInclusive<usize> = 3..=1000;
/// The most boxes across a figure, and the fewest. Smaller boxes say more about how it was drawn
/// than about the figure, and with larger ones, those that stick out at its edges weigh too much.
const MOST_ACROSS: f64 = 400.0;
const FEWEST_ACROSS: f64 = 16.0;
/// The least side of an automatic box, in pixels.
const SMALLEST: f64 = 2.0;
const SIZES_PER_DOUBLING: f64 = 4.0;

/// The sides of the boxes, in pixels. By default they are chosen to suit the figure.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BoxSizes(Option<Vec<u32>>);

impl BoxSizes {
    /// The values of a function of `x` at the whole numbers in a range.
    pub fn of_function(function: &str, range: RangeInclusive<i64>) -> Result<Self, Error> {
        let expression = Expression::parse_in("x", function)
            .map_err(|diagnostic| Error::Source { name: "the function".into(), diagnostic })?;
        let unknown = Complex64::new(f64::NAN, f64::NAN);
        let size = |x: i64| match expression.value((x as f64).into(), unknown) {
            size if size.is_finite() && size.im.abs() < 1e-9 => Ok(size.re),
            _ => Err(Error::Invalid(format!("the function has no real value at x = {x}"))),
        };
        Self::of_sizes(range.map(size))
    }

    /// Rounds sizes to whole pixels, and sorts them.
    fn of_sizes(sizes: impl Iterator<Item = Result<f64, Error>>) -> Result<Self, Error> {
        let whole = |size: Result<f64, Error>| {
            Ok(limits::check("a box size", size?.round() as i64, 1..=i64::from(*limits::SIDE.end()))? as u32)
        };
        let mut sizes: Vec<u32> = sizes.take(SIZE_COUNTS.end() + 1).map(whole).collect::<Result<_, Error>>()?;
        if sizes.len() <= *SIZE_COUNTS.end() {
            sizes.sort_unstable();
            sizes.dedup();
        }
        if !SIZE_COUNTS.contains(&sizes.len()) {
            let (least, most) = SIZE_COUNTS.into_inner();
            return Err(Error::Invalid(format!("it takes from {least} to {most} different box sizes")));
        }
        Ok(Self(Some(sizes)))
    }

    /// The sizes for a figure so many pixels across.
    pub(super) fn sizes(&self, across: usize) -> Result<Vec<u32>, Error> {
        if let Some(sizes) = &self.0 {
            return Ok(sizes.clone());
        }
        let smallest = (across as f64 / MOST_ACROSS).max(SMALLEST);
        let largest = (across as f64 / FEWEST_ACROSS).max(2.0 * SMALLEST);
        if across as f64 <= 4.0 * largest {
            return Err(Error::Invalid(format!("what is in view is too small to measure: {across} pixels across")));
        }
        let sizes = (0..).map(|index| (smallest * (f64::from(index) / SIZES_PER_DOUBLING).exp2()).round());
        Self::of_sizes(sizes.take_while(|&size| size <= largest).map(Ok))?.sizes(across)
    }
}

/// `auto`, a list such as `2, 4, 8`, or a function and a range such as `2^x for 1..6`.
impl FromStr for BoxSizes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let misread = || Error::Invalid("write the sizes as `auto`, like `2,4,8,16`, or like `2^x for 1..6`".into());
        let number = |text: &str| text.parse::<Decimal>().map_err(|_| misread());
        let text = text.trim().to_lowercase();
        if let Some((function, range)) = text.split_once(" for ") {
            let (first, last) = range.trim_start_matches(['x', '=', ' ']).split_once("..").ok_or_else(misread)?;
            let whole = |text: &str| number(text)?.to_i64().ok_or_else(misread);
            return Self::of_function(function, whole(first)?..=whole(last)?);
        } else if text == "auto" {
            return Ok(Self::default());
        }
        let words = text.split(|mark: char| mark == ',' || mark == ';' || mark.is_whitespace());
        Self::of_sizes(words.filter(|word| !word.is_empty()).map(|word| Ok(number(word)?.to_f64())))
    }
}
