//! Rewrites what Lua does without asking a metamethod, so that a trace can see it.
//!
//! `a | EQUAL <= b` groups as `a == b` does, and `t[KEY(k)]` shows each key to a function.
//! `trace.lua` supplies both.

use super::tokens;

pub(super) const EQUAL: &str = "cardioid_equal_";
pub(super) const UNEQUAL: &str = "cardioid_unequal_";
pub(super) const KEY: &str = "cardioid_key_";

/// The source with its equalities and indexing rewritten. Each line stays where it was.
pub(super) fn for_trace(source: &str) -> String {
    let mut rewritten = String::with_capacity(source.len());
    for (span, _) in tokens::scan(source) {
        match &source[span] {
            "==" => rewritten.extend(["|", EQUAL, "<="]),
            "~=" => rewritten.extend(["|", UNEQUAL, "<="]),
            "[" => rewritten.extend(["[", KEY, "("]),
            "]" => rewritten.push_str(")]"),
            token => rewritten.push_str(token),
        }
    }
    rewritten
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rewrites_operators_and_leaves_text_alone() {
        let untouched = "s = \"a == \\\" ~= \" .. [==[ == ]] ]==] --[[ == \n ]] x = y <= 1 -- it's == é\n";
        assert_eq!(for_trace(&format!("{untouched}a == t[b]")), format!("{untouched}a |{EQUAL}<= t[{KEY}(b)]"));
    }
}
