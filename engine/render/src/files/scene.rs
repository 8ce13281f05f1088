//! A scene as TOML.

use super::{Loaded, versioned};
use crate::Scene;

const VERSION: u32 = 1;

pub(super) fn parse(text: &str) -> Result<Loaded, String> {
    Ok(Loaded { scene: versioned::parse(text, "scene", VERSION)?, has_automatic_limit: false, left_out: Vec::new() })
}

impl Scene {
    pub fn from_toml(text: &str) -> Result<Self, String> {
        let scene = parse(text)?.scene;
        scene.validate().map(|()| scene).map_err(|error| error.to_string())
    }

    /// The text of its file.
    pub fn to_toml(&self) -> Result<String, String> {
        versioned::to_text(self, VERSION)
    }
}
