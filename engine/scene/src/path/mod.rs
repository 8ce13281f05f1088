//! Zoom paths: a scene that changes with time.

mod course;
mod sheep;
mod timeline;

use cardioid_compiler::Arguments;
use cardioid_numbers::Point;
use serde::{Deserialize, Serialize};

pub use timeline::Timeline;

use self::course::Course;
use crate::{Error, Fractal, Language, Palette, Scene, View, limits};

/// The pace of a path that nobody has timed.
const DOUBLINGS_PER_SECOND: f64 = 1.0;
/// The length of a script's animation, if it gives none.
const SCRIPT_SECONDS: f64 = 10.0;
const MIN_LEG_SECONDS: f64 = 2.0;

/// How a scene moves. With no keyframes it is what the script's `animate` says, or else one dive
/// from the fractal's home view to the scene's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ZoomPath {
    /// Stretches the whole to this length.
    pub seconds: Option<f64>,
    pub fps: Option<u32>,
    /// In turns a second, on top of the keyframes' phases.
    pub palette_speed: f64,
    /// Whether it ends as it begins, so that a video leaves out the last frame.
    #[serde(rename = "loop", skip_serializing_if = "std::ops::Not::not")]
    pub is_loop: bool,
    /// In order of time.
    pub keyframes: Vec<Keyframe>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Keyframe {
    /// In seconds.
    pub time: f64,
    /// Of the way from here to the next.
    #[serde(default)]
    pub easing: Easing,
    pub view: View,
    /// The palette's offset, in turns. It is not wrapped, so 0 to 2 is two turns.
    #[serde(default)]
    pub phase: f64,
    /// Whatever a keyframe leaves out is the scene's.
    pub palette: Option<Palette>,
    pub julia: Option<Point>,
    #[serde(default, skip_serializing_if = "Arguments::is_empty")]
    pub parameters: Arguments,
    /// As XML. One flame morphs into the next.
    pub flame: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Easing {
    #[default]
    Even,
    EaseIn,
    EaseOut,
    EaseInOut,
}

impl Easing {
    pub const ALL: [Self; 4] = [Self::Even, Self::EaseIn, Self::EaseOut, Self::EaseInOut];

    pub fn name(self) -> &'static str {
        match self {
            Self::Even => "even",
            Self::EaseIn => "ease in",
            Self::EaseOut => "ease out",
            Self::EaseInOut => "ease in and out",
        }
    }

    fn apply(self, time: f64) -> f64 {
        match self {
            Self::Even => time,
            Self::EaseIn => time * time,
            Self::EaseOut => time * (2.0 - time),
            Self::EaseInOut => time * time * (3.0 - 2.0 * time),
        }
    }
}

impl Keyframe {
    /// All that can change in `scene`, as it is now.
    pub fn of(scene: &Scene, fractal: &Fractal, time: f64) -> Self {
        Self {
            time,
            easing: Easing::Even,
            view: scene.view.clone(),
            phase: scene.coloring.offset,
            palette: Some(scene.palette.clone()),
            julia: scene.iteration.julia.clone(),
            flame: (scene.fractal.language == Language::Flame).then(|| scene.fractal.text.clone()),
            parameters: fractal
                .parameters
                .iter()
                .map(|parameter| (parameter.name.clone(), parameter.value.to_string()))
                .collect(),
        }
    }
}

impl ZoomPath {
    pub const DEFAULT_FPS: u32 = 30;

    pub fn validate(&self) -> Result<(), Error> {
        self.seconds.map(|seconds| limits::check("the duration", seconds, limits::SECONDS)).transpose()?;
        self.fps.map(|fps| limits::check("the frame rate", fps, limits::FPS)).transpose()?;
        limits::check("the palette's speed", self.palette_speed, limits::COLOR_OFFSET)?;
        limits::check("the number of keyframes", self.keyframes.len(), limits::KEYFRAMES)?;
        let mut earliest = 0.0;
        for keyframe in &self.keyframes {
            earliest = limits::check("a keyframe's time", keyframe.time, earliest..=*limits::SECONDS.end())?;
            limits::check("a keyframe's phase", keyframe.phase, limits::COLOR_OFFSET)?;
            keyframe.view.validate()?;
            keyframe.palette.iter().try_for_each(Palette::validate)?;
            keyframe
                .julia
                .iter()
                .try_for_each(|julia| limits::check_point("each part of the Julia constant", julia))?;
        }
        Ok(())
    }

    /// Adds a keyframe at the end, as long after the last as the way between them deserves.
    pub fn append(&mut self, mut keyframe: Keyframe) {
        let arrival = |last: &Keyframe| {
            last.time
                + (Course::new(&last.view, &keyframe.view).doublings() / DOUBLINGS_PER_SECOND).max(MIN_LEG_SECONDS)
        };
        keyframe.time = self.keyframes.last().map_or(0.0, arrival).min(*limits::SECONDS.end());
        self.keyframes.push(keyframe);
    }

    /// Gives a path with no keyframes those of the dive to `scene`, unless the script has an animation.
    /// A flame that is at home gets a loop.
    pub fn fill_with_dive(&mut self, scene: &Scene, fractal: &Fractal) {
        if !self.keyframes.is_empty() || fractal.is_animated() {
            return;
        }
        if fractal.flame().is_some() && scene.view == fractal.home_view(false) {
            self.make_loop(scene, fractal);
        } else {
            let end = Keyframe::of(scene, fractal, 0.0);
            let home = fractal.home_view(scene.iteration.julia.is_some());
            self.append(Keyframe { view: View { center: home.center, zoom: home.zoom, ..scene.view }, ..end.clone() });
            self.append(end);
        }
    }

    /// With no keyframes, this is the length of the script's animation.
    pub fn seconds(&self, fractal: &Fractal) -> f64 {
        self.seconds
            .unwrap_or_else(|| self.own_seconds(fractal).clamp(*limits::SECONDS.start(), *limits::SECONDS.end()))
    }

    /// Before any stretching.
    fn own_seconds(&self, fractal: &Fractal) -> f64 {
        self.keyframes.last().map_or(fractal.declarations.duration.unwrap_or(SCRIPT_SECONDS), |last| last.time)
    }

    /// The length of the way, in doublings of the zoom.
    pub fn doublings(&self) -> f64 {
        self.keyframes.windows(2).map(|pair| Course::new(&pair[0].view, &pair[1].view).doublings()).sum()
    }
}
