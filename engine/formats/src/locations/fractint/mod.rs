//! Fractint's `.par`: entries of the form `name { key=value … }`, where a value's parts lie between slashes.

mod colors;
mod kinds;
mod view;

use std::collections::HashMap;
use std::path::Path;

use cardioid_numbers::Decimal;

use crate::kinds::Loaded;
use crate::pack::Entries;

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

/// The settings of one entry. Keys are in lower case.
struct Settings<'t>(HashMap<String, &'t str>);

impl<'t> Settings<'t> {
    fn new(body: &'t str) -> Self {
        let pairs = body.split_whitespace().filter_map(|word| word.split_once('='));
        Self(pairs.map(|(key, value)| (key.to_lowercase(), value)).collect())
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).copied()
    }

    /// In lower case.
    fn word(&self, key: &str) -> Option<String> {
        self.text(key).map(str::to_lowercase)
    }

    /// A part that is left empty is 0.
    fn numbers(&self, key: &str) -> Result<Vec<Decimal>, String> {
        let number = |part: &str| if part.is_empty() { Ok(Decimal::default()) } else { part.parse() };
        let parts = self.text(key).into_iter().flat_map(|text| text.split('/').take(16));
        parts.map(number).collect::<Result<_, _>>().map_err(|error| format!("{key}: {error}"))
    }

    fn number(&self, key: &str) -> Result<Option<f64>, String> {
        Ok(self.numbers(key)?.first().map(Decimal::to_f64))
    }
}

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

fn read(settings: &Settings, path: &Path) -> Result<Loaded, String> {
    let kind = kinds::read(settings)?;
    if settings.text("invert").is_some_and(|radius| radius != "0") {
        return Err("Cardioid cannot draw its inversion of the plane".into());
    } else if settings.text("initorbit").is_some() {
        return Err("Cardioid cannot draw its `initorbit`".into());
    }
    let is_in_use = |&&(key, idle): &&(&str, &[&str])| settings.word(key).is_some_and(|value| !idle.contains(&&*value));
    let mut left_out: Vec<String> = EFFECTS.iter().filter(is_in_use).map(|(key, _)| format!("`{key}`")).collect();

    let mut view = view::read(settings, kind.corners, &mut left_out)?;
    if kind.is_upside_down {
        (view.center.im, view.rotation, view.mirrored) = (-&view.center.im, 0.0 - view.rotation, !view.mirrored);
    }
    let limit = settings.number("maxiter")?.map_or(DEFAULT_LIMIT, |limit| limit as u64);
    let bailout = settings.number("bailout")?.filter(|&bailout| bailout > 0.0).unwrap_or(kind.bailout);
    // Its last step is not counted as an escape.
    let mut scene = kind.classic.scene(view, limit.saturating_sub(1).max(1), bailout);
    colors::read(settings, path, &kind, &mut scene, &mut left_out)?;
    Ok(Loaded { scene, left_out })
}
