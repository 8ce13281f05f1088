//! Palette files: Cardioid's own, and those of other programs.

pub(crate) mod fractint;
pub(crate) mod gimp;
mod ultra_fractal;

use std::path::Path;

use cardioid_scene::{Error, Palette, Rgb, Scene};

use crate::folders::{Folder, unused_name};
use crate::kinds::{by_ending, pick};
use crate::locations::kalles;
use crate::text::read_text;
use crate::write_text;

type Reader = fn(&str) -> Result<Vec<Palette>, String>;
type Writer = fn(&Palette) -> Result<String, String>;

/// The files of other programs that hold only palettes.
const IMPORTS: [(&str, Reader); 5] = [
    (".map", fractint::parse),
    (".ggr", gimp::parse_gradient),
    (".gpl", gimp::parse_palette),
    (".ugr", ultra_fractal::parse),
    (".kfp", kalles::parse_palette),
];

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
    match (Palette::built_in(&text), text.rsplit_once('#')) {
        (Ok(built_in), _) => Ok(built_in),
        _ if name_or_path.exists() => Ok(read_all(name_or_path)?.swap_remove(0)),
        (_, Some((path, wanted))) if Path::new(path).exists() => {
            let mut all = read_all(Path::new(path))?;
            let index = pick("gradient", &all.iter().map(|palette| palette.name.as_str()).collect::<Vec<_>>(), wanted)?;
            Ok(all.swap_remove(index))
        }
        (Err(unknown), _) => {
            match Folder::Palettes.files()?.iter().find(|own| own.file_stem() == Some(name_or_path.as_os_str())) {
                Some(own) => open(own),
                None if name_or_path.extension().is_some() => Err(Error::read(name_or_path, "there is no such file")),
                None => Err(unknown),
            }
        }
    }
}

/// There is at least one. Those with no name of their own get the file's.
pub fn read_all(path: &Path) -> Result<Vec<Palette>, Error> {
    let own: [(&str, Reader); 2] = [
        (".toml", |text| {
            Ok(vec![Scene::from_toml(text).map(|scene| scene.palette).or_else(|_| Palette::from_toml(text))?])
        }),
        (".kfr", kalles::parse_palette),
    ];
    let kinds = || format!("a palette's file ends in .toml, {}", IMPORTS.map(|(ending, _)| ending).join(", "));
    let reader = by_ending(&IMPORTS, path).or(by_ending(&own, path)).ok_or_else(|| Error::read(path, kinds()))?;
    let mut palettes = reader(&read_text(path)?).map_err(|reason| Error::read(path, reason))?;
    for palette in &mut palettes {
        palette.validate().map_err(|reason| Error::read(path, reason))?;
        if palette.name.is_empty() {
            palette.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
        }
    }
    Ok(palettes)
}

/// In the format that the end of the name says.
pub fn save(palette: &Palette, path: &Path) -> Result<(), Error> {
    let endings = || format!("the name must end in one of {}", WRITERS.map(|(ending, _)| ending).join(", "));
    let text = by_ending(&WRITERS, path).ok_or_else(endings).and_then(|writer| writer(palette));
    write_text(path, &text.map_err(|reason| Error::write(path, reason))?)
}

/// Saves it among the user's own. It is renamed if a built-in would hide it.
pub fn keep(palette: &mut Palette) -> Result<(), Error> {
    let mut path = Folder::Palettes.path_for(&palette.name, "toml")?;
    if Palette::built_in(&palette.name).is_ok() {
        path = unused_name(&Folder::Palettes.path_for(&format!("my-{}", palette.name), "toml")?);
        palette.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    }
    save(palette, &path)
}

/// The lines that hold anything, each with its number.
fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    // DOS editors end a file with Ctrl + Z.
    (1..).zip(text.lines().map(|line| line.trim().trim_end_matches('\x1a'))).filter(|(_, line)| !line.is_empty())
}

/// Three levels at the start of a line. Whatever follows them is a comment.
fn leading_color((number, line): (usize, &str)) -> Result<Rgb, String> {
    let mut words = line.split(|next: char| next.is_whitespace() || next == ',').filter(|word| !word.is_empty());
    let [red, green] = [(); 2].map(|()| words.next().and_then(|word| word.parse().ok()));
    let blue = words
        .next()
        .and_then(|word| word.split(|next: char| !next.is_ascii_digit() && next != '.').next()?.parse().ok());
    match (red, green, blue) {
        (Some(red), Some(green), Some(blue)) => Ok(Rgb([red, green, blue])),
        _ => Err(format!("line {number} should begin with three whole numbers from 0 to 255, but is `{line:.40}`")),
    }
}
