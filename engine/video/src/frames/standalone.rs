//! A frame of a picture that has no field to reuse. It is drawn whole, over several moments for motion blur.

use cardioid_render::picture;
use cardioid_scene::{Error, Fractal, Scene};
use rayon::prelude::*;

use super::settings::{Frame, FrameSettings};

/// The moments in one opening of the shutter. The number is odd, so that one is the frame's own.
const MOMENTS: i32 = 15;

pub(super) fn frame(settings: &FrameSettings, frame: u64) -> Result<Frame, Error> {
    let either_side = if settings.shutter > 0.0 { MOMENTS / 2 } else { 0 };
    let moment = |step: i32| {
        let time = frame as f64 + settings.shutter * f64::from(step) / f64::from(MOMENTS);
        let scene = settings.scene_at(time)?;
        let fractal = Fractal::compile(scene.fractal.clone(), scene.seed, settings.cancel)?;
        Ok((scene, fractal))
    };
    let motion: Vec<(Scene, Fractal)> =
        (-either_side..=either_side).into_par_iter().map(moment).collect::<Result<_, Error>>()?;
    let (scene, fractal) = &motion[either_side as usize];
    picture::of(scene, fractal).draw(&motion, settings.cancel)
}
