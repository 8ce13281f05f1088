//! An entry's 256 colours. Counts go round all but the first.

use std::path::Path;

use cardioid_scene::{Blend, Coloring, Curve, Method, Palette, Rgb, Scene};

use super::Settings;
use super::kinds::Kind;
use crate::folders::Folder;
use crate::locations::coloring_like;
use crate::palettes;

const COLORS: usize = 256;
/// What an entry gives no colour is this.
const UNSET: Rgb = Rgb([162; 3]);
/// The 64 levels.
const DIGITS: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_`abcdefghijklmnopqrstuvwxyz";

pub(super) fn read(
    settings: &Settings,
    path: &Path,
    kind: &Kind,
    scene: &mut Scene,
    left_out: &mut Vec<String>,
) -> Result<(), String> {
    let text = settings.text("colors");
    let colors = match text.and_then(|text| text.strip_prefix('@')) {
        Some(name) => from_map(name, path).map_err(|reason| left_out.push(format!("colours, since {reason}"))).ok(),
        None => text.map(|text| decode(text).ok_or("its `colors` are damaged")).transpose()?,
    };
    if let Some(mut colors) = colors {
        colors.resize(COLORS, UNSET);
        let limit = scene.iteration.limit.steps() + 1 - kind.classic.uncounted;
        let inside = match settings.word("inside").as_deref() {
            None => 1,
            Some("maxiter" | "-1") => (limit as usize - 1) % (COLORS - 1) + 1,
            Some(word) => word.parse().map_err(|_| left_out.push(format!("`inside={word:.20}`"))).unwrap_or(0),
        };
        scene.palette =
            Palette { inside: colors[inside % COLORS], ..Palette::even("from the file", Blend::Steps, &colors[1..]) };
        let step = 1.0 / (COLORS - 1) as f64;
        scene.coloring = match settings.word("logmap").as_deref() {
            None | Some("no" | "n" | "0") => {
                coloring_like(Method::EscapeTime, Curve::Linear, step, -step * (kind.classic.uncounted as f64 + 0.5))
            }
            Some(_) => coloring_like(Method::EscapeTime, Curve::Logarithm, (1.0 - step) / (limit as f64).ln(), 0.0),
        };
    }
    if kind.colors_by_root {
        scene.coloring = Coloring { method: Method::Basins, ..Coloring::default() };
    }
    Ok(())
}

/// A map is looked for where Fractint's own folders would have it, and among the user's palettes.
fn from_map(name: &str, par: &Path) -> Result<Vec<Rgb>, String> {
    let name = name.rsplit(['/', '\\', ':']).next().unwrap_or_default().to_lowercase();
    let name = format!("{:.60}.map", name.trim_end_matches(".map"));
    let folders = [".", "maps", "../maps", "../map"].map(|folder| par.with_file_name(folder));
    let folders = folders.into_iter().chain(Folder::Palettes.path().ok());
    let mut paths = folders.flat_map(|folder| [folder.join(&name), folder.join(name.to_uppercase())]);
    let path = paths.find(|path| path.is_file()).ok_or_else(|| format!("{name} is not beside it"))?;
    let palettes = palettes::read_all(&path).map_err(|error| error.to_string())?;
    Ok(palettes[0].stops.iter().map(|stop| stop.color).collect())
}

/// A colour is three digits, or `#` and six in hex. `<n>` stands for n colours on the way to the next.
fn decode(mut text: &str) -> Option<Vec<Rgb>> {
    let mut colors: Vec<[f64; 3]> = Vec::new();
    while !text.is_empty() {
        let mut gap = 0;
        if let Some(rest) = text.strip_prefix('<') {
            let (count, rest) = rest.split_once('>')?;
            (gap, text) = (count.parse::<u8>().ok()?, rest);
        }
        let (digits, rest) = text.split_at_checked(if text.starts_with('#') { 7 } else { 3 })?;
        let level = |part: usize| match digits.strip_prefix('#') {
            Some(hex) => u8::from_str_radix(hex.get(2 * part..2 * part + 2)?, 16).ok().map(f64::from),
            None => Some(DIGITS.iter().position(|&digit| digit == digits.as_bytes()[part])? as f64 * 255.0 / 63.0),
        };
        let color = [level(0)?, level(1)?, level(2)?];
        if gap > 0 {
            let (last, steps) = (*colors.last()?, f64::from(gap) + 1.0);
            let between =
                |step| [0, 1, 2].map(|part| last[part] + (color[part] - last[part]) * f64::from(step) / steps);
            colors.extend((1..=gap).map(between));
        }
        colors.push(color);
        text = Some(rest).filter(|_| colors.len() <= COLORS)?;
    }
    Some(colors.into_iter().map(|color| Rgb(color.map(|level| level.round() as u8))).collect())
}
