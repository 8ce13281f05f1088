//! `cardioid julia-line` draws the Julia sets along a line.

use std::path::PathBuf;

use anyhow::ensure;
use cardioid_dynamics::JuliaLine;
use cardioid_formats::Opened;
use cardioid_numbers::Decimal;
use cardioid_scene::limits;
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use crate::messages::say;
use crate::options::SceneOptions;
use crate::video_options::{SAMPLES, VideoOptions};
use crate::{parsers, signals};

#[derive(Args)]
#[command(group(SceneOptions::fractal_required()))]
#[command(after_help = "The flags for the view are of the dynamical plane, in which the Julia sets lie.")]
pub struct DrawLine {
    /// The constant of the first Julia set
    #[arg(long, required = true, num_args = 2, value_names = ["RE", "IM"], value_parser = parsers::coordinate)]
    #[arg(overrides_with = "from", conflicts_with = "julia")]
    from: Vec<Decimal>,
    /// The constant of the last
    #[arg(long, required = true, num_args = 2, value_names = ["RE", "IM"], value_parser = parsers::coordinate)]
    #[arg(overrides_with = "to")]
    to: Vec<Decimal>,
    /// The file to write: a contact sheet as .png, a solid as .stl, or a video as for `record`
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The pictures on a sheet, or the layers of a solid [default: 24, or 100]
    #[arg(long, value_name = "N", value_parser = |text: &str| parsers::whole(text, limits::SLICES))]
    slices: Option<u32>,
    /// The cells across a solid
    #[arg(long, value_name = "N", default_value_t = JuliaLine::CELLS)]
    #[arg(value_parser = |text: &str| parsers::whole(text, limits::SOLID_CELLS))]
    cells: u32,
    #[command(flatten, next_help_heading = "Video")]
    video: VideoOptions,
    #[command(flatten, next_help_heading = None)]
    scene: SceneOptions,
}

impl DrawLine {
    pub fn run(mut self) -> anyhow::Result<()> {
        let cancel = signals::cancel_on_stop();
        let ends = [&self.from, &self.to].map(|end| parsers::point(end));
        ensure!(ends[0] != ends[1], "the line has no length: --from and --to are the same point");
        self.scene.julia = Some(self.from);
        let Opened { mut scene, fractal, .. } = self.scene.open(&cancel)?;
        scene.samples = self.scene.samples.unwrap_or(scene.samples.max(SAMPLES));
        let line = JuliaLine { scene: &scene, fractal: &fractal, ends: &ends, slices: self.slices, cells: self.cells };
        let is_frames = self.output.file_name().is_some_and(|name| name.to_string_lossy().contains('%'));
        if is_frames || !JuliaLine::can_save(&self.output) {
            return self.video.record(line.video_scene()?, &fractal, &self.scene.open_device()?, &self.output, &cancel);
        }
        let bar = ProgressBar::new(1000).with_style(ProgressStyle::with_template("{wide_bar} {percent:>3}%")?);
        let outcome = line.save(&self.output, &cancel, &|fraction| bar.set_position((1000.0 * fraction) as u64));
        bar.finish_and_clear();
        outcome?;
        say(format_args!("wrote {} in {:.1} s", self.output.display(), bar.elapsed().as_secs_f64()));
        Ok(())
    }
}
