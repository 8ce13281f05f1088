//! The colours of Kalles Fraktaler's `.kfp` and `.kfr`.

use cardioid_scene::Palette;

use crate::kalles_settings::KallesSettings;

pub(super) fn parse(text: &str) -> Result<Vec<Palette>, String> {
    let palette = KallesSettings::new(text).palette()?.ok_or("it has no `Colors:` line")?;
    Ok(vec![palette])
}
