//! Fraktaler 3's `.f3.toml`. A key that is left out has that program's default.
//!
//! Its zoom and axes are ours. `reflect` flips the imaginary axis, and reverses `rotate`.

use cardioid_numbers::{Decimal, Point};
use cardioid_scene::{Fractal, Scene, Size, View, limits, versioned};
use serde::{Deserialize, Serialize};

use super::folded_power::{self, FAMILIES, MAX_POWER, Move};
use crate::kinds::Loaded;

const PROGRAM: &str = "fraktaler-3";
const OPCODES: [(&str, Move); 7] = [
    ("absx", Move::AbsRe),
    ("absy", Move::AbsIm),
    ("negx", Move::NegateRe),
    ("negy", Move::NegateIm),
    ("sqr", Move::Power(2)),
    ("store", Move::Store),
    ("mul", Move::TimesStored),
];
const MAX_OPCODES: usize = 200;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct File {
    program: Option<String>,
    location: Option<Location>,
    bailout: Bailout,
    image: Image,
    transform: Transform,
    formula: Vec<Formula>,
    #[serde(skip_serializing)]
    colour: Option<toml::Table>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Location {
    real: Decimal,
    imag: Decimal,
    zoom: Option<Decimal>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Bailout {
    iterations: Option<u64>,
    maximum_reference_iterations: Option<u64>,
    maximum_perturb_iterations: Option<u64>,
    maximum_bla_steps: Option<u64>,
    escape_radius: Option<f64>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Image {
    width: Option<u32>,
    height: Option<u32>,
    subframes: Option<u32>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Transform {
    reflect: bool,
    rotate: f64,
    stretch_amount: f64,
    exponential_map: bool,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Formula {
    abs_x: bool,
    abs_y: bool,
    neg_x: bool,
    neg_y: bool,
    power: Option<u32>,
    /// If there are any, they override the rest.
    #[serde(skip_serializing_if = "String::is_empty")]
    opcodes: String,
}

impl Formula {
    fn moves(&self) -> Result<Vec<Move>, String> {
        let words: Vec<&str> = self.opcodes.split_whitespace().collect();
        let Some((&last, words)) = words.split_last() else {
            let power = Some(self.power.unwrap_or(2)).filter(|power| (2..=MAX_POWER).contains(power));
            let power = Move::Power(power.ok_or_else(|| format!("the formula's power must be from 2 to {MAX_POWER}"))?);
            let folds = [self.abs_x, self.abs_y, self.neg_x, self.neg_y].into_iter().zip(OPCODES);
            return Ok(folds.filter(|&(is_set, _)| is_set).map(|(_, (_, fold))| fold).chain([power]).collect());
        };
        if last != "add" || words.len() > MAX_OPCODES {
            return Err(format!("a formula has up to {MAX_OPCODES} opcodes, and ends with `add`"));
        }
        let known = |word: &&str| OPCODES.iter().find(|(name, _)| name == word).map(|&(_, step)| step);
        words
            .iter()
            .map(|word| known(word).ok_or_else(|| format!("Cardioid cannot draw the opcode `{word:.40}` here")))
            .collect()
    }
}

pub(crate) fn parse(text: &str) -> Result<Loaded, String> {
    let file: File = toml::from_str(text).map_err(|error| versioned::explain(error, text))?;
    if file.location.is_none() && file.program.as_deref() != Some(PROGRAM) {
        return Err("it has no `location`, so it is not a Fraktaler 3 file".into());
    }
    let mut lines = file.formula.iter().map(Formula::moves);
    let moves = lines.next().unwrap_or_else(|| Formula::default().moves())?;
    if lines.any(|other| other.as_ref() != Ok(&moves)) {
        return Err(format!("Cardioid cannot draw its hybrid of {} formulas", file.formula.len()));
    }
    let (Location { real, imag, zoom }, transform) = (file.location.unwrap_or_default(), file.transform);
    let view = View {
        center: Point { re: real, im: imag },
        zoom: zoom.unwrap_or_else(|| 1.into()),
        rotation: if transform.reflect { 0.0 - transform.rotate } else { transform.rotate },
        mirrored: transform.reflect,
    };
    let (limit, bailout) = (file.bailout.iterations.unwrap_or(1024), file.bailout.escape_radius.unwrap_or(625.0));
    let scene = Scene {
        size: Size { width: file.image.width.unwrap_or(1024), height: file.image.height.unwrap_or(576) },
        // Zero stands for "until stopped".
        samples: file.image.subframes.unwrap_or(1).clamp(1, *limits::SAMPLES.end()),
        ..super::scene(folded_power::source("formula", &moves), view, limit, bailout)
    };
    let effects = [
        (transform.stretch_amount != 0.0, "stretch"),
        (transform.exponential_map, "exponential map"),
        (file.colour.is_some_and(|colour| colour.contains_key("shader")), "colour shader"),
    ];
    let left_out = effects.into_iter().filter(|&(is_set, _)| is_set).map(|(_, effect)| effect.into()).collect();
    Ok(Loaded { scene, left_out })
}

pub(crate) fn to_text(scene: &Scene, fractal: &Fractal) -> Result<String, String> {
    let Scene { view, iteration, size, .. } = scene;
    let (family, power) = folded_power::identify(fractal, iteration)?;
    let (before, after) = (FAMILIES[family].1, FAMILIES[family].2);
    let [abs_x, abs_y, neg_x, neg_y] = [0, 1, 2, 3].map(|fold| before.contains(&OPCODES[fold].1));
    let mut formula = Formula { abs_x, abs_y, neg_x, neg_y, power: Some(power), opcodes: String::new() };
    if !after.is_empty() {
        let moves = [before, &[Move::Store], &vec![Move::TimesStored; power as usize - 1], after].concat();
        let names =
            moves.iter().filter_map(|step| OPCODES.iter().find(|(_, known)| known == step)).map(|&(name, _)| name);
        formula.opcodes = names.chain(["add"]).collect::<Vec<_>>().join(" ");
    }
    let (limit, Point { re: real, im: imag }) = (Some(iteration.limit.steps()), view.center.clone());
    let file = File {
        program: Some(PROGRAM.into()),
        location: Some(Location { real, imag, zoom: Some(view.zoom.clone()) }),
        bailout: Bailout {
            iterations: limit,
            maximum_reference_iterations: limit,
            maximum_perturb_iterations: limit,
            maximum_bla_steps: limit,
            escape_radius: Some(iteration.bailout),
        },
        image: Image { width: Some(size.width), height: Some(size.height), subframes: Some(scene.samples) },
        transform: Transform {
            reflect: view.mirrored,
            rotate: if view.mirrored { 0.0 - view.rotation } else { view.rotation },
            ..Transform::default()
        },
        formula: vec![formula],
        colour: None,
    };
    toml::to_string(&file).map_err(|error| error.to_string())
}
