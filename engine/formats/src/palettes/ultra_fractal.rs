//! Ultra Fractal's `.ugr`: any number of `name { gradient: index=… color=… }`, broken into lines anywhere.

use cardioid_scene::{Blend, Palette, Rgb, Stop};

use super::lines::numbered_lines;

/// The indices in a turn. They are saved with the gradient's `rotation` already in them.
const INDICES: f64 = 400.0;

pub(super) fn parse(text: &str) -> Result<Vec<Palette>, String> {
    let mut joined = String::new();
    for (_, line) in numbered_lines(text).filter(|(_, line)| !line.starts_with(';')) {
        match line.strip_suffix('\\') {
            Some(continued) => joined.push_str(continued),
            None => joined.extend([line, " "]),
        }
    }
    let mut palettes = Vec::new();
    let mut words = words(&joined);
    loop {
        let name: Vec<&str> = words.by_ref().take_while(|&word| word != "{").collect();
        let body: Vec<&str> = words.by_ref().take_while(|&word| word != "}").collect();
        if name.is_empty() && body.is_empty() {
            break;
        }
        let name = name.join(" ");
        palettes.extend(gradient(&name, &body).map_err(|reason| format!("in `{name:.40}`, {reason}"))?);
    }
    if palettes.is_empty() { Err("it has no `gradient:` with colours in it".into()) } else { Ok(palettes) }
}

/// Splits text into words. A brace is a word of its own, and quotes hold one together.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let mut is_quoted = false;
        let is_end = |next: char| {
            is_quoted ^= next == '"';
            !is_quoted && (next.is_whitespace() || next == '{' || next == '}')
        };
        let length = rest.find(is_end).unwrap_or(rest.len()).max(1);
        let (word, after) = rest.split_at_checked(length)?;
        rest = after;
        Some(word)
    })
}

/// The palette in an entry's `gradient:` section. An entry with no colours, such as a comment, has none.
fn gradient(name: &str, body: &[&str]) -> Result<Option<Palette>, String> {
    let section = body.iter().skip_while(|word| !word.eq_ignore_ascii_case("gradient:")).skip(1);
    let section = section.take_while(|word| word.contains('=') || !word.ends_with(':'));
    let mut palette = Palette::new(name, Blend::Linear, Vec::new());
    let mut index = None;
    for (key, value) in section.filter_map(|word| word.split_once('=')) {
        let number = || value.parse::<i64>().map_err(|_| format!("`{key}={value:.20}` should be a whole number"));
        match key.to_lowercase().as_str() {
            "title" => palette.name = value.trim_matches('"').into(),
            "smooth" if value.eq_ignore_ascii_case("yes") => palette.blend = Blend::Smooth,
            "index" => index = Some(number()?),
            "color" => {
                let [red, green, blue, ..] = number()?.to_le_bytes();
                let index = index.take().ok_or("a `color` has no `index`")?;
                let at = (index as f64).rem_euclid(INDICES) / INDICES;
                palette.stops.push(Stop { at, color: Rgb([red, green, blue]) });
            }
            _ => {}
        }
    }
    Ok((!palette.stops.is_empty()).then_some(palette))
}
