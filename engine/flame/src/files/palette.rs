//! The three ways in which a flame gives its palette: colour by colour, in hexadecimal, or by flam3's number for it.

use std::path::PathBuf;

use super::element::{Element, number, numbers};

const COUNT: usize = 256;
/// Where flam3 is installed with its palettes, unless the variable `flam3_palettes` says otherwise.
const FLAM3_FOLDERS: [&str; 3] = ["/usr/share/flam3", "/usr/local/share/flam3", "/opt/homebrew/share/flam3"];

type Color = [u8; 3];

/// The flame's palette, which has 256 colours or none.
pub(super) fn read(flame: &Element, warnings: &mut Vec<String>) -> Result<Vec<Color>, String> {
    let mut given: [Option<Color>; COUNT] = [None; COUNT];
    let mut numbered = flame.get("palette").map(|index| (index, flame.get("hue")));
    for child in &flame.children {
        let listed = match (child.name.as_str(), child.get("format")) {
            ("color", _) => {
                let (index, color) =
                    one_color(child).ok_or("a <color> must have an index from 0 to 255, and three levels")?;
                given[index] = Some(color);
                continue;
            }
            ("palette", None) if let Some(index) = child.get("index0") => {
                numbered = Some((index, child.get("hue0")));
                continue;
            }
            ("palette", Some("RGBA")) => hexadecimal(&child.text, 4, 0),
            ("palette", _) => hexadecimal(&child.text, 3, 0),
            ("colors", _) => hexadecimal(child.get("data").unwrap_or_default(), 4, 1),
            _ => continue,
        };
        let listed =
            listed.filter(|colors| !colors.is_empty()).ok_or("the palette is not all colours in hexadecimal")?;
        given = std::array::from_fn(|index| Some(listed[index * listed.len() / COUNT]));
    }
    if let Some((index, hue)) = numbered.filter(|(index, _)| index.trim() != "-1") {
        match installed_palette(index.trim()) {
            Some(colors) => {
                let turns = hue.and_then(number).unwrap_or(0.0);
                return Ok(colors.into_iter().map(|color| with_hue_rotated(color, turns)).collect());
            }
            None if given.iter().any(Option::is_some) => {}
            None => warnings
                .push(format!("its palette is flam3's number {index:.10}, which is not installed, so another is used")),
        }
    }
    Ok((0..COUNT).filter_map(|index| interpolated(&given, index)).collect())
}

/// The index and the colour of a `<color>` element.
fn one_color(element: &Element) -> Option<(usize, Color)> {
    let index = number(element.get("index")?).filter(|index| (0.0..COUNT as f64).contains(index))?;
    let levels = numbers(element.get("rgb").or(element.get("rgba"))?)?;
    let opacity = levels.get(3).map_or(1.0, |opacity| opacity / 255.0);
    Some((index as usize, levels.first_chunk()?.map(|level: f64| (level * opacity).round() as u8)))
}

/// Parses colours in hexadecimal. Each takes so many bytes, and its red comes after `skipped` of them.
fn hexadecimal(text: &str, bytes: usize, skipped: usize) -> Option<Vec<Color>> {
    let digits: Vec<u32> = text
        .chars()
        .filter(|character| !character.is_whitespace())
        .map(|digit| digit.to_digit(16))
        .collect::<Option<_>>()?;
    let color = |digits: &[u32]| -> Color {
        std::array::from_fn(|channel| {
            let at = 2 * (skipped + channel);
            (16 * digits[at] + digits[at + 1]) as u8
        })
    };
    digits.len().is_multiple_of(2 * bytes).then(|| digits.chunks(2 * bytes).map(color).collect())
}

/// The colour at `index`, between the nearest given colours on either side, going round.
fn interpolated(given: &[Option<Color>; COUNT], index: usize) -> Option<Color> {
    let nearest = |step: usize| (0..COUNT).find_map(|away| Some((away, given[(index + away * step) % COUNT]?)));
    let (back, from) = nearest(COUNT - 1)?;
    let (on, to) = nearest(1)?;
    let along = back as f64 / (back + on).max(1) as f64;
    let level = |channel: usize| f64::from(from[channel]) * (1.0 - along) + f64::from(to[channel]) * along;
    Some(std::array::from_fn(|channel| level(channel).round() as u8))
}

/// The palette with this number in flam3's list, if that is installed.
fn installed_palette(index: &str) -> Option<Vec<Color>> {
    let installed = FLAM3_FOLDERS.map(|folder| PathBuf::from(folder).join("flam3-palettes.xml"));
    let path = std::env::var_os("flam3_palettes")
        .map(PathBuf::from)
        .or_else(|| installed.into_iter().find(|path| path.is_file()))?;
    let text = std::fs::read_to_string(path).ok()?;
    let (_, entry) = text.split_once(&format!("<palette number=\"{index}\""))?;
    hexadecimal(entry.split_once("data=\"")?.1.split_once('"')?.0, 4, 1).filter(|colors| colors.len() == COUNT)
}

/// The colour with its hue moved on by so many turns, by way of HSV.
fn with_hue_rotated(color: Color, turns: f64) -> Color {
    let [red, green, blue] = color.map(f64::from);
    let high = red.max(green).max(blue);
    let low = red.min(green).min(blue);
    let chroma = (high - low).max(1.0);
    // The hue is in sixths of a turn.
    let hue = if high == red {
        (green - blue) / chroma
    } else if high == green {
        2.0 + (blue - red) / chroma
    } else {
        4.0 + (red - green) / chroma
    };
    [5.0, 3.0, 1.0].map(|start: f64| {
        let place = (start + hue + 6.0 * turns).rem_euclid(6.0);
        (high - (high - low) * place.min(4.0 - place).clamp(0.0, 1.0)).round() as u8
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_third_of_a_turn_of_hue_passes_each_level_to_the_next_channel() {
        for [red, green, blue] in [[255, 0, 0], [10, 200, 90], [30, 60, 250], [77, 77, 77]] {
            assert_eq!(with_hue_rotated([red, green, blue], 1.0 / 3.0), [blue, red, green]);
        }
    }
}
