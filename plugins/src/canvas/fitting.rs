//! Fits a canvas's colours to its view. In flight they ease from one fit to the next, and so never flicker.

use std::time::Instant;

use bevy::prelude::*;
use cardioid_render::Scale;
use cardioid_scene as scene;

use super::Canvas;
use crate::frame::Animation;
use crate::view::Coloring;

const EASING_SECONDS: f64 = 0.5;

#[derive(Default)]
pub(super) struct Fitting {
    pub(super) scale: Scale,
    from: Scale,
    to: Scale,
    /// How far it is from the one to the other.
    fraction: f64,
    /// The job, the generation and the colouring that `to` is for.
    fitted: Option<(Instant, u64, scene::Coloring)>,
}

impl Fitting {
    pub(super) fn is_easing(&self) -> bool {
        self.scale != self.to
    }
}

pub(super) fn follow(mut views: Query<(&mut Canvas, &Coloring)>, mut animation: ResMut<Animation>) {
    for (mut canvas, coloring) in &mut views {
        let Canvas { job, generation, fitting, .. } = &mut *canvas;
        let coloring = scene::Coloring { offset: 0.0, ..coloring.0 };
        if let Some((began, prepass)) = job.as_ref().and_then(|job| Some((job.began, job.prepass()?)))
            && let before = fitting.fitted.replace((began, *generation, coloring))
            && before != fitting.fitted
        {
            let is_same_picture = before.is_some_and(|(_, then, colored)| (then, colored) == (*generation, coloring));
            fitting.to = prepass.scale(&coloring);
            fitting.from = if is_same_picture { &fitting.scale } else { &fitting.to }.clone();
            fitting.fraction = if is_same_picture { 0.0 } else { 1.0 };
        }
        if fitting.is_easing() {
            fitting.fraction += animation.seconds / EASING_SECONDS;
            fitting.scale = fitting.from.toward(&fitting.to, fitting.fraction);
            animation.keep_running();
        }
    }
}
