//! `cardioid dimension` measures the box-counting dimension.

use std::path::PathBuf;

use anyhow::Context;
use cardioid_dynamics::{BoxSizes, Dimension, Foreground, Part, Silhouette};
use cardioid_formats::{Opened, has_scene};
use cardioid_scene::Cancel;
use clap::Args;
use serde_json::json;

use crate::messages::{answer, say};
use crate::options::SceneOptions;

#[derive(Args)]
#[command(group(SceneOptions::fractal_required()))]
#[command(after_help = "SOURCE can also be any PNG, JPEG or GIF, whose pixels are then measured.")]
pub struct Measure {
    /// Measure the boundary of the set, and not the set
    #[arg(long)]
    boundary: bool,
    /// The box sizes in pixels: auto, a list such as 2,4,8,16, or a function such as "2^x for 1..6"
    #[arg(long, value_name = "SIZES", default_value = "auto")]
    boxes: BoxSizes,
    /// Which pixels of a picture are the figure, even if it holds a scene [default: a guess]
    #[arg(long, value_name = "dark|light|opaque", value_parser = foreground)]
    foreground: Option<Foreground>,
    /// Print a JSON object with `dimension`, `error` and `boxes`
    #[arg(long)]
    json: bool,
    /// Also write the counts as .csv, or the plot as .svg; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    scene: SceneOptions,
}

fn foreground(text: &str) -> anyhow::Result<Foreground> {
    Foreground::ALL
        .into_iter()
        .find(|known| known.name().eq_ignore_ascii_case(text))
        .context("choose dark, light or opaque")
}

impl Measure {
    pub fn run(self) -> anyhow::Result<()> {
        let dimension = Dimension::of(&self.silhouette()?, &self.boxes)?;
        self.output.iter().try_for_each(|path| dimension.save(path))?;
        if self.json {
            let boxes: Vec<_> =
                dimension.counts.iter().map(|row| json!({ "size": row.size, "count": row.count })).collect();
            return answer(json!({ "dimension": dimension.value, "error": dimension.error, "boxes": boxes }));
        }
        answer(format_args!("{}dimension {dimension}", dimension.table('\t')))
    }

    fn silhouette(&self) -> anyhow::Result<Silhouette> {
        let part = if self.boundary { Part::Boundary } else { Part::Set };
        let picture = self.scene.source.as_ref().filter(|path| Silhouette::can_read(path));
        anyhow::ensure!(picture.is_some() || self.foreground.is_none(), "--foreground is for a picture file");
        if let Some(path) = picture.filter(|path| self.foreground.is_some() || !has_scene(path)) {
            let (silhouette, foreground) = Silhouette::of_picture(path, self.foreground, part)?;
            if self.foreground.is_none() {
                say(format_args!(
                    "note: the {} pixels are taken as the figure; --foreground changes that",
                    foreground.name()
                ));
            }
            return Ok(silhouette);
        }
        let cancel = Cancel::default();
        let Opened { mut scene, fractal, .. } = self.scene.open(&cancel)?;
        scene.size = self.scene.size.unwrap_or(Silhouette::size_for(scene.size));
        Ok(Silhouette::of_scene(&scene, &fractal, part, &cancel)?)
    }
}
