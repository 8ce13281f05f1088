//! Files of flames.

use std::path::Path;

use cardioid_scene::{Fractal, Language, Scene, Source};

use crate::folders::{Folder, title_of};
use crate::kinds::Contents;
use crate::pack::Entries;

pub(crate) fn of_xml(path: &Path, text: &str) -> Result<Entries, String> {
    Ok(entries(path, cardioid_flame::Entries::of_xml(text)?))
}

pub(crate) fn of_ifs(path: &Path, text: &str) -> Result<Entries, String> {
    Ok(entries(path, cardioid_flame::Entries::of_ifs(text)?))
}

/// Each flame becomes XML of its own.
fn entries(path: &Path, flames: cardioid_flame::Entries) -> Entries {
    let (title, script) = (title_of(path), Folder::Drafts.holds(path).then(|| path.to_owned()));
    let names = flames.names().into_iter().map(String::from).collect();
    let read = move |index| {
        let (flame, warnings) = flames.flame(index)?;
        let source = Source::new(&title, Language::Flame, &flame.to_xml());
        Ok(Contents::Source { source, script: script.clone(), warnings })
    };
    Entries { kind: "flame", names, read: Box::new(read) }
}

pub(crate) fn to_text(scene: &Scene, fractal: &Fractal) -> Result<String, String> {
    let flame = fractal.flame().ok_or_else(|| format!("{} is not a flame", fractal.title()))?;
    Ok(scene.framing(flame).for_flam3().0.to_xml())
}

/// What a file for flam3 holds that flam3 does not draw.
pub(crate) fn caveat(path: &Path, fractal: &Fractal) -> Option<String> {
    let is_flame_file =
        path.extension().is_some_and(|end| end.eq_ignore_ascii_case("flame") || end.eq_ignore_ascii_case("flam3"));
    let (_, lacking) = fractal.flame().filter(|_| is_flame_file)?.clone().for_flam3();
    (!lacking.is_empty()).then(|| format!("flam3 will draw it without {}", lacking.join(", ")))
}
