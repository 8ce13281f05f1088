//! The list of flames in a file, of either format.

use super::element::Element;
use super::{ifs, xml};
use crate::Flame;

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

    /// The flames' names, of which there is at least one. A name may be empty.
    pub fn names(&self) -> Vec<&str> {
        self.0.iter().map(Entry::name).collect()
    }

    /// One of the flames, with warnings of what is not drawn.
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

    /// The defaults for whatever a file leaves out.
    fn as_in_flam3() -> Self {
        Self { blends_colors: false, is_y_up: false, ..Self::default() }
    }
}
