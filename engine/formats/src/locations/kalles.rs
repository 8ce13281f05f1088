//! Kalles Fraktaler's `.kfr`: lines of `Key: value`.
//!
//! Its zoom is ours. Its imaginary axis points down unless `ImagPointsUp` is set, and setting that
//! also reverses `RotateAngle`. Colours are blue, green, red, spread over 1024 steps.

use std::collections::HashMap;

use cardioid_numbers::{Decimal, Point};
use cardioid_scene::{Blend, Curve, Fractal, Method, Palette, Rgb, Scene, Source, View};

use super::folded_power::{self, FAMILIES, MAX_POWER};
use super::{coloring_like, line_of};
use crate::kinds::Loaded;

const PALETTE_STEPS: f64 = 1024.0;
/// Of those that are saved.
const SAVED_COLORS: usize = 64;
/// The `ColorMethod` of each curve.
const CURVES: [(f64, Curve); 3] = [(0.0, Curve::Linear), (1.0, Curve::SquareRoot), (3.0, Curve::Logarithm)];
/// Settings that Cardioid does not draw, when they are not zero.
const EFFECTS: [(&str, &str); 6] = [
    ("StretchAmount", "stretch"),
    ("ExponentialMap", "exponential map"),
    ("Slopes", "slope shading"),
    ("MultiColor", "colour waves"),
    ("TextureEnabled", "texture"),
    ("UseOpenGL", "colour shader"),
];

/// The types that Cardioid does not draw, by the number of the first of each kind.
const OTHER_TYPES: [(u64, &str); 17] = [
    (10, "a cubic Burning Ship or Perpendicular variant"),
    (15, "a fourth-power folded variant"),
    (27, "a fifth-power folded variant"),
    (33, "a SimonBrot, Quasi or Buffalo variant"),
    (42, "TheRedshiftRider"),
    (51, "SimonBrot2 or General Quadratic"),
    (54, "Mothbrot"),
    (69, "Abs General Quadratic"),
    (71, "Omnibrot, Polarbrot or a Mandelbrot variation"),
    (80, "a Simon, Quasi or Separated variant"),
    (92, "Exponential Mandelbrot"),
    (93, "Cosbrot"),
    (94, "Sinbrot"),
    (95, "Talis"),
    (96, "Newton Mandelbrot"),
    (97, "Nova"),
    (103, "unknown"),
];

/// Keys are in lower case.
struct Entries<'t>(HashMap<String, &'t str>);

impl<'t> Entries<'t> {
    fn new(text: &'t str) -> Self {
        let pairs = text.lines().filter_map(|line| line.split_once(':'));
        Self(pairs.map(|(key, value)| (key.trim().to_lowercase(), value.trim())).collect())
    }

    fn palette(&self) -> Result<Option<Palette>, String> {
        let (colors, inside) =
            (self.colors("Colors")?, self.colors("InteriorColor")?.first().copied().unwrap_or_default());
        Ok((!colors.is_empty()).then(|| Palette { inside, ..Palette::even("", Blend::Smooth, &colors) }))
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.0.get(&key.to_lowercase()).copied().filter(|text| !text.is_empty())
    }

    fn decimal(&self, key: &str) -> Result<Option<Decimal>, String> {
        self.text(key).map(|text| text.parse().map_err(|error| format!("{key}: {error}"))).transpose()
    }

    fn number(&self, key: &str, default: f64) -> Result<f64, String> {
        match self.text(key) {
            Some(word @ ("true" | "false")) => Ok(f64::from(word == "true")),
            _ => Ok(self.decimal(key)?.map_or(default, |number| number.to_f64())),
        }
    }

    fn whole(&self, key: &str) -> Result<Option<u64>, String> {
        let whole = |number: Decimal| number.to_i64().and_then(|whole| whole.try_into().ok());
        self.decimal(key)?
            .map(|number| whole(number).ok_or_else(|| format!("{key} must be a whole number")))
            .transpose()
    }

    fn colors(&self, key: &str) -> Result<Vec<Rgb>, String> {
        let levels = self.text(key).unwrap_or_default().split(',').map(str::trim).filter(|level| !level.is_empty());
        let levels: Vec<u8> = levels
            .map(str::parse)
            .collect::<Result<_, _>>()
            .map_err(|_| format!("{key} must be numbers from 0 to 255"))?;
        match levels.as_chunks() {
            (colors, []) => Ok(colors.iter().map(|&[blue, green, red]| Rgb([red, green, blue])).collect()),
            _ => Err(format!("{key} must have three numbers for each colour")),
        }
    }
}

/// The colours of a `.kfp` or a `.kfr`.
pub(crate) fn parse_palette(text: &str) -> Result<Vec<Palette>, String> {
    Ok(vec![Entries::new(text).palette()?.ok_or("it has no `Colors:` line")?])
}

