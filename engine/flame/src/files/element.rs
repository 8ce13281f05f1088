//! A flame as it is written, before its attributes are understood.

/// Numbers that are larger than this are refused.
const MAX_NUMBER: f64 = 1e100;

/// An XML element: a flame, or a part of one. Lua's tables are converted to this too.
#[derive(Clone, Debug, Default)]
pub struct Element {
    pub name: String,
    /// The attributes in order, since the later of two that say the same thing wins.
    pub attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<Element>,
}

impl Element {
    /// The value of the last attribute with this name.
    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().rfind(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }
}

/// Parses a number. Decimal commas are taken, as programs in some countries have written them.
pub(super) fn number(text: &str) -> Option<f64> {
    text.trim().replace('−', "-").replace(',', ".").parse().ok().filter(|number: &f64| number.abs() <= MAX_NUMBER)
}

/// Parses numbers with spaces between them.
pub(super) fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split_whitespace().map(number).collect()
}
