//! `cardioid minibrot` finds a minibrot near the middle of a view.

use cardioid_dynamics::{Minibrot, find_minibrot};
use cardioid_formats::Opened;
use cardioid_numbers::Point;
use cardioid_scene::{Cancel, View, limits};
use clap::Args;

use crate::messages::answer;
use crate::options::SceneOptions;

#[derive(Args)]
#[command(group(SceneOptions::fractal_required()))]
pub struct FindMinibrot {
    /// Print a JSON object with `period`, `center` and `zoom`
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneOptions,
}

impl FindMinibrot {
    pub fn run(self) -> anyhow::Result<()> {
        let cancel = Cancel::default();
        let Opened { mut scene, fractal, .. } = self.scene.open(&cancel)?;
        if scene.iteration.limit.is_automatic() {
            scene.iteration.limit = limits::DEFAULT_MAX_PERIOD.into();
        }
        let Minibrot { period, view } = find_minibrot(&fractal, &scene.iteration, &scene.view, &cancel, &|_, _| {})?;
        let View { center: Point { re, im }, zoom, .. } = view;
        if self.json {
            return answer(serde_json::json!({ "period": period, "center": [re, im], "zoom": zoom }));
        }
        answer(format_args!("period {period}\n--center {re} {im} --zoom {zoom}"))
    }
}