pub(crate) fn parse(text: &str) -> Result<Loaded, String> {
    let entries = Entries::new(text);
    if ["Re", "Im", "Zoom"].iter().all(|key| entries.text(key).is_none()) {
        return Err("it has no `Re:`, `Im:` or `Zoom:` line, so it is not a Kalles Fraktaler location".into());
    }
    let (mirrored, angle) = (entries.number("ImagPointsUp", 0.0)? == 0.0, entries.number("RotateAngle", 0.0)?);
    let view = View {
        center: Point {
            re: entries.decimal("Re")?.unwrap_or_default(),
            im: entries.decimal("Im")?.unwrap_or_default(),
        },
        zoom: entries.decimal("Zoom")?.unwrap_or_else(|| 1.into()),
        rotation: if mirrored { angle } else { 0.0 - angle },
        mirrored,
    };
    let (limit, power) = (entries.whole("Iterations")?, entries.whole("Power")?.unwrap_or(2));
    let bailout = match entries.whole("BailoutRadiusPreset")?.or(entries.whole("SmoothMethod")?) {
        Some(1) => 2.0,
        Some(2) => 2f64.powf(1.0 / (power as f64 - 1.0)),
        Some(3) => entries.number("BailoutRadiusCustom", 2.0)?,
        _ => 10_000.0,
    };
    let mut scene = super::scene(fractal(&entries, power)?, view, limit.unwrap_or(1000), bailout);
    let mut left_out = Vec::new();
    for (key, effect) in EFFECTS {
        left_out.extend((entries.number(key, 0.0)? != 0.0).then(|| effect.to_owned()));
    }
    read_colors(&entries, &mut scene, &mut left_out)?;
    scene.iteration.limit = scene.iteration.limit.with_automatic(limit.is_none());
    Ok(Loaded { scene, left_out })
}

fn fractal(entries: &Entries, power: u64) -> Result<Source, String> {
    if entries.number("UseHybridFormula", 0.0)? != 0.0 {
        return Err("Cardioid cannot draw its hybrid formula".into());
    } else if entries.number("SeedR", 0.0)? != 0.0 || entries.number("SeedI", 0.0)? != 0.0 {
        return Err("Cardioid cannot draw its seed: SeedR and SeedI must be 0".into());
    }
    let number = entries.whole("FractalType")?.unwrap_or(0);
    let family = FAMILIES.get(number as usize).ok_or_else(|| {
        let known: Vec<&str> = FAMILIES.iter().map(|family| family.0).collect();
        let kind = OTHER_TYPES.iter().rfind(|&&(first, _)| first <= number).map_or("unknown", |&(_, kind)| kind);
        format!(
            "Cardioid cannot draw FractalType {number} ({kind}); it knows types 0 to {}: {}",
            known.len() - 1,
            known.join(", ")
        )
    })?;
    let power = u32::try_from(power).ok().filter(|power| (2..=MAX_POWER).contains(power));
    Ok(folded_power::source(
        family.0,
        &family.moves(power.ok_or_else(|| format!("Power must be from 2 to {MAX_POWER}"))?),
    ))
}

fn read_colors(entries: &Entries, scene: &mut Scene, left_out: &mut Vec<String>) -> Result<(), String> {
    let Some(palette) = entries.palette()? else { return Ok(()) };
    scene.palette = Palette { name: "from the file".into(), ..palette };

    let (method, divisor) = (entries.number("ColorMethod", 0.0)?, entries.number("IterDiv", 1.0)?);
    let Some(&(_, curve)) = CURVES.iter().find(|&&(number, _)| number == method) else {
        left_out.push(format!("ColorMethod {method}"));
        return Ok(());
    };
    let turns = 1.0 / (PALETTE_STEPS * if divisor > 0.0 { divisor } else { 1.0 });
    let method = if entries.number("Flat", 0.0)? == 0.0 { Method::Smooth } else { Method::EscapeTime };
    scene.coloring = coloring_like(method, curve, turns, entries.number("ColorOffset", 0.0)? / PALETTE_STEPS);
    Ok(())
}

pub(crate) fn to_text(scene: &Scene, fractal: &Fractal) -> Result<String, String> {
    let Scene { view, iteration, coloring, palette, .. } = scene;
    let (family, power) = folded_power::identify(fractal, iteration)?;
    let (slope, start) = line_of(coloring.curve);
    let method = CURVES.iter().find(|&&(_, curve)| curve == coloring.curve).map_or(0.0, |&(number, _)| number);
    let offset = (coloring.offset + start * coloring.density).rem_euclid(1.0) * PALETTE_STEPS;
    let listed = |[red, green, blue]: [u8; 3]| format!("{blue},{green},{red},");
    let colors = palette
        .gradient(SAVED_COLORS)
        .into_iter()
        .map(|color| listed(color.map(|level| (level * 255.0).round() as u8)));
    let entries: [(&str, &dyn ToString); 17] = [
        ("Re", &view.center.re),
        ("Im", &view.center.im),
        ("Zoom", &view.zoom.to_string().replace('e', "E")),
        ("Iterations", &iteration.limit.steps()),
        ("FractalType", &family),
        ("Power", &power),
        ("RotateAngle", &if view.mirrored { view.rotation } else { 0.0 - view.rotation }),
        ("ImagPointsUp", &u8::from(!view.mirrored)),
        ("BailoutRadiusPreset", &3),
        ("BailoutRadiusCustom", &iteration.bailout),
        ("IterDiv", &(1.0 / (PALETTE_STEPS * slope * coloring.density))),
        ("ColorMethod", &method),
        ("ColorOffset", &(offset.round() % PALETTE_STEPS)),
        ("Smooth", &1),
        ("Flat", &u8::from(coloring.method == Method::EscapeTime)),
        ("Colors", &colors.collect::<String>()),
        ("InteriorColor", &listed(palette.inside.0)),
    ];
    Ok(entries.map(|(key, value)| format!("{key}: {}\r\n", value.to_string())).concat())
}
