//! Plays a path: interpolates between its keyframes, or asks the script's `animate`.

use cardioid_compiler::ParameterValue;
use cardioid_numbers::FloatExp;

use super::flame_paths;
use crate::path::Transition;
use crate::{Cancel, Error, Fractal, Keyframe, Scene, ZoomPath};

/// A scene as it is at each moment of its path.
pub struct Timeline<'f> {
    /// The scene without its path.
    still: Scene,
    path: ZoomPath,
    fractal: &'f Fractal,
}

impl<'f> Timeline<'f> {
    pub fn new(scene: &Scene, fractal: &'f Fractal) -> Self {
        let mut still = scene.clone();
        let mut path = std::mem::take(&mut still.path);
        path.fill_with_dive(scene, fractal);
        Self { still, path, fractal }
    }

    pub fn seconds(&self) -> f64 {
        self.path.seconds(self.fractal)
    }

    /// How far through the path `frame` is, in a video of `frames`. It may lie between two frames.
    pub fn fraction_of(&self, frame: f64, frames: u64) -> f64 {
        if self.path.is_loop {
            (frame / frames as f64).rem_euclid(1.0)
        } else if frames == 1 {
            1.0
        } else {
            (frame / (frames - 1) as f64).clamp(0.0, 1.0)
        }
    }

    /// The scene `fraction` of the way through.
    pub fn at(&self, fraction: f64, cancel: &Cancel) -> Result<Scene, Error> {
        let mut scene = self.still.clone();
        let time = fraction * self.path.unstretched_seconds(self.fractal);
        let keyframes = &self.path.keyframes;
        if keyframes.is_empty()
            && let Some(animation) = &self.fractal.animation
        {
            let (changes, arguments) =
                animation.at(time, fraction, cancel).map_err(|fault| scene.fractal.error_from(fault))?;
            scene.fractal.parameters.extend(arguments);
            scene
                .adopt(changes)
                .map_err(|error| Error::Invalid(format!("{}, at {time:.2} s: {error}", self.still.fractal.name)))?;
        } else {
            let next = keyframes.partition_point(|keyframe| keyframe.time <= time);
            let from = &keyframes[next.saturating_sub(1)];
            let to = &keyframes[next.min(keyframes.len() - 1)];
            let elapsed = if to.time > from.time { (time - from.time) / (to.time - from.time) } else { 0.0 };
            self.interpolate(&mut scene, from, to, from.easing.apply(elapsed))?;
        }
        scene.coloring.offset += self.path.palette_speed * fraction * self.seconds();
        Ok(scene)
    }

    fn interpolate(&self, scene: &mut Scene, from: &Keyframe, to: &Keyframe, fraction: f64) -> Result<(), Error> {
        scene.view = Transition::new(&from.view, &to.view).at(fraction);
        scene.coloring.offset = from.phase + (to.phase - from.phase) * fraction;
        let [first, second] = [from, to].map(|end| end.palette.as_ref().unwrap_or(&self.still.palette));
        scene.palette = first.toward(second, fraction);
        scene.iteration.julia = match [from, to].map(|end| end.julia.as_ref().or(self.still.iteration.julia.as_ref())) {
            [Some(first), Some(second)] => Some(first + (second - first) * FloatExp::from(fraction)),
            [first, _] => first.cloned(),
        };
        for parameter in &self.fractal.parameters {
            let value_at = |end: &Keyframe| -> Result<ParameterValue, Error> {
                let Some(text) = end.parameters.get(&parameter.name) else { return Ok(parameter.value.clone()) };
                let in_keyframe = |reason| Error::Invalid(format!("a keyframe's `{}` {reason}", parameter.name));
                parameter.value.parse_like(text).map_err(in_keyframe)
            };
            let value = value_at(from)?.toward(&value_at(to)?, fraction);
            if value != parameter.value {
                scene.fractal.parameters.insert(parameter.name.clone(), value.to_string());
            }
        }
        if let Some(flame) = self.fractal.flame() {
            flame_paths::morph(scene, flame, [from, to], fraction)?;
        }
        Ok(())
    }
}
