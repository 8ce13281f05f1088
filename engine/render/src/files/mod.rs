//! Reading and writing files.

mod flames;
pub mod folders;
mod locations;
mod npy;
mod palettes;
mod pending;
mod picture;
mod scene;
mod text;
mod versioned;

use std::io::Write;
use std::path::{Path, PathBuf};

use cardioid_compiler::{Arguments, did_you_mean};

pub use flames::FlameFile;
pub(crate) use npy::CountsWriter;
pub(crate) use pending::PendingFile;
pub(crate) use picture::PictureWriter;
pub use picture::{has_scene, read_pixels};
pub use text::open_regular;

use self::locations::{fraktaler, kalles};
use self::text::read_text;
use crate::{Cancel, Error, Fractal, Palette, Scene, Source, catalogue};

/// A scene and its compiled fractal.
#[derive(Clone, Debug)]
pub struct Opened {
    pub scene: Scene,
    pub fractal: Fractal,
    /// Whether nothing has named an iteration limit, so that one should be chosen for each view.
    pub has_automatic_limit: bool,
    /// What a file held that Cardioid does not draw.
    pub warnings: Vec<String>,
    /// The file that holds just the fractal's text, if it came from one.
    pub script: Option<PathBuf>,
    pub flames: Option<FlameFile>,
}

impl Opened {
    /// Compiles a source, and shows its home view.
    pub fn home(source: Source, seed: u64, cancel: &Cancel) -> Result<Self, Error> {
        Self::new(Fractal::compile(source, seed, cancel)?)
    }

    /// Shows a fractal's home view.
    pub fn new(fractal: Fractal) -> Result<Self, Error> {
        let has_automatic_limit = fractal.declarations.iterations.is_none();
        Ok(Self {
            scene: Scene::home(&fractal)?,
            fractal,
            has_automatic_limit,
            warnings: Vec::new(),
            script: None,
            flames: None,
        })
    }
}

/// A scene from a file.
struct Loaded {
    scene: Scene,
    has_automatic_limit: bool,
    /// The file's effects that Cardioid does not draw.
    left_out: Vec<String>,
}

/// What a file can hold.
enum Contents {
    Source(Source, Option<PathBuf>),
    Scene(Box<Loaded>),
}

type Reader = fn(&Path) -> Result<Contents, Error>;
type Writer = fn(&Scene, &Fractal) -> Result<String, String>;

/// The files that can be opened, by the end of their names. To read another kind, add it here.
const READERS: [(&str, Reader); 7] = [
    (".lua", script),
    (".cds", script),
    (".formula", script),
    (".kfr", |path| checked(path, kalles::parse(&read_text(path)?))),
    (".f3.toml", |path| checked(path, fraktaler::parse(&read_text(path)?))),
    (".toml", |path| checked(path, scene::parse(&read_text(path)?))),
    (".png", |path| checked(path, scene::parse(&picture::read_scene(path)?))),
];

const WRITERS: [(&str, Writer); 7] = [
    (".flame", flames::to_text),
    (".flam3", flames::to_text),
    (".map", |scene, _| scene.palette.to_map()),
    (".ggr", |scene, _| scene.palette.to_ggr()),
    (".kfr", kalles::to_text),
    (".f3.toml", fraktaler::to_text),
    (".toml", |scene, _| scene.to_toml()),
];

fn by_ending<T: Copy>(table: &[(&str, T)], path: &Path) -> Option<T> {
    let name = path.to_string_lossy().to_lowercase();
    table.iter().find(|(ending, _)| name.ends_with(ending)).map(|&(_, entry)| entry)
}

