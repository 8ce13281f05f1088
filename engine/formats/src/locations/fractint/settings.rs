//! The `key=value` settings of one entry.

use std::collections::HashMap;

use cardioid_numbers::Decimal;

/// No more parts of a value than this are read.
const MAX_PARTS: usize = 16;

/// Each setting's value, by its key in lower case.
pub(super) struct Settings<'t>(HashMap<String, &'t str>);

impl<'t> Settings<'t> {
    pub(super) fn new(body: &'t str) -> Self {
        let pairs = body.split_whitespace().filter_map(|word| word.split_once('='));
        Self(pairs.map(|(key, value)| (key.to_lowercase(), value)).collect())
    }

    pub(super) fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).copied()
    }

    /// A value in lower case.
    pub(super) fn word(&self, key: &str) -> Option<String> {
        self.text(key).map(str::to_lowercase)
    }

    /// The numbers between a value's slashes. A part that is left empty is 0.
    pub(super) fn numbers(&self, key: &str) -> Result<Vec<Decimal>, String> {
        let number = |part: &str| if part.is_empty() { Ok(Decimal::default()) } else { part.parse() };
        let parts = self.text(key).into_iter().flat_map(|text| text.split('/').take(MAX_PARTS));
        parts.map(number).collect::<Result<_, _>>().map_err(|error| format!("{key}: {error}"))
    }

    /// The first of a value's numbers.
    pub(super) fn number(&self, key: &str) -> Result<Option<f64>, String> {
        Ok(self.numbers(key)?.first().map(Decimal::to_f64))
    }
}
