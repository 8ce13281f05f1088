//! Captures a scene as a keyframe.

use crate::{Easing, Fractal, Keyframe, Language, Scene};

impl Keyframe {
    /// A keyframe of all that can change in `scene`, as it is now.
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
