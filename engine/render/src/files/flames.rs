//! Files of flames. `FILE#NAME` or `FILE#NUMBER` picks one of many.

use std::path::{Path, PathBuf};

use cardioid_flame::Entries;

use super::{by_ending, pick, read_text};
use crate::{Error, Fractal, Language, Scene, Source};

type Reader = fn(&str) -> Result<Entries, String>;

pub(super) const READERS: [(&str, Reader); 3] =
    [(".flame", Entries::of_xml), (".flam3", Entries::of_xml), (".ifs", Entries::of_ifs)];

/// A file of flames, and which of them is meant.
#[derive(Clone, Debug, PartialEq)]
pub struct FlameFile {
    pub path: PathBuf,
    pub names: Vec<String>,
    /// With none named, the first is taken.
    pub chosen: Option<usize>,
}

impl FlameFile {
    /// The name that opens one of them.
    pub fn entry(&self, index: usize) -> PathBuf {
        let mut name = self.path.clone().into_os_string();
        name.push(format!("#{}", index + 1));
        name.into()
    }

    /// Gives nothing if the name is not that of such a file.
    pub fn find(name: &Path) -> Result<Option<Self>, Error> {
        Ok(open(name)?.map(|(file, _)| file))
    }
}

fn open(name: &Path) -> Result<Option<(FlameFile, Entries)>, Error> {
    let text = name.to_string_lossy();
    let splits = text.match_indices('#').map(|(at, _)| (Path::new(&text[..at]), Some(&text[at + 1..])));
    let mut readings = [(name, None)].into_iter().chain(splits.filter(|(path, _)| path.is_file()));
    let Some((path, wanted, reader)) =
        readings.find_map(|(path, wanted)| Some((path, wanted, by_ending(&READERS, path)?)))
    else {
        return Ok(None);
    };
    let entries = reader(&read_text(path)?).map_err(|reason| Error::read(path, reason))?;
    let chosen = wanted.map(|wanted| pick("flame", &entries.names(), wanted)).transpose()?;
    let names = entries.names().into_iter().map(String::from).collect();
    Ok(Some((FlameFile { path: path.into(), names, chosen }, entries)))
}

/// The flame as XML of its own, and warnings of what that leaves out.
pub(super) fn read(name: &Path) -> Result<Option<(Source, FlameFile, Vec<String>)>, Error> {
    let Some((file, entries)) = open(name)? else { return Ok(None) };
    let index = file.chosen.unwrap_or(0);
    let which = if file.names.len() > 1 { format!("flame {}: ", index + 1) } else { String::new() };
    let (flame, warnings) = entries.flame(index).map_err(|reason| Error::read(&file.path, which + &reason))?;
    let source =
        Source::new(&file.path.file_name().unwrap_or_default().to_string_lossy(), Language::Flame, &flame.to_xml());
    Ok(Some((source, file, warnings)))
}

pub(super) fn to_text(scene: &Scene, fractal: &Fractal) -> Result<String, String> {
    let flame = fractal.flame().ok_or_else(|| format!("{} is not a flame", fractal.title()))?;
    Ok(scene.framing(flame).for_flam3().0.to_xml())
}

/// What a file for flam3 holds that flam3 does not draw.
pub(super) fn caveat(path: &Path, fractal: &Fractal) -> Option<String> {
    let (_, lacking) = fractal.flame().filter(|_| by_ending(&READERS, path).is_some())?.clone().for_flam3();
    (!lacking.is_empty()).then(|| format!("flam3 will draw it without {}", lacking.join(", ")))
}
