//! The paths of Electric Sheep: a flame turns once in a loop, or turns once as it becomes another.

use cardioid_compiler::{SPIN, is_flame_setting};
use cardioid_flame::Flame;

use super::{Keyframe, ZoomPath};
use crate::{Error, Fractal, Language, Scene, View};

const SECONDS: f64 = 8.0;

impl ZoomPath {
    /// `fractal` must be a flame.
    pub fn make_loop(&mut self, scene: &Scene, fractal: &Fractal) {
        let [first, mut last] = [0.0, SECONDS].map(|time| Keyframe::of(scene, fractal, time));
        let spin: f64 = first.parameters.get(SPIN).and_then(|spin| spin.parse().ok()).unwrap_or(0.0);
        last.parameters.insert(SPIN.into(), (spin + 1.0).to_string());
        (self.keyframes, self.is_loop) = (vec![first, last], true);
    }

    pub fn make_morph(
        &mut self,
        scene: &Scene,
        fractal: &Fractal,
        goal_scene: &Scene,
        goal: &Fractal,
    ) -> Result<(), Error> {
        let [from, to] = [fractal, goal]
            .map(|end| end.flame().ok_or_else(|| Error::Invalid(format!("{} is not a flame", end.title()))));
        let (from, mut to) = (scene.framing(from?), goal_scene.framing(to?));
        if from.lua.is_some() && to.lua.is_some() && from.lua != to.lua {
            return Err(Error::Invalid("in a morph, only one of the flames can have variations in Lua".into()));
        } else if to.is_y_up != from.is_y_up {
            to = to.flipped();
        }
        let keyframe = |flame: Flame, scene: &Scene, fractal: &Fractal, loops: f64| {
            let mut keyframe = Keyframe {
                view: View::of_flame(&flame),
                flame: Some(flame.to_xml()),
                ..Keyframe::of(scene, fractal, loops * SECONDS)
            };
            keyframe.parameters.retain(|name, _| is_flame_setting(name));
            keyframe.parameters.insert(SPIN.into(), loops.to_string());
            keyframe
        };
        (self.keyframes, self.is_loop) =
            (vec![keyframe(from, scene, fractal, 0.0), keyframe(to, goal_scene, goal, 1.0)], false);
        Ok(())
    }
}

/// Gives `scene` the flame that is `fraction` of the way between two keyframes. It starts and ends gently.
pub(super) fn blend(scene: &mut Scene, own: &Flame, ends: [&Keyframe; 2], fraction: f64) -> Result<(), Error> {
    if ends.iter().all(|end| end.flame.as_ref().is_none_or(|text| *text == scene.fractal.text)) {
        return Ok(());
    }
    let read =
        |text: &String| Flame::from_xml(text).map_err(|reason| Error::Invalid(format!("a keyframe's flame: {reason}")));
    let [from, to] = ends.map(|end| end.flame.as_ref().map_or(Ok(own.clone()), |text| Ok::<_, Error>(read(text)?.0)));
    let between = from?.toward(&to?, fraction * fraction * (3.0 - 2.0 * fraction));
    // With a home of its own, it would take the view and the palette along.
    let Flame { frame, size, is_y_up, quality, supersample, colors, background, .. } = own.clone();
    let between = Flame { frame, size, is_y_up, quality, supersample, colors, background, ..between };
    scene.fractal.parameters.retain(|name, _| is_flame_setting(name) || between.lua == own.lua && own.lua.is_some());
    (scene.fractal.language, scene.fractal.text) = (Language::Flame, between.to_xml());
    Ok(())
}
