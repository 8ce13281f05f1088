//! Renders a deep tile: series approximation, the perturbation loop, glitch correction, and the hand-over to direct
//! iteration.

use std::sync::atomic::Ordering;

use cardioid_compiler::Program;
use cardioid_kernel::{Backend, KernelError};
use cardioid_numbers::{FloatExp, Point};
use cardioid_scene::{Cancel, Cancelled, Error, Iteration};

use super::gpu_reference::GpuReference;
use super::model::PerturbedProgram;
use super::perturbation_loop::PerturbationLoop;
use super::prepared_reference::{PreparedReference, ReferenceCache};
use super::rebase_queue::PixelGroup;
use super::reference_builder::ReferenceBuilder;
use super::ring::DeepNodes;
use super::tile::DeepTile;
use crate::accumulators::Accumulators;
use crate::direct::hand_over::HandOver;
use crate::direct::renderer::DirectRenderer;
use crate::direct::skipping::{Patch, SeriesApproximation};
use crate::field::Field;
use crate::field::channel_set::ChannelSet;
use crate::grid::{Grid, Rect};

/// The error, in pixels, that the nodes of a ring have in any case.
const NODE_ROUNDING: f64 = 2e-7;
/// A reference for glitched pixels is poor if it serves fewer than this many.
const FEW_PIXELS: usize = 4;
/// After this many poor references, a tile iterates its other glitched pixels in big floats.
const MAX_POOR_REFERENCES: usize = 6;
/// The user is warned if more than one in this many of a tile's pixels needs big floats.
const SLOW_SHARE: usize = 16;

pub(crate) struct DeepRenderer {
    model: PerturbedProgram,
    cpu_cache: ReferenceCache,
    gpu_cache: ReferenceCache,
}

impl DeepRenderer {
    pub(crate) fn new(
        program: &Program,
        iteration: &Iteration,
        order: f64,
        channel_set: &ChannelSet,
        backend: Backend,
    ) -> Result<Self, KernelError> {
        Ok(Self {
            model: PerturbedProgram::new(program, iteration, order, Accumulators::new(channel_set), backend)?,
            cpu_cache: ReferenceCache::default(),
            gpu_cache: ReferenceCache::default(),
        })
    }

    /// Finds, extends or computes a reference for `grid`. `progress` hears of its length.
    pub(crate) fn prepare_reference(
        &self,
        grid: &Grid,
        limit: u64,
        cancel: &Cancel,
        progress: &dyn Fn(u64),
    ) -> Result<PreparedReference, Error> {
        self.cpu_cache.prepare(&self.model, grid, grid.pitch, limit, cancel, progress)
    }

