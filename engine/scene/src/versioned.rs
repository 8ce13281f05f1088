//! TOML files that begin with the version of their format.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use toml::de::{DeTable, Deserializer};

const MAX_MESSAGE_CHARACTERS: usize = 600;

#[derive(Deserialize)]
struct Header {
    version: Option<u32>,
}

/// Reads a file of the `kind` named, unless it is newer than version `latest`.
pub fn parse<T: DeserializeOwned>(text: &str, kind: &str, latest: u32) -> Result<T, String> {
    let explain = |error| explain(error, text);
    let mut table = DeTable::parse(text).map_err(explain)?;
    match Header::deserialize(Deserializer::from(table.clone())).map_err(explain)?.version {
        None | Some(0) => return Err(format!("a Cardioid {kind} begins with `version = {latest}`")),
        Some(version) if version > latest => {
            return Err(format!(
                "this {kind} is from a newer Cardioid (format {version}; this one reads up to {latest})"
            ));
        }
        Some(_) => {}
    }
    table.get_mut().remove("version");
    T::deserialize(Deserializer::from(table)).map_err(explain)
}

/// The text of a file that holds `value`, with `version` on its first line.
pub fn to_text(value: &impl Serialize, version: u32) -> Result<String, String> {
    Ok(format!("version = {version}\n{}", toml::to_string(value).map_err(|error| error.to_string())?))
}

/// The message for a fault in `text`, with the line that it is about.
pub fn explain(mut error: toml::de::Error, text: &str) -> String {
    error.set_input(Some(text));
    format!("{:.MAX_MESSAGE_CHARACTERS$}", error.to_string().trim_end())
}
