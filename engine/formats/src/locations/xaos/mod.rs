//! XaoS's `.xpf`: commands in brackets, of which later ones override earlier. Its imaginary axis points down.

mod palette;

use std::collections::HashMap;

use cardioid_numbers::{Decimal, FloatExp, Point};
use cardioid_scene::{Curve, Method, Scene, View};
use num_complex::Complex64;

use super::classics::{Classic, SIZE};
use super::coloring_like;
use crate::kinds::Loaded;

const FORMULAS: [&str; 12] = [
    "mandel", "mandel3", "mandel4", "mandel5", "mandel6", "mandel9", "mbar", "magnet", "manowar", "phoenix", "newton",
    "newton4",
];
const PLANES: [&str; 7] = ["mu", "1/mu", "1/(mu+0.25)", "lambda", "1/lambda", "1/(lambda-1)", "1/(mu-1.40115)"];
const DEFAULT_LIMIT: f64 = 170.0;

/// The arguments that each command had last. A filter is a command of its own name.
struct Commands(HashMap<String, Vec<String>>);

impl Commands {
    fn new(text: &str) -> Self {
        let code: Vec<&str> = text.lines().map(|line| line.split(';').next().unwrap_or_default()).collect();
        let mut commands = HashMap::new();
        for command in code.join(" ").to_lowercase().split('(').skip(1) {
            let mut words = command
                .split(')')
                .next()
                .unwrap_or_default()
                .split_whitespace()
                .take(8)
                .map(|word| word.trim_start_matches('\''));
            let name = match words.next().unwrap_or_default() {
                "filter" => format!("{:.20} filter", words.next().unwrap_or_default()),
                name => name.into(),
            };
            commands.insert(name, words.map(String::from).collect());
        }
        Self(commands)
    }

    fn word(&self, name: &str) -> Option<&str> {
        self.0.get(name)?.first().map(String::as_str)
    }

    fn numbers<const N: usize>(&self, name: &str) -> Result<Option<[Decimal; N]>, String> {
        let Some(words) = self.0.get(name) else { return Ok(None) };
        let numbers = words.iter().map(|word| word.parse()).collect::<Result<Vec<_>, _>>();
        let numbers = numbers.map_err(|error| format!("{name}: {error}"))?;
        numbers.try_into().map(Some).map_err(|_| format!("`{name}` has the wrong number of arguments; it takes {N}"))
    }

    fn number(&self, name: &str, default: f64) -> Result<f64, String> {
        Ok(self.numbers(name)?.map_or(default, |[number]| number.to_f64()))
    }

    fn point(&self, name: &str) -> Result<Option<Point>, String> {
        Ok(self.numbers(name)?.map(|[re, im]| Point { re, im }))
    }
}

pub(crate) fn parse(text: &str) -> Result<Loaded, String> {
    let commands = Commands::new(text);
    let [re, im, width, height] =
        commands.numbers("view")?.ok_or("it has no `(view …)`, so it is not a XaoS position")?;
    let classic = classic(&commands)?;
    if let plane @ 1.. = commands.number("plane", 0.0)? as usize {
        return Err(format!("Cardioid cannot draw its plane {}", PLANES.get(plane).unwrap_or(&"of that number")));
    }
    let height = height.to_floatexp().abs().max(width.to_floatexp().abs() / SIZE.aspect());
    if height == FloatExp::ZERO {
        return Err("its view has no area".into());
    }
    let zoom = Decimal::from_floatexp(View::default().height() / height, 12);
    let view = View { center: Point { re, im }, zoom, rotation: 0.0 - commands.number("angle", 0.0)?, mirrored: true };
    let limit = commands.number("maxiter", DEFAULT_LIMIT)? as u64;
    let bailout = if classic.source.name == "magnet" { 1e4 } else { commands.number("bailout", 4.0)? };
    let mut scene = classic.scene(view, limit.saturating_sub(1).max(1), bailout);
    read_colors(&commands, &classic, &mut scene)?;

    let filters = commands.0.keys().filter(|name| name.ends_with(" filter") && commands.word(name) == Some("#t"));
    let mut left_out: Vec<String> = filters.filter(|&name| name != "anti filter").take(20).cloned().collect();
    left_out.sort();
    for mode in ["incoloring", "outcoloring"] {
        left_out.extend((commands.number(mode, 0.0)? != 0.0).then(|| format!("`{mode}`")));
    }
    scene.samples = if commands.word("anti filter") == Some("#t") { 4 } else { 1 };
    Ok(Loaded { scene, left_out })
}

fn classic(commands: &Commands) -> Result<Classic, String> {
    let name = commands.word("formula").unwrap_or("mandel");
    if !FORMULAS.contains(&name) {
        return Err(format!("Cardioid cannot draw the formula '{name:.40}; it knows {}", FORMULAS.join(", ")));
    }
    let (is_phoenix, seed) = (name == "phoenix", commands.point("juliaseed")?);
    let is_julia = commands.word("julia").map_or(is_phoenix, |word| word == "#t");
    let julia = is_julia.then(|| seed.clone().unwrap_or_default());
    let nudge =
        commands.point("perturbation")?.filter(|_| !is_julia).map_or(Complex64::ZERO, |nudge| nudge.to_complex());
    Ok(match name {
        _ if let Some(power) = name.strip_prefix("mandel") => {
            Classic::power(power.parse().unwrap_or(2.0).into(), julia, nudge)
        }
        _ if nudge != Complex64::ZERO => return Err(format!("Cardioid cannot draw '{name} with a perturbation")),
        "mbar" => Classic::named("tricorn", julia).ahead(),
        "magnet" | "manowar" => Classic::named(name, julia),
        "phoenix" if is_julia => {
            let Point { re, im } =
                seed.map_or_else(|| Point::parse("0.56667", "-0.5"), Ok).map_err(|error| error.to_string())?;
            Classic::named(name, Some(Point { re, im: Decimal::default() })).with("p", im.to_f64())
        }
        "newton" if !is_julia => Classic::newton("z^3 - 1", 1e-3),
        "newton4" if !is_julia => Classic::newton("z^4 - 1", 1e-3),
        _ => {
            return Err(format!(
                "Cardioid cannot draw '{name} in its {} mode",
                if is_julia { "Julia" } else { "Mandelbrot" }
            ));
        }
    })
}

/// A file with XaoS's default palette holds no colours, and gets ours.
fn read_colors(commands: &Commands, classic: &Classic, scene: &mut Scene) -> Result<(), String> {
    let Some(numbers) = commands.numbers("palette")? else { return Ok(()) };
    let [algorithm, seed, shift] = numbers.map(|number| number.to_f64());
    let shift = shift + commands.number("shiftpalette", 0.0)?;
    let (palette, length) = palette::generate(algorithm as i64, seed as i64 as u32, scene.iteration.limit.steps())?;
    let step = 1.0 / length as f64;
    scene.coloring =
        coloring_like(Method::EscapeTime, Curve::Linear, step, step * (1.0 + shift - classic.uncounted as f64));
    scene.palette = palette;
    Ok(())
}
