//! Ultra Fractal's `.ugr`: any number of `name { gradient: index=… color=… }`, broken into lines anywhere.

use cardioid_scene::{Blend, Palette, Rgb, Stop};

use super::numbered_lines;

/// The indices in a turn. They are saved with the gradient's `rotation` already in them.
const INDICES: f64 = 400.0;

pub(super) fn parse(text: &str) -> Result<Vec<Palette>, String> {
    let mut joined = String::new();
    for (_, line) in numbered_lines(text).filter(|(_, line)| !line.starts_with(';')) {
        joined.extend(line.strip_suffix('\\').map_or([line, " "], |continued| [continued, ""]));
    }
    let (mut palettes, mut words) = (Vec::new(), words(&joined));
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

/// A brace is a word of its own, and quotes hold one together.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let mut is_quoted = false;
        let is_end = |next: char| {
            is_quoted ^= next == '"';
            !is_quoted && (next.is_whitespace() || next == '{' || next == '}')
        };
        let word;
        (word, rest) = rest.split_at_checked(rest.find(is_end).unwrap_or(rest.len()).max(1))?;
        Some(word)
    })
}

/// Gives nothing for an entry with no colours, such as a comment.
fn gradient(name: &str, body: &[&str]) -> Result<Option<Palette>, String> {
    let section = body.iter().skip_while(|word| !word.eq_ignore_ascii_case("gradient:")).skip(1);
    let (mut palette, mut index) = (Palette::new(name, Blend::Linear, Vec::new()), None);
    for (key, value) in
        section.take_while(|word| word.contains('=') || !word.ends_with(':')).filter_map(|word| word.split_once('='))
    {
        let number = || value.parse::<i64>().map_err(|_| format!("`{key}={value:.20}` should be a whole number"));
        match key.to_lowercase().as_str() {
            "title" => palette.name = value.trim_matches('"').into(),
            "smooth" if value.eq_ignore_ascii_case("yes") => palette.blend = Blend::Smooth,
            "index" => index = Some(number()?),
            "color" => {
                let ([red, green, blue, ..], index) =
                    (number()?.to_le_bytes(), index.take().ok_or("a `color` has no `index`")?);
                palette
                    .stops
                    .push(Stop { at: (index as f64).rem_euclid(INDICES) / INDICES, color: Rgb([red, green, blue]) });
            }
            _ => {}
        }
    }
    Ok((!palette.stops.is_empty()).then_some(palette))
}
