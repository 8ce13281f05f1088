//! `cardioid record` records a video.

use std::path::PathBuf;

use anyhow::ensure;
use cardioid_formats::{Opened, open};
use cardioid_scene::Scene;
use clap::Args;

use crate::messages::report;
use crate::options::SceneOptions;
use crate::signals;
use crate::video_options::{SAMPLES, VideoOptions};

#[derive(Args)]
#[command(group(SceneOptions::fractal_required()))]
pub struct Record {
    /// The file to write: .mp4, .webm or .gif, or numbered frames such as frames/%05d.png
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Turn a flame's transforms once round, in a seamless loop [default: for a flame in its own view]
    #[arg(long = "loop")]
    is_loop: bool,
    /// Morph a flame into this one
    #[arg(long, value_name = "SOURCE", conflicts_with = "is_loop")]
    morph: Option<PathBuf>,
    #[command(flatten)]
    video: VideoOptions,
    #[command(flatten)]
    scene: SceneOptions,
}

impl Record {
    pub fn run(self) -> anyhow::Result<()> {
        let cancel = signals::cancel_on_stop();
        let Opened { mut scene, fractal, .. } = self.scene.open(&cancel)?;
        scene.samples = self.scene.samples.unwrap_or(scene.samples.max(SAMPLES));
        let mut path = std::mem::take(&mut scene.path);
        if let Some(goal) = &self.morph {
            let goal = open(goal, None, &Default::default(), &cancel)?;
            report(&goal);
            path.make_morph(&scene, &fractal, &goal.scene, &goal.fractal)?;
        } else if self.is_loop {
            ensure!(fractal.flame().is_some(), "--loop is for a flame");
            path.make_loop(&scene, &fractal);
        }
        self.video.record(Scene { path, ..scene }, &fractal, &self.scene.open_device()?, &self.output, &cancel)
    }
}
