//! The kinds of file that can be opened and saved, by the ends of their names.

use std::path::{Path, PathBuf};

use cardioid_scene::{Error, Fractal, Scene, Source};

use crate::locations::{fractint, fraktaler, kalles, xaos};
use crate::pack::Entries;
use crate::text::read_text;
use crate::{flames, folders, palettes, png, write_text};

/// A scene from a file.
pub(crate) struct Loaded {
    pub(crate) scene: Scene,
    /// The file's effects that Cardioid does not draw.
    pub(crate) left_out: Vec<String>,
}

/// What a file can hold.
pub(crate) enum Contents {
    Source {
        source: Source,
        /// The file, if it holds just this text.
        script: Option<PathBuf>,
        warnings: Vec<String>,
    },
    Scene(Box<Loaded>),
}

#[derive(Clone, Copy)]
pub(crate) enum Reader {
    One(fn(&Path) -> Result<Contents, Error>),
    /// For a file of many entries. It is given the text too.
    Many(fn(&Path, &str) -> Result<Entries, String>),
}

type Writer = fn(&Scene, &Fractal) -> Result<String, String>;

/// The files that can be opened, by the end of their names. To read another kind, add it here.
pub(crate) const READERS: [(&str, Reader); 12] = [
    (".lua", Reader::One(script)),
    (".cds", Reader::One(script)),
    (".formula", Reader::One(script)),
    (".kfr", Reader::One(|path| checked(path, kalles::parse(&read_text(path)?)))),
    (".f3.toml", Reader::One(|path| checked(path, fraktaler::parse(&read_text(path)?)))),
    (".xpf", Reader::One(|path| checked(path, xaos::parse(&read_text(path)?)))),
    (".toml", Reader::One(|path| checked(path, parse_scene(&read_text(path)?)))),
    (".png", Reader::One(|path| checked(path, parse_scene(&png::read_scene(path)?)))),
    (".par", Reader::Many(fractint::entries)),
    (".flame", Reader::Many(flames::of_xml)),
    (".flam3", Reader::Many(flames::of_xml)),
    (".ifs", Reader::Many(flames::of_ifs)),
];

const WRITERS: [(&str, Writer); 7] = [
    (".flame", flames::to_text),
    (".flam3", flames::to_text),
    (".map", |scene, _| palettes::fractint::to_text(&scene.palette)),
    (".ggr", |scene, _| palettes::gimp::to_text(&scene.palette)),
    (".kfr", kalles::to_text),
    (".f3.toml", fraktaler::to_text),
    (".toml", |scene, _| scene.to_toml()),
];

/// The entry of a table for the end of a file's name, in any case.
pub fn by_ending<T: Copy>(table: &[(&str, T)], path: &Path) -> Option<T> {
    let name = path.to_string_lossy().to_lowercase();
    table.iter().find(|(ending, _)| name.ends_with(ending)).map(|&(_, entry)| entry)
}

/// The place of one of a file's entries, by its number from 1, or else its name.
pub(crate) fn pick(kind: &str, names: &[&str], wanted: &str) -> Result<usize, Error> {
    let numbered = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
    match numbered
        .filter(|&index| index < names.len())
        .or(names.iter().position(|name| name.eq_ignore_ascii_case(wanted)))
    {
        Some(index) => Ok(index),
        None if wanted.parse::<u64>().is_ok() => {
            Err(Error::Invalid(format!("there is no {kind} {wanted:.20}; they go from 1 to {}", names.len())))
        }
        None => Err(Error::unknown(kind, wanted, &names[..names.len().min(200)])),
    }
}

pub(crate) fn script(path: &Path) -> Result<Contents, Error> {
    let (source, script) = (read_script(path)?, Some(path.canonicalize().map_err(|error| Error::read(path, error))?));
    Ok(Contents::Source { source, script, warnings: Vec::new() })
}

/// The language is the one that the file's name says.
pub fn read_script(path: &Path) -> Result<Source, Error> {
    let language = folders::language_of(path).ok_or_else(|| Error::read(path, "it is not a script"))?;
    Ok(Source::new(&folders::title_of(path), language, &read_text(path)?))
}

pub(crate) fn parse_scene(text: &str) -> Result<Loaded, String> {
    Ok(Loaded { scene: Scene::from_toml(text)?, left_out: Vec::new() })
}

pub(crate) fn checked(path: &Path, loaded: Result<Loaded, String>) -> Result<Contents, Error> {
    loaded.and_then(Loaded::validated).map_err(|reason| Error::read(path, reason))
}

impl Loaded {
    pub(crate) fn validated(self) -> Result<Contents, String> {
        self.scene.validate().map_err(|error| error.to_string())?;
        Ok(Contents::Scene(Box::new(self)))
    }
}

/// Whether [`open`] reads files of this name.
pub fn can_open(path: &Path) -> bool {
    by_ending(&READERS, path).is_some()
}

/// Whether [`save`] can write a file of this name.
pub fn can_save(path: &Path) -> bool {
    by_ending(&WRITERS, path).is_some()
}

/// Saves a scene, or its location or palette for another program, as the end of the name says.
/// It may give a warning of what that program will not draw.
pub fn save(path: &Path, scene: &Scene, fractal: &Fractal) -> Result<Option<String>, Error> {
    let endings = || format!("the name must end in one of {}", WRITERS.map(|(ending, _)| ending).join(", "));
    let text = by_ending(&WRITERS, path).ok_or_else(endings).and_then(|writer| writer(scene, fractal));
    write_text(path, &text.map_err(|reason| Error::write(path, reason))?).map(|()| flames::caveat(path, fractal))
}
