//! Fits a canvas's colours to its view. In flight they ease from one fit to the next, and so never flicker.

use std::time::Instant;

use cardioid_render::Scale;
use cardioid_scene as scene;

use super::job::Job;
use crate::frame::FrameClock;

const EASING_SECONDS: f64 = 0.5;

/// The scale from a pixel's numbers to the palette, on its way from one fit to the next.
#[derive(Default)]
pub(super) struct ColorFit {
    pub(super) scale: Scale,
    from: Scale,
    to: Scale,
    /// How far `scale` has come between `from` and `to`.
    fraction: f64,
    /// What `to` was fitted to.
    fitted: Option<Fitted>,
}

#[derive(Clone, Copy, PartialEq)]
struct Fitted {
    job_began: Instant,
    generation: u64,
    coloring: scene::Coloring,
}

impl ColorFit {
    pub(super) fn is_easing(&self) -> bool {
        self.scale != self.to
    }

    /// Fits to the job's pre-pass once it is there. A fit to another picture or colouring is not eased into.
    pub(super) fn fit(&mut self, job: &Job, generation: u64, coloring: &scene::Coloring) {
        let Some(prepass) = job.prepass() else { return };
        let coloring = scene::Coloring { offset: 0.0, ..*coloring };
        let before = self.fitted.replace(Fitted { job_began: job.began, generation, coloring });
        if before == self.fitted {
            return;
        }
        self.to = prepass.scale(&coloring);
        if before.is_some_and(|before| before.generation == generation && before.coloring == coloring) {
            self.from = self.scale.clone();
            self.fraction = 0.0;
        } else {
            self.from = self.to.clone();
            self.fraction = 1.0;
        }
    }

    pub(super) fn ease(&mut self, clock: &mut FrameClock) {
        if self.is_easing() {
            self.fraction += clock.seconds / EASING_SECONDS;
            self.scale = self.from.toward(&self.to, self.fraction);
            clock.keep_running();
        }
    }
}
