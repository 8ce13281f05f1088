//! Cuts Lua into tokens, which is enough to tell its code from its comments and text.

use std::ops::Range;

/// The global functions for scripts, besides the mathematical ones.
pub(crate) const API: [&str; 6] = ["complex", "derivative", "escapes", "formula", "param", "print"];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TokenClass {
    Comment,
    Text,
    Number,
    Name,
    /// A comparison operator, `..`, or any one character.
    Other,
}

/// The tokens of `source`, which cover all of it.
pub(crate) fn scan(source: &str) -> impl Iterator<Item = (Range<usize>, TokenClass)> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (length, class) = first_token(source.get(start..).filter(|rest| !rest.is_empty())?);
        start += length;
        Some((start - length..start, class))
    })
}

/// The names in `source`, and the contents of its strings.
pub(super) fn words(source: &str) -> impl Iterator<Item = &str> {
    let words = scan(source).filter(|(_, class)| matches!(class, TokenClass::Name | TokenClass::Text));
    words.map(|(span, _)| source[span].trim_matches(['"', '\'']))
}

/// The length in bytes and the class of the token at the start of `text`.
fn first_token(text: &str) -> (usize, TokenClass) {
    if let Some(comment) = text.strip_prefix("--") {
        let length = long_bracket_length(comment).or(comment.find(['\n', '\r'])).unwrap_or(comment.len());
        return ("--".len() + length, TokenClass::Comment);
    }
    let length_while = |belongs: fn(u8, u8) -> bool| {
        1 + text.as_bytes().array_windows().take_while(|&&[last, next]| belongs(last, next)).count()
    };
    match text.as_bytes() {
        [b'=' | b'~' | b'<' | b'>', b'=', ..] | [b'.', b'.', ..] => (2, TokenClass::Other),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let belongs = |last, next| matches!((last, next), (b'e' | b'E', b'+' | b'-') | (_, b'.')) || is_name(next);
            (length_while(belongs), TokenClass::Number)
        }
        [first, ..] if is_name(*first) => (length_while(|_, next| is_name(next)), TokenClass::Name),
        [b'"' | b'\'', ..] => (quoted_length(text.as_bytes()), TokenClass::Text),
        _ => match long_bracket_length(text) {
            Some(length) => (length, TokenClass::Text),
            None => (text.chars().next().map_or(0, char::len_utf8), TokenClass::Other),
        },
    }
}

/// The length of the string that `text` starts with, quotes included. One that is never closed takes all of `text`.
fn quoted_length(text: &[u8]) -> usize {
    let mut is_escaped = false;
    for (index, &byte) in text.iter().enumerate().skip(1) {
        if byte == text[0] && !is_escaped {
            return index + 1;
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    text.len()
}

fn is_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The length of the `[==[ … ]==]` that `text` starts with, if it does.
fn long_bracket_length(text: &str) -> Option<usize> {
    let after_bracket = text.strip_prefix('[')?;
    let level = after_bracket.len() - after_bracket.trim_start_matches('=').len();
    let inside = after_bracket[level..].strip_prefix('[')?;
    let close = format!("]{}]", "=".repeat(level));
    Some(inside.find(&close).map_or(text.len(), |end| end + 2 * close.len()))
}
