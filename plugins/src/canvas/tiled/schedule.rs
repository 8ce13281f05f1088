//! Decides when a view needs a new job, and what that job must render.

use std::sync::Arc;

use bevy::ecs::query::QueryData;
use bevy::prelude::*;
use cardioid_render::{ChannelSet, Grid};
use cardioid_scene::{self as scene, Limit, Size};
use num_complex::Complex64;

use super::job::{Job, Pass};
use super::level::Layer;
use super::state::Tiled;
use super::tile_cache::Sheet;
use crate::canvas::backend::Backend;
use crate::canvas::component::Canvas;
use crate::canvas::params::Recipe;
use crate::canvas::placement::Placement;
use crate::device::Devices;
use crate::frame::{Notices, Waker};
use crate::view::{Coloring, Flying, Iteration, Samples, Shown, Subject, View, Viewport};

/// How fine a level is, and how far it reaches.
#[derive(Clone, Copy)]
struct Resolution {
    /// The size of the level's pixels, in the screen's.
    stride: u32,
    /// The level's width and height, in screens.
    reach: f64,
}

const FIRST: Resolution = Resolution { stride: 16, reach: 1.0 };
const QUARTER: Resolution = Resolution { stride: 4, reach: 1.0 };
const BACKDROP: Resolution = Resolution { stride: 32, reach: 4.0 };
const HALF: Resolution = Resolution { stride: 2, reach: 1.0 };
const FULL: Resolution = Resolution { stride: 1, reach: 1.0 };

/// The components that say what a view's picture should be.
#[derive(QueryData)]
pub(in crate::canvas) struct Wanted {
    subject: Ref<'static, Subject>,
    iteration: Ref<'static, Iteration>,
    samples: Ref<'static, Samples>,
    coloring: &'static Coloring,
    view: &'static View,
    shown: &'static Shown,
    viewport: &'static Viewport,
    flying: &'static Flying,
}

pub(in crate::canvas) fn start_jobs(
    mut views: Query<(&mut Canvas, Wanted)>,
    (waker, notices, devices): (Res<Waker>, Res<Notices>, Res<Devices>),
    mut commands: Commands,
) {
    for (mut canvas, wanted) in &mut views {
        let Some(tiled) = canvas.backend_as_mut::<Tiled>() else { continue };
        for job in tiled.job.iter_mut().chain(&mut tiled.draining) {
            job.poll();
        }
        if tiled.draining.as_ref().is_some_and(Job::is_over) {
            tiled.draining = None;
        }
        let recipe = tiled.follow(&wanted, &devices);
        let view = &wanted.view.0;
        let size = wanted.viewport.pixels;

        let focus = tiled.job.as_ref().map_or(Complex64::ZERO, |job| fixed_spot(&job.view, view));
        // A quick Julia set whose constant is moving goes straight to full resolution.
        let is_morphing = tiled.job.as_ref().is_some_and(|job| {
            let has_other_constant = job.recipe.iteration.julia != recipe.iteration.julia;
            has_other_constant
                && job.view == *view
                && Arc::ptr_eq(&job.recipe.fractal, &recipe.fractal)
                && job.is_quick()
        });
        if let Some(job) = &tiled.job {
            let is_same_recipe = Arc::ptr_eq(&job.recipe, &recipe) && !job.has_outgrown_its_sheets();
            let is_current = is_same_recipe && job.view == *view && job.size == size;
            if is_current || (is_same_recipe && wanted.flying.0 && !job.has_had_its_turn()) {
                continue;
            }
            let is_pan = is_same_recipe
                && job.failure().is_none()
                && !job.is_cancelled()
                && tiled.reusable(&recipe, view, size, FULL).is_some();
            if is_pan && tiled.draining.is_some() {
                continue;
            } else if is_pan {
                job.drain();
                tiled.draining = tiled.job.take();
            } else {
                tiled.abandon_jobs();
            }
        }

        let resolutions: &[Resolution] = match (recipe.needs.is_pointwise(), wanted.flying.0) {
            _ if is_morphing => &[FULL],
            (false, _) => &[FIRST, QUARTER, FULL],
            (true, false) => &[FIRST, QUARTER, BACKDROP, FULL],
            (true, true) => &[FIRST, QUARTER, BACKDROP, HALF, FULL],
        };
        let mut passes: Vec<Pass> =
            resolutions.iter().map(|&resolution| tiled.pass(&recipe, view, size, resolution, &mut commands)).collect();
        let (sheet, span) = passes.last().map(|full| (full.sheet.clone(), full.span)).expect("there are levels");
        passes.extend((1..recipe.samples).map(|sample| Pass { sheet: sheet.clone(), span, sample }));
        let mut grid = Grid::new(view, size);
        grid.aim_at(focus);
        tiled.job =
            Some(Job::start(recipe, view.clone(), grid, wanted.iteration.limit.steps(), passes, &waker, &notices));
    }
}

