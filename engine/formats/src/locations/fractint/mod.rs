//! Fractint's `.par`: entries of the form `name { key=value … }`, where a value's parts lie between slashes.

mod colors;
mod settings;
mod types;
mod view;

use std::path::Path;

use self::settings::Settings;
use crate::contents::{Entries, ParsedScene};

const DEFAULT_LIMIT: u64 = 150;
/// Settings that Cardioid does not draw, each with the values at which it does nothing.
const EFFECTS: [(&str, &[&str]); 7] = [
    ("potential", &["0"]),
    ("decomp", &["0"]),
    ("biomorph", &["-1"]),
    ("distest", &["0"]),
    ("outside", &["iter", "-1"]),
    ("bailoutest", &["mod"]),
    ("ranges", &[]),
];

pub(crate) fn entries(path: &Path, text: &str) -> Result<Entries, String> {
    let (names, bodies): (Vec<String>, Vec<String>) = split(text).into_iter().unzip();
    if names.is_empty() {
        return Err("it has no entry such as `spiral { type=julia … }` in it".into());
    }
    let path = path.to_owned();
    Ok(Entries {
        kind: "entry",
        names,
        read: Box::new(move |index| read(&Settings::new(&bodies[index]), &path)?.validated()),
    })
}

/// The name and the body of each entry, with comments left out and continued lines joined.
fn split(text: &str) -> Vec<(String, String)> {
    let mut joined = String::new();
    for line in text.lines().map(|line| line.split(';').next().unwrap_or_default().trim()) {
        match line.strip_suffix('\\') {
            Some(start) => joined.push_str(start),
            None if line.is_empty() => {}
            None => joined.extend([line, "\n"]),
        }
    }
    let entry = |piece: &str| {
        let (before, body) = piece.split_once('{')?;
        let name = before.trim_end().lines().next_back().unwrap_or_default().trim();
        // Formulas and notes may be kept in the same file.
        let is_other = name.eq_ignore_ascii_case("comment") || name.contains(':') || name.is_empty();
        (!is_other).then(|| (name.into(), body.into()))
    };
    joined.split('}').filter_map(entry).collect()
}

fn read(settings: &Settings, path: &Path) -> Result<ParsedScene, String> {
    let fractal_type = types::read(settings)?;
    if settings.text("invert").is_some_and(|radius| radius != "0") {
        return Err("Cardioid cannot draw its inversion of the plane".into());
    } else if settings.text("initorbit").is_some() {
        return Err("Cardioid cannot draw its `initorbit`".into());
    }
    let mut unsupported = Vec::new();
    for (key, idle_values) in EFFECTS {
        if settings.word(key).is_some_and(|value| !idle_values.contains(&value.as_str())) {
            unsupported.push(format!("`{key}`"));
        }
    }

    let mut view = view::read(settings, fractal_type.corners, &mut unsupported)?;
    if fractal_type.is_upside_down {
        view.center.im = -&view.center.im;
        view.rotation = 0.0 - view.rotation;
        view.mirrored = !view.mirrored;
    }
    let limit = settings.number("maxiter")?.map_or(DEFAULT_LIMIT, |limit| limit as u64);
    let bailout = settings.number("bailout")?.filter(|&bailout| bailout > 0.0).unwrap_or(fractal_type.bailout);
    // Fractint's last step is not counted as an escape.
    let mut scene = fractal_type.classic.scene(view, limit.saturating_sub(1).max(1), bailout);
    colors::read(settings, path, &fractal_type, &mut scene, &mut unsupported)?;
    Ok(ParsedScene { scene, unsupported })
}
