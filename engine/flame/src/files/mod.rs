//! The files of flam3, Apophysis, Fractorium and Fractint.

mod colors;
mod ifs;
mod read;
mod write;
mod xml;

use crate::Flame;

/// A flame, or a part of one, as it is written. Lua's tables come to this too.
#[derive(Clone, Debug, Default)]
pub struct Element {
    pub name: String,
    /// In order, since the later of two that say the same thing wins.
    pub attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<Element>,
}

impl Element {
    fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().rfind(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }
}

/// The flames of a file. Each is read only when it is asked for, so that one with a fault does not spoil the rest.
pub struct Entries(Vec<Entry>);

enum Entry {
    Xml(Element),
    Ifs(ifs::System),
}

impl Entries {
    pub fn of_xml(text: &str) -> Result<Self, String> {
        Self::of(xml::flames(text)?.into_iter().map(Entry::Xml).collect(), "it has no <flame> in it")
    }

    pub fn of_ifs(text: &str) -> Result<Self, String> {
        Self::of(
            ifs::systems(text)?.into_iter().map(Entry::Ifs).collect(),
            "it has no entry such as `fern { … }` in it",
        )
    }

    fn of(entries: Vec<Entry>, if_none: &str) -> Result<Self, String> {
        if entries.is_empty() { Err(if_none.into()) } else { Ok(Self(entries)) }
    }

    /// There is at least one. A name may be empty.
    pub fn names(&self) -> Vec<&str> {
        self.0.iter().map(Entry::name).collect()
    }

    /// With warnings of what is not drawn.
    pub fn flame(&self, index: usize) -> Result<(Flame, Vec<String>), String> {
        match &self.0[index] {
            Entry::Xml(element) => Flame::from_element(element, Flame::as_in_flam3()),
            Entry::Ifs(system) => Ok((system.flame()?, Vec::new())),
        }
    }
}

impl Entry {
    fn name(&self) -> &str {
        match self {
            Self::Xml(element) => element.get("name").unwrap_or_default().trim(),
            Self::Ifs(system) => &system.name,
        }
    }
}

impl Flame {
    /// The first flame in the text, with warnings of what is not drawn.
    pub fn from_xml(text: &str) -> Result<(Self, Vec<String>), String> {
        Entries::of_xml(text)?.flame(0)
    }

    /// What a file has for whatever it leaves out.
    fn as_in_flam3() -> Self {
        Self { blends_colors: false, is_y_up: false, ..Self::default() }
    }
}

/// Decimal commas are taken, as programs in some countries have written them.
fn number(text: &str) -> Option<f64> {
    text.trim().replace('−', "-").replace(',', ".").parse().ok().filter(|number: &f64| number.abs() <= 1e100)
}

fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split_whitespace().map(number).collect()
}