    /// [`Self::prepare_reference`] for the GPU, with up to so many rows.
    pub(crate) fn gpu_reference(
        &self,
        grid: &Grid,
        rows: u64,
        cancel: &Cancel,
        progress: &dyn Fn(u64),
    ) -> Result<GpuReference<'_>, Error> {
        // Pixels of no width never outgrow a reference.
        let prepared = self.gpu_cache.prepare(&self.model, grid, FloatExp::ZERO, rows, cancel, progress)?;
        Ok(GpuReference { model: &self.model, reference: prepared.reference })
    }

    pub(crate) fn tile(
        &self,
        direct: &DirectRenderer,
        prepared: &PreparedReference,
        grid: &Grid,
        rect: Rect,
        limit: u64,
        cancel: &Cancel,
    ) -> Result<Field, Error> {
        let mut hand_over = direct.hand_over(rect);
        let tile = DeepTile::new(&self.model, &prepared.reference, grid, rect, limit);
        let groups = skip_steps(&tile, direct, &mut hand_over, cancel)?;
        if !groups.is_empty() {
            let glitched = PerturbationLoop::new(&tile, &mut hand_over).run(groups, cancel)?;
            self.correct_glitches(glitched, &tile, prepared, &mut hand_over, cancel)?;
        }
        Ok(direct.conclude(hand_over, grid, limit, cancel)?)
    }

    /// Takes some of a tile's pixels from their start to the hand-over.
    pub(crate) fn perturb_pixels(
        &self,
        pixels: Vec<u16>,
        prepared: &PreparedReference,
        grid: &Grid,
        limit: u64,
        hand_over: &mut HandOver,
        cancel: &Cancel,
    ) -> Result<(), Error> {
        if pixels.is_empty() {
            return Ok(());
        }
        let tile = DeepTile::new(&self.model, &prepared.reference, grid, hand_over.rect, limit);
        let glitched = PerturbationLoop::new(&tile, hand_over).run(vec![(PixelGroup::at_start(pixels), 0)], cancel)?;
        self.correct_glitches(glitched, &tile, prepared, hand_over, cancel)
    }

    /// Glitched pixels follow another orbit altogether. So one of them is iterated exactly and becomes the reference
    /// of the rest, again and again until none is left.
    fn correct_glitches(
        &self,
        mut glitched: Vec<u16>,
        tile: &DeepTile,
        prepared: &PreparedReference,
        hand_over: &mut HandOver,
        cancel: &Cancel,
    ) -> Result<(), Error> {
        let DeepTile { grid, rect, limit, .. } = *tile;
        let mut poor_references = 0;
        while !glitched.is_empty() {
            let pixel = glitched.swap_remove(glitched.len() / 2);
            let point = grid.exact_point(tile.position(pixel));
            self.iterate_exactly(pixel, &point, prepared.bits, limit, hand_over, cancel)?;
            if poor_references == MAX_POOR_REFERENCES {
                if glitched.len() > rect.area() / SLOW_SHARE {
                    prepared.is_slow.store(true, Ordering::Relaxed);
                }
            } else if !glitched.is_empty() {
                let mut builder = ReferenceBuilder::new(&self.model, point, prepared.bits);
                builder.extend(&self.model, prepared.pitch, limit, cancel, &|_| {})?;
                let tile = DeepTile::new(&self.model, &builder.reference, grid, rect, limit);
                let before = glitched.len();
                glitched =
                    PerturbationLoop::new(&tile, hand_over).run(vec![(PixelGroup::at_start(glitched), 0)], cancel)?;
                if before - glitched.len() < FEW_PIXELS {
                    poor_references += 1;
                }
            }
        }
        Ok(())
    }

    /// Renders a tile in big floats, with no perturbation.
    pub(crate) fn exact_tile(
        &self,
        direct: &DirectRenderer,
        grid: &Grid,
        rect: Rect,
        limit: u64,
        bits: usize,
        cancel: &Cancel,
    ) -> Result<Field, Cancelled> {
        let mut hand_over = direct.hand_over(rect);
        for (pixel, (x, y)) in (0..).zip(rect.pixels()) {
            self.iterate_exactly(pixel, &grid.exact_point(grid.pixels_to(x, y)), bits, limit, &mut hand_over, cancel)?;
        }
        direct.conclude(hand_over, grid, limit, cancel)
    }

    fn iterate_exactly(
        &self,
        pixel: u16,
        point: &Point,
        bits: usize,
        limit: u64,
        hand_over: &mut HandOver,
        cancel: &Cancel,
    ) -> Result<(), Cancelled> {
        let PerturbedProgram { exact, accumulators, .. } = &self.model;
        let c = self.model.c_at(point);
        let mut accumulated = accumulators.initial();
        match exact.escape(point, bits, limit, cancel, |z| accumulators.accumulate(&mut accumulated, z, c))? {
            Some(escape) => hand_over.add_escaped(
                pixel,
                point.to_complex(),
                escape.count,
                [&escape.before, &escape.state],
                &accumulated,
            ),
            None => hand_over.add_inside(pixel, &accumulated, None),
        }
        cancel.check()
    }
}

/// Skips what steps series approximation can. Hands over the pixels that need the reference no longer, and gives the
/// others in groups, each with the steps that it has taken.
fn skip_steps(
    tile: &DeepTile,
    direct: &DirectRenderer,
    hand_over: &mut HandOver,
    cancel: &Cancel,
) -> Result<Vec<(PixelGroup, u64)>, Cancelled> {
    let patches = match direct.series() {
        Some(series) => {
            let mut nodes = DeepNodes::new(tile, direct.nodes(tile.grid));
            series.skip(&mut nodes, tile.grid, tile.rect, tile.limit, NODE_ROUNDING, cancel)?
        }
        None => vec![Patch::unskipped(tile.rect)],
    };
    let mut groups = Vec::new();
    let mut scratch = SeriesApproximation::scratch();
    for patch in patches {
        let progress = patch.progress;
        if progress.steps > 0 && (progress.row.is_none() || progress.is_periodic) {
            direct.add_patch(hand_over, &patch, tile.grid, tile.limit, &mut scratch);
            continue;
        }
        let pixels = patch.rect.pixels().map(|(x, y)| tile.rect.index_of(x, y) as u16).collect();
        let mut group =
            PixelGroup { row: progress.row.unwrap_or(0), scale: progress.scale, pixels, columns: Vec::new() };
        if progress.steps > 0
            && let Some(series) = direct.series()
        {
            series.evaluate(&patch, &mut scratch, |_, values| group.columns.push(values.to_vec()));
        }
        groups.push((group, progress.steps));
    }
    Ok(groups)
}
