//! `cardioid orbit` prints a point's orbit.

use std::path::PathBuf;

use anyhow::ensure;
use cardioid_dynamics::{Cycle, Fate, Orbit, OrbitStart, has_extension};
use cardioid_formats::{Opened, write_text};
use cardioid_numbers::{Decimal, Point};
use cardioid_render::picture;
use cardioid_scene::Cancel;
use clap::Args;
use serde_json::json;

use crate::messages::{answer, report_printed, warn};
use crate::options::SceneOptions;
use crate::parsers;

/// The part of the view's height that the printed digits tell apart: about a pixel.
const RESOLUTION: f64 = 1e-3;

#[derive(Args)]
#[command(group(SceneOptions::fractal_required()))]
pub struct PrintOrbit {
    /// The point: c in the parameter plane, or the first z with --julia [default: the middle of the view]
    #[arg(long, num_args = 2, value_names = ["RE", "IM"], overrides_with = "at", value_parser = parsers::coordinate)]
    at: Option<Vec<Decimal>>,
    /// Print a JSON object with `points`, `escaped`, `period`, `multiplier` and more
    #[arg(long)]
    json: bool,
    /// Write the points to a file, and print only what became of them
    #[arg(short, long, value_name = "FILE.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    scene: SceneOptions,
}

impl PrintOrbit {
    pub fn run(self) -> anyhow::Result<()> {
        let is_csv = self.output.as_ref().is_none_or(|path| has_extension(path, "csv"));
        ensure!(is_csv, "an orbit is saved as CSV, so the name must end in .csv");
        let cancel = Cancel::default();
        let Opened { scene, fractal, .. } = self.scene.open(&cancel)?;
        let mut iteration = scene.iteration.clone();
        if iteration.limit.is_automatic() && fractal.has_orbits() {
            iteration.limit = iteration.limit.steps().max(picture::of(&scene, &fractal).limit(&cancel)?).into();
        }
        let point = self.at.as_deref().map_or(scene.view.center.clone(), parsers::point);
        let start = OrbitStart {
            fractal: &fractal,
            iteration: &iteration,
            point: &point,
            places: scene.view.places_for(RESOLUTION),
        };
        let orbit = start.orbit(&cancel)?;
        report_printed(&fractal.source.name, &fractal.console.take_new_lines());
        let cycle = start.cycle(&orbit, &cancel)?;
        orbit.warnings().for_each(warn);

        if let Some(path) = &self.output {
            write_text(path, &orbit.table(','))?;
        }
        if self.json {
            return answer(to_json(&orbit, cycle));
        }
        let table = if self.output.is_none() { orbit.table('\t') } else { String::new() };
        answer(format_args!("{table}{orbit}{}", cycle.map(|cycle| format!("; {cycle}")).unwrap_or_default()))
    }
}

fn to_json(orbit: &Orbit, cycle: Option<Cycle>) -> String {
    let multiplier = cycle.and_then(|cycle| cycle.multiplier);
    let rest = json!({
        "escaped": orbit.fate == Fate::Escaped,
        "stopped": orbit.fate == Fate::Stopped,
        "steps": orbit.steps,
        "period": cycle.map(|cycle| cycle.period),
        "multiplier": multiplier.and_then(|multiplier| multiplier.value).map(|value| [value.re, value.im]),
        "modulus": multiplier.map(|multiplier| multiplier.modulus),
    });
    // serde_json would round the points to `f64`.
    let points: Vec<String> =
        (0..orbit.listed()).map(|step| orbit.point(step)).map(|Point { re, im }| format!("[{re},{im}]")).collect();
    format!("{{\"points\":[{}],{}", points.join(","), &rest.to_string()[1..])
}
