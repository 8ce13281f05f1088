//! From a name or a path to a scene with its fractal compiled.

use std::path::{Path, PathBuf};

use cardioid_compiler::{Arguments, did_you_mean};
use cardioid_scene::{Cancel, Error, Fractal, Scene, Source, catalogue};

use crate::kinds::{Contents, Loaded, READERS, Reader, by_ending, checked, parse_scene, script};
use crate::{Pack, folders, pack, palettes};

/// A scene and its compiled fractal.
#[derive(Clone, Debug)]
pub struct Opened {
    pub scene: Scene,
    pub fractal: Fractal,
    /// What a file held that Cardioid does not draw.
    pub warnings: Vec<String>,
    /// The file that holds just the fractal's text, if it came from one.
    pub script: Option<PathBuf>,
    pub pack: Option<Pack>,
}

impl Opened {
    /// Compiles a source, and shows its home view.
    pub fn home(source: Source, seed: u64, cancel: &Cancel) -> Result<Self, Error> {
        Self::new(Fractal::compile(source, seed, cancel)?)
    }

    /// Shows a fractal's home view.
    pub fn new(fractal: Fractal) -> Result<Self, Error> {
        Ok(Self::of(Scene::home(&fractal)?, fractal))
    }

    /// For a scene that came from no file.
    pub fn of(scene: Scene, fractal: Fractal) -> Self {
        Self { scene, fractal, warnings: Vec::new(), script: None, pack: None }
    }

    pub fn compile(scene: Scene, cancel: &Cancel) -> Result<Self, Error> {
        let fractal = Fractal::compile(scene.fractal.clone(), scene.seed, cancel)?;
        Ok(Self::of(scene, fractal))
    }
}

/// Opens a catalogue name or a file; a palette, on the default fractal. A `seed` and `arguments` override those that it has.
pub fn open(name_or_path: &Path, seed: Option<u64>, arguments: &Arguments, cancel: &Cancel) -> Result<Opened, Error> {
    if palettes::is_import(name_or_path) {
        let mut opened = open(Path::new(catalogue::DEFAULT), seed, arguments, cancel)?;
        opened.scene.palette = palettes::read_all(name_or_path)?.swap_remove(0);
        return Ok(opened);
    }
    let (contents, pack) = match pack::read(name_or_path)? {
        Some((contents, pack)) => (contents, Some(pack)),
        None => (read(name_or_path)?, None),
    };
    let opened = match contents {
        Contents::Source { source, script, warnings } => {
            let source = Source { parameters: arguments.clone(), ..source };
            Opened { script, warnings, ..Opened::home(source, seed.unwrap_or(0), cancel)? }
        }
        Contents::Scene(loaded) => {
            let Loaded { mut scene, left_out } = *loaded;
            scene.seed = seed.unwrap_or(scene.seed);
            scene.fractal.parameters.extend(arguments.clone());
            let warning =
                (!left_out.is_empty()).then(|| format!("the file is drawn without its {}", left_out.join(", ")));
            Opened { warnings: warning.into_iter().collect(), ..Opened::compile(scene, cancel)? }
        }
    };
    Ok(Opened { pack, ..opened })
}

fn read(path: &Path) -> Result<Contents, Error> {
    let name = path.to_string_lossy();
    if let Some(source) = catalogue::find(&name) {
        return Ok(Contents::Source { source, script: None, warnings: Vec::new() });
    }
    if let Some(text) = catalogue::example(&name) {
        return checked(path, parse_scene(text));
    }
    if let Some(Reader::One(reader)) = by_ending(&READERS, path) {
        return reader(path);
    }
    if path.exists() {
        let kinds = READERS.map(|(ending, _)| ending).join(", ");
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
