//! `cardioid convert` saves a scene, a location, a flame or a palette.

use std::path::PathBuf;

use anyhow::ensure;
use cardioid_formats::{Opened, Output, save};
use cardioid_render::picture;
use cardioid_scene::Cancel;
use clap::Args;

use crate::messages::warn;
use crate::options::SceneOptions;

#[derive(Args)]
#[command(group(SceneOptions::fractal_required()))]
pub struct Convert {
    /// The file to write: a scene (.toml), a location (.kfr, .f3.toml), a flame (.flame), or the palette (.map, .ggr)
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    scene: SceneOptions,
}

impl Convert {
    pub fn run(self) -> anyhow::Result<()> {
        let cancel = Cancel::default();
        let Opened { mut scene, fractal, pack, .. } = self.scene.open(&cancel)?;
        if let Some(pack) = pack.filter(|pack| pack.names.len() > 1) {
            let is_same_file = Output::new(&self.output)?.is_named(&pack.path);
            ensure!(
                !is_same_file,
                "one {} would replace all {} in {}",
                pack.kind,
                pack.names.len(),
                pack.path.display()
            );
        }
        let limit = picture::of(&scene, &fractal).limit(&cancel)?;
        scene.iteration.limit = limit.into();
        if let Some(warning) = save(&self.output, &scene, &fractal)? {
            warn(warning);
        }
        Ok(())
    }
}
