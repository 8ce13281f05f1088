//! `cardioid render` renders a picture.

use std::path::PathBuf;

use anyhow::{bail, ensure};
use cardioid_export::{Export, Format};
use cardioid_formats::{Opened, Output};
use cardioid_render::DrawnBy;
use cardioid_render::picture::Report;
use clap::Args;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::messages::{report_printed, say, warn};
use crate::options::SceneOptions;
use crate::signals;

#[derive(Args)]
#[command(group(SceneOptions::fractal_required()))]
pub struct Render {
    /// The picture to write: .png, .jpg, or .exr with the raw counts
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The bits for each level of a PNG [default: 8]
    #[arg(long, value_name = "N", value_parser = ["8", "16"])]
    bits: Option<String>,
    /// Also write each pixel's count, as a NumPy array of int64; −1 is inside the set
    #[arg(long, value_name = "FILE.npy")]
    counts: Option<PathBuf>,
    #[command(flatten)]
    scene: SceneOptions,
}

impl Render {
    pub fn run(self) -> anyhow::Result<()> {
        if let Some(counts) = &self.counts {
            // Its name has no fixed ending, so a forgotten value can make it that of an input.
            let counts = Output::new(counts)?;
            let input = self.scene.input_files().find(|input| counts.is_named(input));
            ensure!(input.is_none(), "the counts would replace {}, which is being read", counts.target().display());
        }
        let format = match (Format::of(&self.output)?, self.bits.as_deref()) {
            (Format::Png, Some("16")) => Format::Png16,
            (format @ Format::Png, _) | (format, None) => format,
            _ => bail!("--bits is for a PNG"),
        };
        let cancel = signals::cancel_on_stop();
        let Opened { scene, fractal, .. } = self.scene.open(&cancel)?;
        let device = self.scene.open_device()?;
        let bar = ProgressBar::new(u64::from(scene.size.width) * u64::from(scene.size.height));
        bar.set_style(ProgressStyle::with_template("{wide_bar} {percent:>3}%  {elapsed} so far{msg}")?);
        let show = |report| match report {
            Report::Reference(steps) => bar.set_message(format!(", reference orbit at step {steps}")),
            Report::Pixels(pixels) => {
                bar.inc(pixels);
                bar.set_message(format!(", about {:#} left", HumanDuration(bar.eta())));
            }
            Report::Warning(warning) => bar.suspend(|| warn(warning)),
        };
        let export = Export {
            scene: &scene,
            fractal: &fractal,
            picture: &self.output,
            format,
            counts: self.counts.as_deref(),
            device: &device,
            cancel: &cancel,
            report: &show,
        };
        let outcome = export.run();
        bar.finish_and_clear();
        report_printed(&fractal.source.name, &fractal.console.take_new_lines());
        if let instead @ DrawnBy::CpuInstead(_) = outcome? {
            say(format_args!("note: {instead}"));
        }
        say(format_args!("wrote {} ({}) in {:.2} s", self.output.display(), scene.size, bar.elapsed().as_secs_f64()));
        Ok(())
    }
}
