//! Fractint's `.ifs`: entries such as `fern { a b c d e f chance … }`, with `(3D)` after the name for maps of space.

use super::element::number;
use crate::{Affine, Flame, Term, ToneSettings, Transform, TrialRun};

/// The numbers of a map: a matrix, a shift, and a probability.
const NUMBERS_IN_2D: usize = 7;
const NUMBERS_IN_3D: usize = 13;

/// An iterated function system, whose numbers have not been read yet.
pub(super) struct System {
    pub(super) name: String,
    is_3d: bool,
    body: String,
}

/// The entries of a file.
pub(super) fn systems(text: &str) -> Result<Vec<System>, String> {
    let plain = without_comments(text);
    let mut systems = Vec::new();
    let mut rest = plain.as_str();
    while let Some((head, tail)) = rest.split_once('{') {
        let head = head.trim().lines().last().unwrap_or_default();
        let (name, kind) = head.split_once('(').unwrap_or((head, ""));
        let (body, after) =
            tail.split_once('}').ok_or_else(|| format!("the entry `{name:.40}` has no closing `}}`"))?;
        if !name.trim().is_empty() && !name.trim().eq_ignore_ascii_case("comment") {
            systems.push(System {
                name: name.trim().into(),
                is_3d: kind.to_lowercase().contains("3d"),
                body: body.into(),
            });
        }
        rest = after;
    }
    Ok(systems)
}

/// The text without its comments, and with each line that ends in a backslash joined to the next.
fn without_comments(text: &str) -> String {
    let mut plain = String::new();
    for line in text.lines() {
        // DOS editors end a file with Ctrl + Z.
        let line = line.split([';', '\x1a']).next().unwrap_or_default().trim();
        match line.strip_suffix('\\') {
            Some(start) => plain += start,
            None => plain.extend([line, "\n"]),
        }
    }
    plain
}

impl System {
    pub(super) fn flame(&self) -> Result<Flame, String> {
        let words = self
            .body
            .split(|character: char| character == ',' || character.is_whitespace())
            .filter(|word| !word.is_empty());
        let numbers = words.map(|word| number(word).ok_or_else(|| format!("`{word:.40}` is not a number")));
        let numbers = numbers.collect::<Result<Vec<f64>, _>>()?;
        let length = if self.is_3d { NUMBERS_IN_3D } else { NUMBERS_IN_2D };
        if !numbers.len().is_multiple_of(length) {
            return Err(format!("each map has {length} numbers, but there are {} in all", numbers.len()));
        }
        let count = numbers.len() / length;
        let transform = |(index, map): (usize, &[f64])| {
            let place = if self.is_3d {
                in_space(map)
            } else {
                Transform { affine: Affine(std::array::from_fn(|at| map[at])), ..Transform::default() }
            };
            Transform { weight: map[length - 1], color: (index as f64 + 0.5) / count as f64, ..place }
        };
        let flame = Flame {
            name: self.name.clone(),
            transforms: numbers.chunks(length).enumerate().map(transform).collect(),
            final_transform: self.is_3d.then(three_quarter_view),
            tone: ToneSettings { estimator_radius: 0.0, gamma: 3.0, highlight_power: 1.0, ..ToneSettings::default() },
            quality: 50.0,
            ..Flame::default()
        };
        let frame = TrialRun::run(&flame)?.frame();
        Ok(Flame { frame: Some(frame), tone: ToneSettings { brightness: frame.brightness(), ..flame.tone }, ..flame })
    }
}

/// The transform for a map of space, whose numbers are a matrix, row by row, and then a shift.
fn in_space(map: &[f64]) -> Transform {
    let mut term = Term::new("affine3D", 1.0);
    for ((_, value), &given) in term.parameters.iter_mut().zip(map) {
        *value = given;
    }
    Transform { terms: vec![term], ..Transform::default() }
}

/// A final transform that shows a system in space at an angle to all three axes.
fn three_quarter_view() -> Transform {
    let terms = [("pre_rotate_y", 0.35), ("linear3D", 1.0), ("post_rotate_x", 0.2)]
        .map(|(name, weight)| Term::new(name, weight));
    Transform { terms: terms.into(), ..Transform::neutral() }
}