/// The spot that a zoom from one view to the next is heading into, or else the middle.
fn fixed_spot(from: &scene::View, to: &scene::View) -> Complex64 {
    let growth = (from.height() / to.height()).to_f64();
    Some(to.spot_of(&from.center) / (1.0 - growth)).filter(|spot| growth > 1.0 && spot.norm() < 1.0).unwrap_or_default()
}

/// Shows the limit that was chosen, and lets a saved picture keep it.
pub(in crate::canvas) fn publish_limits(mut views: Query<(&Canvas, &mut Iteration)>) {
    for (canvas, mut iteration) in views.iter_mut().filter(|(_, iteration)| iteration.limit.is_automatic()) {
        if let Some(limit) =
            canvas.backend_as::<Tiled>().and_then(Tiled::iterations).filter(|&limit| limit != iteration.limit.steps())
        {
            iteration.limit = Limit::Automatic(limit);
        }
    }
}

impl Tiled {
    /// Brings the render parameters and the generation up to date.
    fn follow(&mut self, wanted: &WantedItem, devices: &Devices) -> Arc<Recipe> {
        let needs = ChannelSet::of(&wanted.subject, wanted.coloring);
        let has_other_needs = self.recipe.as_ref().is_some_and(|recipe| recipe.needs != needs);
        let is_edited = has_other_needs
            || self.recipe.as_ref().is_some_and(|recipe| recipe.device.0 != devices.choice)
            || wanted.subject.is_changed()
            || wanted.iteration.is_changed()
            || wanted.samples.is_changed();
        let is_other_fractal = has_other_needs
            || wanted.subject.is_changed()
            || self.recipe.as_ref().is_some_and(|recipe| recipe.iteration.julia != wanted.iteration.julia);
        let (last_view, last_cuts) =
            std::mem::replace(&mut self.last_shown, (wanted.shown.view.clone(), wanted.shown.cuts));
        if is_other_fractal || last_cuts != wanted.shown.cuts {
            self.generation += 1;
            for layer in &mut self.layers {
                layer.frozen_in.get_or_insert_with(|| last_view.clone());
            }
        }
        if let Some(recipe) = self.recipe.as_ref().filter(|_| !is_edited) {
            return recipe.clone();
        }
        let mut new = Recipe {
            fractal: wanted.subject.0.clone(),
            iteration: wanted.iteration.0.clone(),
            samples: if needs.gains_by_samples(&wanted.subject) { wanted.samples.0 } else { 1 },
            needs,
            device: (devices.choice, devices.for_view()),
            renderer: Arc::default(),
        };
        if let Some(old) = self.recipe.as_ref().filter(|old| old.has_orbits_of(&new)) {
            new.renderer = old.renderer.clone();
        }
        if self.recipe.as_ref().is_some_and(|old| !old.draws_as(&new)) {
            self.recipe = None;
        }
        self.recipe.get_or_insert_with(|| Arc::new(new)).clone()
    }

    /// The index of the level whose pixels are those that `resolution` needs, if there is one.
    fn reusable(&self, recipe: &Arc<Recipe>, view: &scene::View, size: Size, resolution: Resolution) -> Option<usize> {
        self.layers.iter().rposition(|layer| {
            let is_live = layer.is_reusable && layer.frozen_in.is_none() && Arc::ptr_eq(&layer.sheet.recipe, recipe);
            if !is_live || !recipe.needs.is_pointwise() {
                return false;
            }
            let placement = Placement::new(&layer.sheet.grid, view, size);
            placement.has_stride(resolution.stride) && (resolution.stride > 1 || placement.is_aligned())
        })
    }

    /// The first sample of a level at `resolution`, which is added if there is none to reuse.
    fn pass(
        &mut self,
        recipe: &Arc<Recipe>,
        view: &scene::View,
        size: Size,
        resolution: Resolution,
        commands: &mut Commands,
    ) -> Pass {
        let index = self.reusable(recipe, view, size, resolution).unwrap_or_else(|| {
            let sheet = Sheet::new(recipe.clone(), Grid::new(view, size).coarser(resolution.stride));
            self.layers.push(Layer::new(Arc::new(sheet), self.generation, resolution.reach > 1.0));
            self.layers.len() - 1
        });
        let layer = &mut self.layers[index];
        let span = Placement::new(&layer.sheet.grid, view, size).tiles_under(resolution.reach);
        layer.trim_to(span, commands);
        Pass { sheet: layer.sheet.clone(), span, sample: 0 }
    }
}
