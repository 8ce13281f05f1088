//! Sorts the words of a script for an editor to colour. Text with faults in it is sorted all the same.

use std::ops::Range;

use crate::Function;
use crate::expression::{Dialect, Kind, scan};
use crate::lua::tokens::{self, API, Class};

const LUA_KEYWORDS: &str =
    "and break do else elseif end for function goto if in local not or repeat return then until while";
const LUA_LIBRARY: &str = "math string table ipairs pairs";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Highlight {
    Keyword,
    Function,
    Constant,
    Text,
    Comment,
}

/// Ranges of bytes, in order.
pub fn highlight_lua(source: &str) -> Vec<(Range<usize>, Highlight)> {
    let sort = |(span, class): (Range<usize>, Class)| {
        let is_in = |words: &str| words.split(' ').any(|word| *word == source[span.clone()]);
        let highlight = match class {
            Class::Comment => Highlight::Comment,
            Class::Text => Highlight::Text,
            Class::Number => Highlight::Constant,
            Class::Name if is_in(LUA_KEYWORDS) => Highlight::Keyword,
            Class::Name if is_in("true false nil pi") => Highlight::Constant,
            Class::Name
                if is_in(LUA_LIBRARY)
                    || API.into_iter().any(is_in)
                    || Function::named(&source[span.clone()]).is_some() =>
            {
                Highlight::Function
            }
            Class::Name | Class::Other => return None,
        };
        Some((span, highlight))
    };
    tokens::scan(source).filter_map(sort).collect()
}

/// It serves for formulas too.
pub fn highlight_cdscript(source: &str) -> Vec<(Range<usize>, Highlight)> {
    let sort = |kind| match kind {
        Kind::Comment => Some(Highlight::Comment),
        Kind::Keyword(_) => Some(Highlight::Keyword),
        Kind::Number(_) | Kind::Superscript(_) => Some(Highlight::Constant),
        Kind::Name(name) if name == "i" || name == "pi" => Some(Highlight::Constant),
        Kind::Name(name) => Function::named(&name).map(|_| Highlight::Function),
        _ => None,
    };
    scan(source, Dialect::CdScript).filter_map(|(span, kind)| Some((span, sort(kind.ok()?)?))).collect()
}
