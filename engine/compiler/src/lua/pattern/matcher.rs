//! A backtracking matcher that pays for each step from a [`Budget`].

use std::ops::Range;

use super::budget::Budget;
use super::class::Class;
use super::fault::Fault;
use super::item::{Item, Quantifier};
use crate::lua::watchdog::Watchdog;

/// Lua's own limit on nested choices and captures. It also keeps the recursion within the stack.
const MAX_DEPTH: usize = 200;
/// Lua's own limit.
const MAX_CAPTURES: usize = 32;

/// What a capture holds once the match is over.
pub(super) enum Captured<'m> {
    Text(&'m [u8]),
    /// Counted from 1, as in Lua.
    Position(usize),
}

#[derive(Clone, Copy)]
enum Capture {
    Open { start: usize },
    Closed { start: usize, end: usize },
    Position(usize),
}

/// Where a match ends, if there is one.
type Outcome = Result<Option<usize>, Fault>;

pub(super) struct Matcher<'m> {
    pub(super) subject: &'m [u8],
    pub(super) budget: Budget<'m>,
    /// Less its anchor.
    pattern: &'m [u8],
    is_anchored: bool,
    captures: Vec<Capture>,
}

impl<'m> Matcher<'m> {
    /// `can_anchor` is false for `gmatch`, which takes a leading `^` as a literal.
    pub(super) fn new(subject: &'m [u8], pattern: &'m [u8], can_anchor: bool, watchdog: &'m Watchdog) -> Self {
        let is_anchored = can_anchor && pattern.starts_with(b"^");
        Self {
            subject,
            budget: Budget::new(watchdog, subject, pattern),
            pattern: &pattern[usize::from(is_anchored)..],
            is_anchored,
            captures: Vec::new(),
        }
    }

    /// The first match at or after `from`. If `follows_match`, an earlier match ended at `from`: then
    /// an empty match there does not count, and an anchored pattern has had its turn.
    pub(super) fn search(&mut self, from: usize, follows_match: bool) -> Result<Option<Range<usize>>, Fault> {
        if self.is_anchored && follows_match {
            return Ok(None);
        }
        for start in from..=self.subject.len() {
            self.captures.clear();
            match self.match_rest(self.pattern, start, 1)? {
                Some(end) if !(follows_match && end == from) => return Ok(Some(start..end)),
                _ if self.is_anchored => break,
                _ => {}
            }
        }
        Ok(None)
    }

    /// In the last match.
    pub(super) fn capture_count(&self) -> usize {
        self.captures.len()
    }

