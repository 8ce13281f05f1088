//! Character classes, with their meanings in the C locale.

use super::fault::Fault;

#[derive(Clone, Copy)]
pub(super) enum Class<'p> {
    /// `.`
    Any,
    Literal(u8),
    /// The byte after a `%`: the letter of a class, or else a literal.
    Escape(u8),
    /// `members` is the text between the brackets, less a leading `^`.
    Set {
        members: &'p [u8],
        is_negated: bool,
    },
}

impl<'p> Class<'p> {
    /// Reads a set from just after its `[`, and gives the rest of the pattern too.
    pub(super) fn read_set(pattern: &'p [u8]) -> Result<(Self, &'p [u8]), Fault> {
        let is_negated = pattern.starts_with(b"^");
        let body = &pattern[usize::from(is_negated)..];
        let mut length = 0;
        loop {
            match body.get(length) {
                None => return Err(Fault::pattern("malformed pattern (missing ']')")),
                // A `]` in first place is a member.
                Some(b']') if length > 0 => break,
                Some(b'%') => length += 2,
                Some(_) => length += 1,
            }
        }
        Ok((Self::Set { members: &body[..length], is_negated }, &body[length + 1..]))
    }

    /// The steps that one test of a byte takes.
    pub(super) fn cost(self) -> usize {
        match self {
            Self::Set { members, .. } => members.len(),
            Self::Any | Self::Literal(_) | Self::Escape(_) => 1,
        }
    }

    #[inline(always)]
    pub(super) fn contains(self, byte: u8) -> bool {
        match self {
            Self::Any => true,
            Self::Literal(literal) => byte == literal,
            Self::Escape(letter) => escape_contains(letter, byte),
            Self::Set { members, is_negated } => set_contains(members, byte) != is_negated,
        }
    }
}

fn escape_contains(letter: u8, byte: u8) -> bool {
    let is_member = match letter.to_ascii_lowercase() {
        b'a' => byte.is_ascii_alphabetic(),
        b'c' => byte.is_ascii_control(),
        b'd' => byte.is_ascii_digit(),
        b'g' => byte.is_ascii_graphic(),
        b'l' => byte.is_ascii_lowercase(),
        b'p' => byte.is_ascii_punctuation(),
        // Rust's white space lacks C's vertical tab.
        b's' => byte.is_ascii_whitespace() || byte == b'\x0b',
        b'u' => byte.is_ascii_uppercase(),
        b'w' => byte.is_ascii_alphanumeric(),
        b'x' => byte.is_ascii_hexdigit(),
        // Deprecated, but Lua 5.4 still has it.
        b'z' => byte == 0,
        _ => return byte == letter,
    };
    is_member != letter.is_ascii_uppercase()
}

fn set_contains(mut members: &[u8], byte: u8) -> bool {
    loop {
        let (is_member, rest) = match members {
            [] => return false,
            // In `[a-%%]` the range takes the first `%`, and Lua lets the second escape the bracket.
            [b'%'] => return byte == b']',
            [b'%', letter, rest @ ..] => (escape_contains(*letter, byte), rest),
            [low, b'-', high, rest @ ..] => ((*low..=*high).contains(&byte), rest),
            [literal, rest @ ..] => (byte == *literal, rest),
        };
        if is_member {
            return true;
        }
        members = rest;
    }
}
