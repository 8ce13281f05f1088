use serde::{Deserialize, Serialize};

use super::named::named;
use crate::{Error, Rgb, limits, versioned};

/// A gradient that joins up with itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Palette {
    #[serde(default)]
    pub name: String,
    /// The colour of the set itself.
    #[serde(default)]
    pub inside: Rgb,
    #[serde(default = "Blend::usual")]
    pub blend: Blend,
    /// How many colours it is cut down to, if it is.
    #[serde(default)]
    pub colors: Option<usize>,
    /// For red, green and blue. They take the place of the stops.
    #[serde(default)]
    pub bells: Option<[Bell; 3]>,
    #[serde(default)]
    pub stops: Vec<Stop>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stop {
    /// From 0 to 1.
    pub at: f64,
    pub color: Rgb,
}

/// A Gaussian curve around the palette. Each of its measures is from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bell {
    pub intensity: f64,
    pub position: f64,
    /// The standard deviation.
    pub width: f64,
}

named! {
    /// What lies between two stops.
    Blend, "blend" {
        /// Curves in Oklab.
        Smooth = "smooth",
        /// Straight lines in sRGB, as most other programs have.
        Linear = "linear",
        /// Each colour lasts until the next stop.
        Steps = "steps",
    }
}

impl Blend {
    fn usual() -> Self {
        Self::Smooth
    }
}

impl Palette {
    pub fn new(name: &str, blend: Blend, stops: Vec<Stop>) -> Self {
        Self { name: name.into(), inside: Rgb::default(), blend, colors: None, bells: None, stops }
    }

    /// With its stops evenly spaced.
    pub fn even(name: &str, blend: Blend, colors: &[Rgb]) -> Self {
        let stop = |(index, &color): (usize, &Rgb)| Stop { at: index as f64 / colors.len() as f64, color };
        Self::new(name, blend, colors.iter().enumerate().map(stop).collect())
    }

    pub fn validate(&self) -> Result<(), Error> {
        let fraction = |what, value| limits::check(what, value, 0.0..=1.0).map(drop);
        for &Bell { intensity, position, width } in self.bells.iter().flatten() {
            [intensity, position, width]
                .into_iter()
                .try_for_each(|measure| fraction("each measure of a bell", measure))?;
        }
        limits::check("the number of colours in a palette", self.colors.unwrap_or(1), limits::PALETTE_STOPS)?;
        limits::check(
            "the number of stops in a palette",
            self.stops.len().max(self.bells.is_some().into()),
            limits::PALETTE_STOPS,
        )?;
        self.stops.iter().try_for_each(|stop| fraction("the place of a stop", stop.at))
    }

    pub fn reverse(&mut self) {
        self.stops.sort_by(|a, b| a.at.total_cmp(&b.at));
        // A step begins at its stop, so turned round it begins where it ended.
        if let (Blend::Steps, Some(first)) = (self.blend, self.stops.first().map(|stop| stop.at)) {
            let ends: Vec<f64> =
                self.stops.iter().skip(1).map(|stop| stop.at).chain([if first == 0.0 { 1.0 } else { first }]).collect();
            self.stops.iter_mut().zip(ends).for_each(|(stop, end)| stop.at = end);
        }
        self.stops.reverse();
        self.stops.iter_mut().for_each(|stop| stop.at = 1.0 - stop.at);
        self.bells.iter_mut().flatten().for_each(|bell| bell.position = 1.0 - bell.position);
    }

    /// This palette faded `fraction` of the way into another.
    pub fn toward(&self, other: &Self, fraction: f64) -> Self {
        if self == other || fraction <= 0.0 || fraction >= 1.0 {
            return if fraction < 1.0 { self } else { other }.clone();
        }
        let count = (4 * self.stops.len().max(other.stops.len())).clamp(64, 1024);
        let mix = |(a, b): ([f32; 3], [f32; 3])| {
            Rgb::from_levels([0, 1, 2].map(|at| a[at] + (b[at] - a[at]) * fraction as f32))
        };
        let colors: Vec<Rgb> = self.gradient(count).into_iter().zip(other.gradient(count)).map(mix).collect();
        let inside = mix((self.inside.levels(), other.inside.levels()));
        Self { inside, ..Self::even(&format!("{} to {}", self.name, other.name), Blend::Smooth, &colors) }
    }
}

/// Its own file, which is TOML.
impl Palette {
    const VERSION: u32 = 1;

    pub fn from_toml(text: &str) -> Result<Self, String> {
        let palette: Self = versioned::parse(text, "palette", Self::VERSION)?;
        palette.validate().map_err(|error| error.to_string())?;
        Ok(palette)
    }

    pub fn to_toml(&self) -> Result<String, String> {
        versioned::to_text(self, Self::VERSION)
    }
}
