//! Fractint's `.ifs`: entries such as `fern { a b c d e f chance … }`, with `(3D)` after the name for maps of space.

use super::number;
use crate::{Affine, Flame, Term, ToneSettings, Transform, Trial};

pub(super) struct System {
    pub(super) name: String,
    is_3d: bool,
    body: String,
}

pub(super) fn systems(text: &str) -> Result<Vec<System>, String> {
    // A backslash at the end of a line joins it to the next. DOS editors end a file with Ctrl + Z.
    let lines = text.lines().map(|line| line.split([';', '\x1a']).next().unwrap_or_default().trim());
    let plain: String =
        lines.flat_map(|line| line.strip_suffix('\\').map_or([line, "\n"], |start| [start, ""])).collect();
    let (mut systems, mut rest) = (Vec::new(), plain.as_str());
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

impl System {
    pub(super) fn flame(&self) -> Result<Flame, String> {
        let words = self.body.split(|mark: char| mark == ',' || mark.is_whitespace()).filter(|word| !word.is_empty());
        let numbers = words.map(|word| number(word).ok_or_else(|| format!("`{word:.40}` is not a number")));
        let (numbers, length) = (numbers.collect::<Result<Vec<f64>, _>>()?, if self.is_3d { 13 } else { 7 });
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
        let frame = Trial::run(&flame)?.frame();
        Ok(Flame { frame: Some(frame), tone: ToneSettings { brightness: frame.brightness(), ..flame.tone }, ..flame })
    }
}

/// The numbers are a matrix, row by row, and then a shift.
fn in_space(map: &[f64]) -> Transform {
    let mut term = Term::new("affine3D", 1.0);
    term.parameters.iter_mut().zip(map).for_each(|((_, value), &given)| *value = given);
    Transform { terms: vec![term], ..Transform::default() }
}

fn three_quarter_view() -> Transform {
    let terms = [("pre_rotate_y", 0.35), ("linear3D", 1.0), ("post_rotate_x", 0.2)]
        .map(|(name, weight)| Term::new(name, weight));
    Transform { terms: terms.into(), ..Transform::neutral() }
}
