//! Files of flames: flam3's XML and Fractint's `.ifs`. The parsers are in `cardioid-flame`.

use std::path::Path;

use cardioid_scene::{Fractal, Language, Scene, Source};

use crate::contents::{Contents, Entries};
use crate::folders::{Folder, title_of};

pub(crate) fn of_xml(path: &Path, text: &str) -> Result<Entries, String> {
    Ok(entries(path, cardioid_flame::Entries::of_xml(text)?))
}

pub(crate) fn of_ifs(path: &Path, text: &str) -> Result<Entries, String> {
    Ok(entries(path, cardioid_flame::Entries::of_ifs(text)?))
}

/// Each flame becomes XML of its own.
fn entries(path: &Path, flames: cardioid_flame::Entries) -> Entries {
    let title = title_of(path);
    // Only a draft is edited in place.
    let script = Folder::Drafts.holds(path).then(|| path.to_owned());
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
    let (for_flam3, _) = scene.applied_to_flame(flame).for_flam3();
    Ok(for_flam3.to_xml())
}

/// A warning of what flam3 will not draw, if `path` is a file for flam3.
pub(crate) fn flam3_warning(path: &Path, fractal: &Fractal) -> Option<String> {
    let is_flame_file =
        path.extension().is_some_and(|end| end.eq_ignore_ascii_case("flame") || end.eq_ignore_ascii_case("flam3"));
    if !is_flame_file {
        return None;
    }
    let (_, lacking) = fractal.flame()?.clone().for_flam3();
    (!lacking.is_empty()).then(|| format!("flam3 will draw it without {}", lacking.join(", ")))
}
