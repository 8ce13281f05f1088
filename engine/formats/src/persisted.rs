//! Files that Cardioid keeps for itself from one run to the next.

use std::path::Path;

use cardioid_scene::{Error, versioned};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::folders::unused_name;
use crate::output::write_text;
use crate::text::read_text;

/// State that is saved as TOML with a version number, such as the preferences.
pub trait Persisted: Serialize + DeserializeOwned {
    /// What messages call such a file.
    const KIND: &str;
    const VERSION: u32;

    /// Reads the file. The result is `None` if there is none yet.
    fn read(path: &Path) -> Result<Option<Self>, Error> {
        if !path.exists() {
            return Ok(None);
        }
        let text = read_text(path)?;
        versioned::parse(&text, Self::KIND, Self::VERSION).map(Some).map_err(|reason| Error::read(path, reason))
    }

    /// Writes the file, and makes its folder if need be.
    fn write(&self, path: &Path) -> Result<(), Error> {
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder).map_err(|error| Error::write(path, error))?;
        }
        let text = versioned::to_text(self, Self::VERSION).map_err(|reason| Error::write(path, reason))?;
        write_text(path, &text)
    }

    /// Renames a file that has this fault, so that it is not written over. Both results are messages for the user.
    fn set_aside(path: &Path, fault: &Error) -> Result<String, String> {
        let aside = unused_name(&path.with_extension("set-aside.toml"));
        let fault = fault.to_string();
        let fault = fault.lines().next().unwrap_or_default();
        match std::fs::rename(path, &aside) {
            Ok(()) => Ok(format!("{fault}. It has been set aside as {}", aside.display())),
            Err(error) => Err(format!("{fault}. It cannot be set aside ({error}), so it is left as it is")),
        }
    }
}
