//! Reads the items of a pattern, one at a time: Lua reports a malformed item only if a match gets to it.

use super::class::Class;
use super::fault::Fault;

pub(super) enum Item<'p> {
    /// A class of bytes, and how often it may repeat.
    Single(Class<'p>, Quantifier),
    /// `(`
    OpenCapture,
    /// `)`
    CloseCapture,
    /// `()`
    PositionCapture,
    /// `%1`, with its number.
    BackReference(usize),
    /// `%bxy`
    Balanced { open: u8, close: u8 },
    /// `%f[set]`
    Frontier(Class<'p>),
    /// `$` at the pattern's end.
    EndAnchor,
}

#[derive(Clone, Copy)]
pub(super) enum Quantifier {
    One,
    /// `?`
    Optional,
    /// `*` or `+`
    Greedy {
        least: usize,
    },
    /// `-`
    Lazy,
}

impl<'p> Item<'p> {
    /// The first item of `pattern`, if it has any, and the rest of the pattern.
    #[inline(always)]
    pub(super) fn read(pattern: &'p [u8]) -> Result<Option<(Self, &'p [u8])>, Fault> {
        Ok(Some(match pattern {
            [] => return Ok(None),
            [b'$'] => (Self::EndAnchor, &[]),
            [b'(', b')', rest @ ..] => (Self::PositionCapture, rest),
            [b'(', rest @ ..] => (Self::OpenCapture, rest),
            [b')', rest @ ..] => (Self::CloseCapture, rest),
            [b'%'] => return Err(Fault::pattern("malformed pattern (ends with '%')")),
            [b'%', b'b', open, close, rest @ ..] => (Self::Balanced { open: *open, close: *close }, rest),
            [b'%', b'b', ..] => return Err(Fault::pattern("malformed pattern (missing arguments to '%b')")),
            [b'%', b'f', b'[', rest @ ..] => {
                let (set, rest) = Class::read_set(rest)?;
                (Self::Frontier(set), rest)
            }
            [b'%', b'f', ..] => return Err(Fault::pattern("missing '[' after '%f' in pattern")),
            [b'%', digit @ b'0'..=b'9', rest @ ..] => (Self::BackReference(usize::from(digit - b'0')), rest),
            [b'%', letter, rest @ ..] => Self::quantified(Class::Escape(*letter), rest),
            [b'[', rest @ ..] => {
                let (set, rest) = Class::read_set(rest)?;
                Self::quantified(set, rest)
            }
            [b'.', rest @ ..] => Self::quantified(Class::Any, rest),
            [byte, rest @ ..] => Self::quantified(Class::Literal(*byte), rest),
        }))
    }

    #[inline(always)]
    fn quantified(class: Class<'p>, after_class: &'p [u8]) -> (Self, &'p [u8]) {
        let (quantifier, rest) = match after_class {
            [b'?', rest @ ..] => (Quantifier::Optional, rest),
            [b'*', rest @ ..] => (Quantifier::Greedy { least: 0 }, rest),
            [b'+', rest @ ..] => (Quantifier::Greedy { least: 1 }, rest),
            [b'-', rest @ ..] => (Quantifier::Lazy, rest),
            rest => (Quantifier::One, rest),
        };
        (Self::Single(class, quantifier), rest)
    }
}
