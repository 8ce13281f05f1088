//! Palette files: Cardioid's own, and those of other programs.

pub(crate) mod fractint;
pub(crate) mod gimp;
mod kalles;
mod lines;
mod ultra_fractal;

use std::path::Path;

use cardioid_scene::{Error, Palette, Scene};

use crate::folders::{Folder, unused_name};
use crate::names::{by_ending, endings, entry_index, writer_for};
use crate::output::write_text;
use crate::text::read_text;

type Reader = fn(&str) -> Result<Vec<Palette>, String>;
type Writer = fn(&Palette) -> Result<String, String>;

/// The files of other programs that hold only palettes.
const IMPORTS: [(&str, Reader); 5] = [
    (".map", fractint::parse),
    (".ggr", gimp::parse_gradient),
    (".gpl", gimp::parse_palette),
    (".ugr", ultra_fractal::parse),
    (".kfp", kalles::parse),
];

/// The files that may hold a whole scene, of which only the palette is read.
const SCENE_FILES: [(&str, Reader); 2] = [(".toml", parse_toml), (".kfr", kalles::parse)];

const WRITERS: [(&str, Writer); 3] =
    [(".toml", Palette::to_toml), (".map", fractint::to_text), (".ggr", gimp::to_text)];

/// Whether the name is that of another program's palette file.
pub fn is_import(path: &Path) -> bool {
    by_ending(&IMPORTS, path).is_some()
}

/// A built-in palette or the user's own by its name, or a file by its path. `FILE#NAME` or
/// `FILE#NUMBER` picks one from a file of many.
pub fn open(name_or_path: &Path) -> Result<Palette, Error> {
    let text = name_or_path.to_string_lossy();
    let unknown_name = match Palette::built_in(&text) {
        Ok(built_in) => return Ok(built_in),
        Err(error) => error,
    };
    if name_or_path.exists() {
        return Ok(read_all(name_or_path)?.swap_remove(0));
    }
    if let Some((path, wanted)) = text.rsplit_once('#')
        && Path::new(path).exists()
    {
        let mut all = read_all(Path::new(path))?;
        let names: Vec<&str> = all.iter().map(|palette| palette.name.as_str()).collect();
        let index = entry_index("gradient", &names, wanted)?;
        return Ok(all.swap_remove(index));
    }
    match Folder::Palettes.files()?.iter().find(|own| own.file_stem() == Some(name_or_path.as_os_str())) {
        Some(own) => open(own),
        None if name_or_path.extension().is_some() => Err(Error::read(name_or_path, "there is no such file")),
        None => Err(unknown_name),
    }
}

/// Every palette in a file; there is at least one. A palette with no name of its own gets the file's.
pub fn read_all(path: &Path) -> Result<Vec<Palette>, Error> {
    let Some(reader) = by_ending(&IMPORTS, path).or(by_ending(&SCENE_FILES, path)) else {
        return Err(Error::read(path, format!("a palette's file ends in .toml, {}", endings(&IMPORTS))));
    };
    let mut palettes = reader(&read_text(path)?).map_err(|reason| Error::read(path, reason))?;
    for palette in &mut palettes {
        palette.validate().map_err(|reason| Error::read(path, reason))?;
        if palette.name.is_empty() {
            palette.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
        }
    }
    Ok(palettes)
}

/// The palette of one of Cardioid's scenes, or of its palette files.
fn parse_toml(text: &str) -> Result<Vec<Palette>, String> {
    match Scene::from_toml(text) {
        Ok(scene) => Ok(vec![scene.palette]),
        Err(_) => Ok(vec![Palette::from_toml(text)?]),
    }
}

/// Saves a palette in the format that the end of the name says.
pub fn save(palette: &Palette, path: &Path) -> Result<(), Error> {
    let writer = writer_for(&WRITERS, path)?;
    let text = writer(palette).map_err(|reason| Error::write(path, reason))?;
    write_text(path, &text)
}

/// Saves a palette among the user's own. It is renamed if a built-in would hide it.
pub fn save_to_user_folder(palette: &mut Palette) -> Result<(), Error> {
    let mut path = Folder::Palettes.path_for(&palette.name, "toml")?;
    if Palette::built_in(&palette.name).is_ok() {
        path = unused_name(&Folder::Palettes.path_for(&format!("my-{}", palette.name), "toml")?);
        palette.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    }
    save(palette, &path)
}
