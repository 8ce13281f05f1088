//! A session's file. The names of the fields are its keys.

use std::path::PathBuf;

use bevy::prelude::*;
use cardioid_formats::Persisted;
use cardioid_numbers::Point;
use cardioid_scene::{Rgb, Scene};
use serde::{Deserialize, Serialize};

use crate::editor::KeptText;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Session {
    pub(super) current: usize,
    pub(super) tabs: Vec<Tab>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Tab {
    #[serde(with = "as_its_file")]
    pub(super) scene: Scene,
    /// Whether the limit is automatic. The scene's own format has no place for that.
    pub(super) has_automatic_limit: bool,
    /// Whether this is the tab that the program started on, with nothing changed.
    pub(super) is_untouched: bool,
    /// The entry that the tab shows, if it is one of many in a file.
    pub(super) entry: Option<PathBuf>,
    pub(super) document: KeptText,
    #[serde(default)]
    pub(super) orbits: Vec<Pin>,
}

/// A pinned orbit.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Pin {
    pub(super) at: Point,
    pub(super) steps: Option<u64>,
    pub(super) color: Option<Rgb>,
}

impl Persisted for Session {
    const KIND: &str = "session";
    const VERSION: u32 = 1;
}

/// A scene keeps the version of its own format.
mod as_its_file {
    use cardioid_scene::Scene;
    use serde::{Deserialize, Deserializer, Serializer, de, ser};

    pub(super) fn serialize<S: Serializer>(scene: &Scene, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&scene.to_toml().map_err(ser::Error::custom)?)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Scene, D::Error> {
        Scene::from_toml(&String::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
