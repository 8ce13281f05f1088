//! Files that hold just a fractal's text.

use std::path::Path;

use cardioid_scene::{Error, Source};

use crate::contents::Contents;
use crate::folders;
use crate::text::read_text;

/// Reads a script, in the language that the end of its name says.
pub fn read_script(path: &Path) -> Result<Source, Error> {
    let language = folders::language_of(path).ok_or_else(|| Error::read(path, "it is not a script"))?;
    Ok(Source::new(&folders::title_of(path), language, &read_text(path)?))
}

/// Reads a script, and notes its full path.
pub(crate) fn read(path: &Path) -> Result<Contents, Error> {
    let source = read_script(path)?;
    let script = path.canonicalize().map_err(|error| Error::read(path, error))?;
    Ok(Contents::Source { source, script: Some(script), warnings: Vec::new() })
}