    /// A capture of the last match, counted from 0. In a pattern with none, the first is the `whole` match.
    pub(super) fn captured(&self, index: usize, whole: &Range<usize>) -> Result<Captured<'m>, Fault> {
        match self.captures.get(index) {
            Some(&Capture::Closed { start, end }) => Ok(Captured::Text(&self.subject[start..end])),
            Some(&Capture::Position(offset)) => Ok(Captured::Position(offset + 1)),
            Some(Capture::Open { .. }) => Err(Fault::pattern("unfinished capture")),
            None if index == 0 => Ok(Captured::Text(&self.subject[whole.clone()])),
            None => Err(invalid_capture_index(index + 1)),
        }
    }

    /// Matches all of `pattern` from the offset `at`. A failure leaves the captures as they were.
    fn match_rest(&mut self, mut pattern: &[u8], mut at: usize, depth: usize) -> Outcome {
        if depth > MAX_DEPTH {
            return Err(Fault::pattern("pattern too complex"));
        }
        let deeper = depth + 1;
        while let Some((item, rest)) = Item::read(pattern)? {
            self.budget.spend(pattern.len() - rest.len())?;
            let next = match item {
                Item::OpenCapture => return self.add_capture(Capture::Open { start: at }, rest, at, deeper),
                Item::PositionCapture => return self.add_capture(Capture::Position(at), rest, at, deeper),
                Item::CloseCapture => return self.close_capture(rest, at, deeper),
                Item::BackReference(number) => self.back_reference(number, at)?,
                Item::Balanced { open, close } => self.balanced(open, close, at)?,
                Item::Frontier(set) => self.is_frontier(set, at).then_some(at),
                Item::EndAnchor => (at == self.subject.len()).then_some(at),
                Item::Single(class, quantifier) => match (self.has(class, at), quantifier) {
                    (false, Quantifier::One | Quantifier::Greedy { least: 1 }) => None,
                    (false, _) => Some(at),
                    (true, Quantifier::One) => Some(at + 1),
                    (true, Quantifier::Optional) => match self.match_rest(rest, at + 1, deeper)? {
                        Some(end) => return Ok(Some(end)),
                        None => Some(at),
                    },
                    (true, Quantifier::Greedy { least }) => return self.greedy(class, rest, at + least, deeper),
                    (true, Quantifier::Lazy) => return self.lazy(class, rest, at, deeper),
                },
            };
            let Some(next) = next else { return Ok(None) };
            at = next;
            pattern = rest;
        }
        Ok(Some(at))
    }

    #[inline(always)]
    fn has(&self, class: Class, at: usize) -> bool {
        self.subject.get(at).is_some_and(|&byte| class.contains(byte))
    }

    fn greedy(&mut self, class: Class, rest: &[u8], shortest: usize, depth: usize) -> Outcome {
        let mut longest = shortest;
        while self.has(class, longest) {
            self.budget.spend(class.cost())?;
            longest += 1;
        }
        for at in (shortest..=longest).rev() {
            if let Some(end) = self.match_rest(rest, at, depth)? {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    fn lazy(&mut self, class: Class, rest: &[u8], mut at: usize, depth: usize) -> Outcome {
        loop {
            let end = self.match_rest(rest, at, depth)?;
            if end.is_some() || !self.has(class, at) {
                return Ok(end);
            }
            self.budget.spend(class.cost())?;
            at += 1;
        }
    }

    fn add_capture(&mut self, capture: Capture, rest: &[u8], at: usize, depth: usize) -> Outcome {
        if self.captures.len() == MAX_CAPTURES {
            return Err(Fault::pattern("too many captures"));
        }
        self.captures.push(capture);
        let end = self.match_rest(rest, at, depth)?;
        if end.is_none() {
            self.captures.pop();
        }
        Ok(end)
    }

    fn close_capture(&mut self, rest: &[u8], at: usize, depth: usize) -> Outcome {
        let innermost = self.captures.iter().enumerate().rev().find_map(|(index, capture)| match capture {
            Capture::Open { start } => Some((index, *start)),
            Capture::Closed { .. } | Capture::Position(_) => None,
        });
        let (index, start) = innermost.ok_or_else(|| Fault::pattern("invalid pattern capture"))?;
        self.captures[index] = Capture::Closed { start, end: at };
        let end = self.match_rest(rest, at, depth)?;
        if end.is_none() {
            self.captures[index] = Capture::Open { start };
        }
        Ok(end)
    }

    fn back_reference(&mut self, number: usize, at: usize) -> Outcome {
        match number.checked_sub(1).and_then(|index| self.captures.get(index)) {
            Some(&Capture::Closed { start, end }) => self.literal(&self.subject[start..end], at),
            Some(Capture::Position(_)) => Ok(None),
            Some(Capture::Open { .. }) | None => Err(invalid_capture_index(number)),
        }
    }

    /// Matches `text`, byte for byte, from the offset `at`.
    pub(super) fn literal(&mut self, text: &[u8], at: usize) -> Outcome {
        let Some(candidate) = self.subject.get(at..at + text.len()) else { return Ok(None) };
        let equal = candidate.iter().zip(text).take_while(|(left, right)| left == right).count();
        self.budget.spend(equal + 1)?;
        Ok((equal == text.len()).then_some(at + equal))
    }

    fn balanced(&mut self, open: u8, close: u8, at: usize) -> Outcome {
        if self.subject.get(at) != Some(&open) {
            return Ok(None);
        }
        let mut unclosed = 1_usize;
        for (offset, &byte) in self.subject.iter().enumerate().skip(at + 1) {
            self.budget.spend(1)?;
            // `close` comes first, so that `%b""` ends at the next quote.
            if byte == close {
                unclosed -= 1;
            } else if byte == open {
                unclosed += 1;
            }
            if unclosed == 0 {
                return Ok(Some(offset + 1));
            }
        }
        Ok(None)
    }

    /// Beyond either end, the subject counts as a zero byte.
    fn is_frontier(&self, set: Class, at: usize) -> bool {
        let before = self.subject[..at].last().copied().unwrap_or(0);
        let after = self.subject.get(at).copied().unwrap_or(0);
        !set.contains(before) && set.contains(after)
    }
}

fn invalid_capture_index(number: usize) -> Fault {
    Fault::pattern(format!("invalid capture index %{number}"))
}
