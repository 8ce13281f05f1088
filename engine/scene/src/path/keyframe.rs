//! A keyframe, and the easing of the transition from it to the next.

use cardioid_compiler::Arguments;
use cardioid_numbers::Point;
use serde::{Deserialize, Serialize};

use crate::{Palette, View};

/// The settings at one moment of a path. Whatever a keyframe leaves out is the scene's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Keyframe {
    /// The time in seconds.
    pub time: f64,
    /// The easing of the transition from this keyframe to the next.
    #[serde(default)]
    pub easing: Easing,
    pub view: View,
    /// The palette's offset, in turns. It is not wrapped, so 0 to 2 is two turns.
    #[serde(default)]
    pub phase: f64,
    pub palette: Option<Palette>,
    pub julia: Option<Point>,
    #[serde(default, skip_serializing_if = "Arguments::is_empty")]
    pub parameters: Arguments,
    /// A flame's XML. One keyframe's flame morphs into the next's.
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

    /// The fraction of the way that is covered when the fraction `time` of the time has passed.
    pub(crate) fn apply(self, time: f64) -> f64 {
        match self {
            Self::Even => time,
            Self::EaseIn => time * time,
            Self::EaseOut => time * (2.0 - time),
            Self::EaseInOut => time * time * (3.0 - 2.0 * time),
        }
    }
}