/// The place of one of a file's entries, by its number from 1, or else its name.
fn pick(kind: &str, names: &[&str], wanted: &str) -> Result<usize, Error> {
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

fn script(path: &Path) -> Result<Contents, Error> {
    Ok(Contents::Source(read_script(path)?, Some(path.canonicalize().map_err(|error| Error::read(path, error))?)))
}

/// The language is the one that the file's name says.
pub fn read_script(path: &Path) -> Result<Source, Error> {
    let language = folders::language_of(path).ok_or_else(|| Error::read(path, "it is not a script"))?;
    Ok(Source::new(&path.file_name().unwrap_or_default().to_string_lossy(), language, &read_text(path)?))
}

fn checked(path: &Path, loaded: Result<Loaded, String>) -> Result<Contents, Error> {
    let loaded = loaded.map_err(|reason| Error::read(path, reason))?;
    loaded.scene.validate().map_err(|reason| Error::read(path, reason))?;
    Ok(Contents::Scene(Box::new(loaded)))
}

/// Opens a catalogue name or a file; a palette, on the default fractal. A `seed` and `arguments` override those that it has.
pub fn open(name_or_path: &Path, seed: Option<u64>, arguments: &Arguments, cancel: &Cancel) -> Result<Opened, Error> {
    if Palette::is_import(name_or_path) {
        let mut opened = open(Path::new(catalogue::DEFAULT), seed, arguments, cancel)?;
        opened.scene.palette = Palette::read_all(name_or_path)?.swap_remove(0);
        return Ok(opened);
    }
    if let Some((source, file, warnings)) = flames::read(name_or_path)? {
        let opened = Opened::home(Source { parameters: arguments.clone(), ..source }, seed.unwrap_or(0), cancel)?;
        let script = folders::Folder::Drafts.holds(&file.path).then(|| file.path.clone());
        return Ok(Opened { script, warnings, flames: Some(file), ..opened });
    }
    let Loaded { mut scene, has_automatic_limit, left_out } = match read(name_or_path)? {
        Contents::Source(source, script) => {
            let source = Source { parameters: arguments.clone(), ..source };
            return Ok(Opened { script, ..Opened::home(source, seed.unwrap_or(0), cancel)? });
        }
        Contents::Scene(loaded) => *loaded,
    };
    scene.seed = seed.unwrap_or(scene.seed);
    scene.fractal.parameters.extend(arguments.clone());
    let warning = format!("the file is drawn without its {}", left_out.join(", "));
    let warnings = if left_out.is_empty() { Vec::new() } else { vec![warning] };
    Ok(Opened {
        fractal: Fractal::compile(scene.fractal.clone(), scene.seed, cancel)?,
        scene,
        has_automatic_limit,
        warnings,
        script: None,
        flames: None,
    })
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

pub fn write_text(path: &Path, text: &str) -> Result<(), Error> {
    write_bytes(path, text.as_bytes())
}

/// Any file of that name stays whole until the new one is.
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let file = PendingFile::create(path)?;
    file.file().write_all(bytes).map_err(|error| Error::write(path, error))?;
    file.commit()
}

fn read(path: &Path) -> Result<Contents, Error> {
    let name = path.to_string_lossy();
    if let Some(source) = catalogue::find(&name) {
        return Ok(Contents::Source(source, None));
    }
    if let Some(text) = catalogue::example(&name) {
        return checked(path, scene::parse(text));
    }
    if let Some(reader) = by_ending(&READERS, path) {
        return reader(path);
    }
    if path.exists() {
        let kinds =
            [&READERS.map(|(ending, _)| ending)[..], &flames::READERS.map(|(ending, _)| ending)].concat().join(", ");
        return Err(Error::read(path, format!("Cardioid opens files that end in {kinds}")));
    }
    if let Some(own) = folders::user_scripts()?.iter().find(|own| own.file_stem() == Some(path.as_os_str())) {
        return script(own);
    }
    let sources = catalogue::sources();
    let hint = match did_you_mean(&name, sources.iter().map(|source| source.name.as_str())) {
        _ if name.contains(['^', '*', '+']) => "; give a formula with --formula".into(),
        hint if hint.is_empty() => "; `cardioid list` shows the built-in ones".into(),
        hint => hint,
    };
    Err(Error::Invalid(format!("there is no fractal or file called `{name}`{hint}")))
}
