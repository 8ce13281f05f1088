//! A frame of a flame, exposed over several moments for motion blur.

use cardioid_render::{Moment, flatten, photograph};
use cardioid_scene::{Error, Fractal, Scene};
use rayon::prelude::*;

use super::{Film, Frame};

/// It is odd, so that one is the frame's own.
const MOMENTS: i32 = 15;

/// `shutter` is in frames.
pub(super) fn frame(film: &Film, frame: u64, shutter: f64) -> Result<Frame, Error> {
    let reach = if shutter > 0.0 { MOMENTS / 2 } else { 0 };
    let at = |step: i32| {
        let time = frame as f64 + shutter * f64::from(step) / f64::from(MOMENTS);
        let scene = film.timeline.at(film.timeline.fraction_of(time, film.length), film.cancel)?;
        Ok((Fractal::compile(scene.fractal.clone(), scene.seed, film.cancel)?, scene))
    };
    let compiled: Vec<(Fractal, Scene)> = (-reach..=reach).into_par_iter().map(at).collect::<Result<_, Error>>()?;
    let moments: Option<Vec<Moment>> =
        compiled.iter().map(|(fractal, scene)| Some((scene, fractal.flame()?))).collect();
    let moments =
        moments.ok_or_else(|| Error::Invalid(format!("{} is not a flame at frame {frame}", film.fractal.title())))?;
    Ok(flatten(&photograph(&moments, film.cancel, &|_| {})?, Some(moments[reach as usize].0.palette.inside)))
}
