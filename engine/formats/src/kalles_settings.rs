//! The `Key: value` lines that Kalles Fraktaler's locations (`.kfr`) and palettes (`.kfp`) are made of.

use std::collections::HashMap;

use cardioid_numbers::Decimal;
use cardioid_scene::{Blend, Palette, Rgb};

/// Each line's value, by its key in lower case.
pub(crate) struct KallesSettings<'t>(HashMap<String, &'t str>);

impl<'t> KallesSettings<'t> {
    pub(crate) fn new(text: &'t str) -> Self {
        let pairs = text.lines().filter_map(|line| line.split_once(':'));
        Self(pairs.map(|(key, value)| (key.trim().to_lowercase(), value.trim())).collect())
    }

    /// The file's palette, with no name, if it has one.
    pub(crate) fn palette(&self) -> Result<Option<Palette>, String> {
        let colors = self.colors("Colors")?;
        let inside = self.colors("InteriorColor")?.first().copied().unwrap_or_default();
        Ok((!colors.is_empty()).then(|| Palette { inside, ..Palette::even("", Blend::Smooth, &colors) }))
    }

    /// A key's value. An empty one counts as missing.
    pub(crate) fn text(&self, key: &str) -> Option<&str> {
        self.0.get(&key.to_lowercase()).copied().filter(|text| !text.is_empty())
    }

    pub(crate) fn decimal(&self, key: &str) -> Result<Option<Decimal>, String> {
        self.text(key).map(|text| text.parse().map_err(|error| format!("{key}: {error}"))).transpose()
    }

    /// A key's value as a number. `true` and `false` are 1 and 0.
    pub(crate) fn number(&self, key: &str, default: f64) -> Result<f64, String> {
        match self.text(key) {
            Some(word @ ("true" | "false")) => Ok(f64::from(word == "true")),
            _ => Ok(self.decimal(key)?.map_or(default, |number| number.to_f64())),
        }
    }

    pub(crate) fn whole(&self, key: &str) -> Result<Option<u64>, String> {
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
