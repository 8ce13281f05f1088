//! Errors in a formula or script: a message, the place that it is about, and a kind that callers can decide by.

use std::fmt;
use std::ops::Range;

use cardioid_cancel::Cancelled;

/// Characters of the source shown on each side of a fault.
const CONTEXT: usize = 50;

/// A message about a formula or script, with the place that it is about.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub message: String,
    /// What a script printed before it failed.
    pub printed: Vec<String>,
    kind: DiagnosticKind,
    place: Option<Box<Place>>,
}

/// The cause of a [`Diagnostic`], as far as any caller decides by it. Messages are only for people.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DiagnosticKind {
    /// The work was cancelled, and the source may be sound.
    Cancelled,
    /// A parameter cannot take the value that the user gave it.
    BadArgument,
    /// A function cannot be traced, because it changes something that outlives the call.
    SideEffect,
    /// A function cannot be traced, because it uses a symbol where Lua needs one of its own numbers.
    SymbolAsValue,
    Other,
}

#[derive(Clone, Debug, PartialEq)]
struct Place {
    line: usize,
    column: Option<usize>,
    /// The place, in bytes of the source.
    span: Range<usize>,
    excerpt: String,
    /// The part to underline, in characters of the excerpt.
    underline: Range<usize>,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), printed: Vec::new(), kind: DiagnosticKind::Other, place: None }
    }

    pub(crate) fn with_kind(self, kind: DiagnosticKind) -> Self {
        Self { kind, ..self }
    }

    pub fn kind(&self) -> DiagnosticKind {
        self.kind
    }

    /// A message about the bytes `span` of `source`.
    pub(crate) fn at(source: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        let line_start = source[..span.start].rfind('\n').map_or(0, |newline| newline + 1);
        let column = source[line_start..span.start].chars().count();
        let skipped = column.saturating_sub(CONTEXT);
        let text = source[line_start..].lines().next().unwrap_or_default();
        let printable = |character: char| if character.is_control() { ' ' } else { character };
        let length = source[span.clone()].chars().count().clamp(1, CONTEXT);
        let place = Place {
            line: source[..line_start].matches('\n').count() + 1,
            column: Some(column + 1),
            span,
            excerpt: text.chars().skip(skipped).take(2 * CONTEXT).map(printable).collect(),
            underline: column - skipped..column - skipped + length,
        };
        Self { place: Some(Box::new(place)), ..Self::new(message) }
    }

    /// A message about a whole line, counted from 1.
    pub(crate) fn on_line(source: &str, line: usize, message: impl Into<String>) -> Self {
        let lines_before = line.saturating_sub(1).min(source.lines().count().saturating_sub(1));
        let start: usize = source.split_inclusive('\n').take(lines_before).map(str::len).sum();
        let text = source[start..].lines().next().unwrap_or_default().trim_end();
        let indent = text.len() - text.trim_start().len();
        let mut diagnostic = Self::at(source, start + indent..start + text.len(), message);
        if let Some(place) = &mut diagnostic.place {
            place.column = None;
            place.underline.end = place.excerpt.chars().count().max(place.underline.end);
        }
        diagnostic
    }

    /// Points at `word`, if the message is about a line that holds it.
    pub(crate) fn narrowed_to(self, source: &str, word: &str) -> Self {
        let Some(line) = self.span() else { return self };
        let is_name = |next: char| next.is_alphanumeric() || next == '_';
        let is_whole = |&start: &usize| {
            !word.starts_with(is_name)
                || !(source[..start].ends_with(is_name) || source[start + word.len()..].starts_with(is_name))
        };
        let starts = source[line.clone()].match_indices(word).map(|(start, _)| line.start + start);
        match starts.filter(is_whole).collect::<Vec<_>>()[..] {
            [start] => Self::at(source, start..start + word.len(), self.message).with_kind(self.kind),
            _ => self,
        }
    }

    /// The line, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.line)
    }

    /// The column, in characters, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.place.as_ref()?.column
    }

    /// The place, in bytes of the source. It is empty where something is missing.
    pub fn span(&self) -> Option<Range<usize>> {
        self.place.as_ref().map(|place| place.span.clone())
    }

    /// The place and the message, without the excerpt.
    pub fn headline(&self) -> String {
        match (self.line(), self.column()) {
            (Some(line), Some(column)) => format!("line {line}, column {column}: {}", self.message),
            (Some(line), None) => format!("line {line}: {}", self.message),
            _ => self.message.clone(),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.headline())?;
        let Some(place) = &self.place else { return Ok(()) };
        let (indent, carets) = (" ".repeat(place.underline.start), "^".repeat(place.underline.len()));
        write!(out, "\n  | {}\n  | {indent}{carets}", place.excerpt)
    }
}

impl std::error::Error for Diagnostic {}

impl From<Cancelled> for Diagnostic {
    fn from(cancelled: Cancelled) -> Self {
        Self::new(cancelled.to_string()).with_kind(DiagnosticKind::Cancelled)
    }
}

/// "; did you mean `name`?" for the known name nearest to `typed`, or nothing if none is near.
pub fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    if typed.len() > 2 * CONTEXT {
        return String::new();
    }
    let typed = typed.to_lowercase();
    known
        .into_iter()
        .map(|name| (strsim::damerau_levenshtein(&typed, name), name))
        .filter(|&(distance, name)| distance <= name.len().max(typed.len()) / 3)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| format!("; did you mean `{name}`?"))
        .unwrap_or_default()
}
