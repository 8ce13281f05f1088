//! Files of many entries. `FILE#NAME` or `FILE#NUMBER` picks one.

use std::path::{Path, PathBuf};

use cardioid_scene::Error;

use crate::kinds::{Contents, READERS, Reader, by_ending, pick};
use crate::text::read_text;

/// What a reader has found in such a file. There is at least one.
pub(crate) struct Entries {
    /// What one is called.
    pub(crate) kind: &'static str,
    pub(crate) names: Vec<String>,
    pub(crate) read: Box<dyn Fn(usize) -> Result<Contents, String>>,
}

/// A file of many entries, and which of them is meant.
#[derive(Clone, Debug, PartialEq)]
pub struct Pack {
    pub path: PathBuf,
    /// What an entry is called, such as "flame".
    pub kind: &'static str,
    pub names: Vec<String>,
    pub index: usize,
    /// If not, the entry is the first that can be opened.
    pub is_chosen: bool,
}

impl Pack {
    /// The name that opens one of them.
    pub fn entry(&self, index: usize) -> PathBuf {
        let mut name = self.path.clone().into_os_string();
        name.push(format!("#{}", index + 1));
        name.into()
    }

    /// Gives nothing if the name is not that of such a file.
    pub fn find(name: &Path) -> Result<Option<Self>, Error> {
        Ok(open(name)?.map(|(pack, _)| pack))
    }
}

fn open(name: &Path) -> Result<Option<(Pack, Entries)>, Error> {
    let text = name.to_string_lossy();
    let splits = text.match_indices('#').map(|(at, _)| (Path::new(&text[..at]), Some(&text[at + 1..])));
    let mut readings = [(name, None)].into_iter().chain(splits.filter(|(path, _)| path.is_file()));
    let Some((path, wanted, Reader::Many(reader))) =
        readings.find_map(|(path, wanted)| Some((path, wanted, by_ending(&READERS, path)?)))
    else {
        return Ok(None);
    };
    let entries = reader(path, &read_text(path)?).map_err(|reason| Error::read(path, reason))?;
    let names: Vec<&str> = entries.names.iter().map(String::as_str).collect();
    let index = wanted.map_or(Ok(0), |wanted| pick(entries.kind, &names, wanted))?;
    let pack = Pack {
        path: path.into(),
        kind: entries.kind,
        names: entries.names.clone(),
        index,
        is_chosen: wanted.is_some(),
    };
    Ok(Some((pack, entries)))
}

pub(crate) fn read(name: &Path) -> Result<Option<(Contents, Pack)>, Error> {
    let Some((pack, entries)) = open(name)? else { return Ok(None) };
    let reason = match (entries.read)(pack.index) {
        Ok(contents) => return Ok(Some((contents, pack))),
        Err(reason) => reason,
    };
    let mut others = (1..pack.names.len()).take_while(|_| !pack.is_chosen);
    if let Some((contents, index)) = others.find_map(|index| Some(((entries.read)(index).ok()?, index))) {
        return Ok(Some((contents, Pack { index, ..pack })));
    }
    let which = if pack.names.len() > 1 { format!("{} {}: ", pack.kind, pack.index + 1) } else { String::new() };
    Err(Error::read(&pack.path, which + &reason))
}
