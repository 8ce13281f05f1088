//! The commands that a position is made of.

use std::collections::HashMap;

use cardioid_numbers::{Decimal, Point};

/// No more words of a command than this are read.
const MAX_WORDS: usize = 8;

/// The arguments that each command had last. `(filter 'NAME …)` is kept as a command called `NAME filter`.
pub(super) struct Commands(HashMap<String, Vec<String>>);

impl Commands {
    pub(super) fn new(text: &str) -> Self {
        let code: Vec<&str> = text.lines().map(|line| line.split(';').next().unwrap_or_default()).collect();
        let mut commands = HashMap::new();
        for after_bracket in code.join(" ").to_lowercase().split('(').skip(1) {
            let command = after_bracket.split(')').next().unwrap_or_default();
            let mut words = command.split_whitespace().take(MAX_WORDS).map(|word| word.trim_start_matches('\''));
            let name = match words.next().unwrap_or_default() {
                "filter" => format!("{:.20} filter", words.next().unwrap_or_default()),
                name => name.into(),
            };
            commands.insert(name, words.map(String::from).collect());
        }
        Self(commands)
    }

    /// A command's first argument.
    pub(super) fn word(&self, name: &str) -> Option<&str> {
        self.0.get(name)?.first().map(String::as_str)
    }

    /// The filters that are switched on, in no order.
    pub(super) fn active_filters(&self) -> impl Iterator<Item = &String> {
        self.0.keys().filter(|name| name.ends_with(" filter") && self.word(name) == Some("#t"))
    }

    /// A command's arguments, which must be exactly `N` numbers.
    pub(super) fn numbers<const N: usize>(&self, name: &str) -> Result<Option<[Decimal; N]>, String> {
        let Some(words) = self.0.get(name) else { return Ok(None) };
        let numbers = words.iter().map(|word| word.parse()).collect::<Result<Vec<_>, _>>();
        let numbers = numbers.map_err(|error| format!("{name}: {error}"))?;
        numbers.try_into().map(Some).map_err(|_| format!("`{name}` has the wrong number of arguments; it takes {N}"))
    }

    pub(super) fn number(&self, name: &str, default: f64) -> Result<f64, String> {
        Ok(self.numbers(name)?.map_or(default, |[number]| number.to_f64()))
    }

    pub(super) fn point(&self, name: &str) -> Result<Option<Point>, String> {
        Ok(self.numbers(name)?.map(|[re, im]| Point { re, im }))
    }
}
