//! What the parsers of palettes with a colour on each line share.

use cardioid_scene::Rgb;

/// The lines that hold anything, each with its number.
pub(super) fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    // DOS editors end a file with Ctrl + Z.
    (1..).zip(text.lines().map(|line| line.trim().trim_end_matches('\x1a'))).filter(|(_, line)| !line.is_empty())
}

/// The colour whose three levels begin a numbered line. Whatever follows them is a comment.
pub(super) fn leading_color((number, line): (usize, &str)) -> Result<Rgb, String> {
    let mut words = line.split(|next: char| next.is_whitespace() || next == ',').filter(|word| !word.is_empty());
    let red = words.next().and_then(|word| word.parse().ok());
    let green = words.next().and_then(|word| word.parse().ok());
    // A comment may touch the last level.
    let blue = words
        .next()
        .and_then(|word| word.split(|next: char| !next.is_ascii_digit() && next != '.').next()?.parse().ok());
    match (red, green, blue) {
        (Some(red), Some(green), Some(blue)) => Ok(Rgb([red, green, blue])),
        _ => Err(format!("line {number} should begin with three whole numbers from 0 to 255, but is `{line:.40}`")),
    }
}
