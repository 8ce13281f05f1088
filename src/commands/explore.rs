use cardioid_plugins::{MAX_SAMPLES, Start};
use cardioid_scene::{Cancel, Size};
use clap::Args;

use crate::app;
use crate::options::SceneOptions;

const WINDOW_SIZE: Size = Size { width: 1280, height: 800 };
const SAMPLES_AT_REST: u32 = 4;
/// Every graphics adapter can draw a window of this size.
const MAX_SIDE: u32 = 8192;

#[derive(Args)]
pub struct Explore {
    /// Neither bring back the tabs of the last run, nor remember those of this one
    #[arg(long)]
    fresh: bool,
    #[command(flatten)]
    scene: SceneOptions,
}

impl Explore {
    pub fn run(self) -> anyhow::Result<()> {
        let mut opened = self.scene.open(&Cancel::default())?;
        let scene = &mut opened.scene;
        scene.size = self.scene.size.unwrap_or(WINDOW_SIZE);
        scene.samples = self.scene.samples.unwrap_or(SAMPLES_AT_REST);
        anyhow::ensure!(
            scene.size.width.max(scene.size.height) <= MAX_SIDE && scene.samples <= MAX_SAMPLES,
            "a window has up to {MAX_SIDE} pixels a side and {MAX_SAMPLES} samples; `cardioid render` takes more"
        );
        let file = opened
            .pack
            .as_ref()
            .map(|pack| &pack.path)
            .or(self.scene.source.as_ref())
            .filter(|path| path.is_file())
            .cloned();
        let (is_asked_for, has_own_size) = (self.scene.asks_for(&opened), self.scene.size.is_some());
        app::run(Start { opened, is_asked_for, file, has_own_size, is_fresh: self.fresh, device: self.scene.device })
    }
}
