//! Files of many entries. `FILE#NAME` or `FILE#NUMBER` picks one.

use std::path::{Path, PathBuf};

use cardioid_scene::Error;

use crate::contents::{Contents, Entries};
use crate::file_types::{READERS, Reader};
use crate::names::{by_ending, entry_index};
use crate::text::read_text;

/// A file of many entries, and which of them is meant.
#[derive(Clone, Debug, PartialEq)]
pub struct Pack {
    pub path: PathBuf,
    /// What an entry is called, such as "flame".
    pub kind: &'static str,
    pub names: Vec<String>,
    pub index: usize,
    /// Whether the user named the entry. If not, it is the first that can be opened.
    pub is_chosen: bool,
}

impl Pack {
    /// The name that opens the entry with this index.
    pub fn entry(&self, index: usize) -> PathBuf {
        let mut name = self.path.clone().into_os_string();
        name.push(format!("#{}", index + 1));
        name.into()
    }

    /// The pack that a name refers to, or `None` if it is not that of a file of many entries.
    pub fn find(name: &Path) -> Result<Option<Self>, Error> {
        Ok(open(name)?.map(|(pack, _)| pack))
    }
}

/// Splits `FILE#ENTRY`, and finds the file's reader. A path may itself have a `#`, so the whole name is tried first.
fn split_name<'n>(name: &'n Path, text: &'n str) -> Option<(&'n Path, Option<&'n str>, Reader)> {
    if let Some(reader) = by_ending(&READERS, name) {
        return Some((name, None, reader));
    }
    for (at, _) in text.match_indices('#') {
        let path = Path::new(&text[..at]);
        if path.is_file()
            && let Some(reader) = by_ending(&READERS, path)
        {
            return Some((path, Some(&text[at + 1..]), reader));
        }
    }
    None
}

fn open(name: &Path) -> Result<Option<(Pack, Entries)>, Error> {
    let text = name.to_string_lossy();
    let Some((path, wanted, Reader::Many(reader))) = split_name(name, &text) else { return Ok(None) };
    let entries = reader(path, &read_text(path)?).map_err(|reason| Error::read(path, reason))?;
    let names: Vec<&str> = entries.names.iter().map(String::as_str).collect();
    let index = wanted.map_or(Ok(0), |wanted| entry_index(entries.kind, &names, wanted))?;
    let pack = Pack {
        path: path.into(),
        kind: entries.kind,
        names: entries.names.clone(),
        index,
        is_chosen: wanted.is_some(),
    };
    Ok(Some((pack, entries)))
}

/// Reads the entry that a name refers to. The result is `None` if the name is not that of a file of many entries.
pub(crate) fn read(name: &Path) -> Result<Option<(Contents, Pack)>, Error> {
    let Some((pack, entries)) = open(name)? else { return Ok(None) };
    let reason = match (entries.read)(pack.index) {
        Ok(contents) => return Ok(Some((contents, pack))),
        Err(reason) => reason,
    };
    if !pack.is_chosen {
        for index in 1..pack.names.len() {
            if let Ok(contents) = (entries.read)(index) {
                return Ok(Some((contents, Pack { index, ..pack })));
            }
        }
    }
    let which = if pack.names.len() > 1 { format!("{} {}: ", pack.kind, pack.index + 1) } else { String::new() };
    Err(Error::read(&pack.path, which + &reason))
}
