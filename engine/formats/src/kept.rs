//! Files that Cardioid keeps for itself from one run to the next.

use std::path::Path;

use cardioid_scene::{Error, versioned};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::folders::unused_name;
use crate::text::read_text;
use crate::write_text;

pub trait Kept: Serialize + DeserializeOwned {
    /// What messages call such a file.
    const KIND: &str;
    const VERSION: u32;

    /// Gives nothing if there is no such file yet.
    fn read(path: &Path) -> Result<Option<Self>, Error> {
        let parse =
            |text: String| versioned::parse(&text, Self::KIND, Self::VERSION).map_err(|why| Error::read(path, why));
        path.exists().then(|| read_text(path).and_then(parse)).transpose()
    }

    fn write(&self, path: &Path) -> Result<(), Error> {
        let failure = |reason: String| Error::write(path, reason);
        path.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(|error| failure(error.to_string()))?;
        write_text(path, &versioned::to_text(self, Self::VERSION).map_err(failure)?)
    }

    /// Renames a file that has this fault, so that it is not written over. Either way the answer is for the user.
    fn set_aside(path: &Path, fault: &Error) -> Result<String, String> {
        let (aside, fault) = (unused_name(&path.with_extension("set-aside.toml")), fault.to_string());
        let fault = fault.lines().next().unwrap_or_default();
        match std::fs::rename(path, &aside) {
            Ok(()) => Ok(format!("{fault}. It has been set aside as {}", aside.display())),
            Err(error) => Err(format!("{fault}. It cannot be set aside ({error}), so it is left as it is")),
        }
    }
}
