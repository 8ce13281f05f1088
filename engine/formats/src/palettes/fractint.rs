//! Fractint's `.map`: a line of red, green and blue for each colour.

use cardioid_scene::{Blend, Palette, Rgb};

use super::lines::{leading_color, numbered_lines};

const MAP_COLORS: usize = 256;

pub(super) fn parse(text: &str) -> Result<Vec<Palette>, String> {
    let mut lines: Vec<(usize, &str)> =
        numbered_lines(text).filter(|(_, line)| !line.starts_with([';', '#'])).collect();
    // Fractint reads no further than its 256 colours, so some files have notes after them.
    let is_note = |&line: &(usize, &str)| leading_color(line).is_err();
    if let Some(extra_colors) = lines.iter().skip(MAP_COLORS).position(is_note) {
        lines.truncate(MAP_COLORS + extra_colors);
    }
    let colors: Vec<Rgb> = lines.into_iter().map(leading_color).collect::<Result<_, _>>()?;
    if colors.is_empty() {
        Err("it has no colours".into())
    } else {
        Ok(vec![Palette::even("", Blend::Linear, &colors)])
    }
}

pub(crate) fn to_text(palette: &Palette) -> Result<String, String> {
    let colors = palette.gradient(MAP_COLORS).into_iter().map(Rgb::from_levels);
    Ok(colors.map(|Rgb([red, green, blue])| format!("{red:3} {green:3} {blue:3}\r\n")).collect())
}
