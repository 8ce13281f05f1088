//! Finds out which device is faster, by drawing the same tiles on both.

use std::time::{Duration, Instant};

use cardioid_scene::{Cancel, Error};
use rayon::prelude::*;

use super::prepared_view::PreparedView;
use super::setup::Renderer;
use super::warning::Warning;
use crate::field::Field;
use crate::gpu::device::Device;
use crate::gpu::selection::{Verdict, Workload};
use crate::grid::{Grid, Rect};

const TILES_PER_THREAD: usize = 3;
/// The GPU may agree with the CPU on this much less of the picture than the CPU's next sample does.
const DISAGREEMENT: f64 = 0.05;

impl Renderer {
    /// For [`Device::Faster`]: times both devices on this view, unless one like it has been timed. It is work for an
    /// idle moment. Gives whether the GPU won, if there was a race, and an error if the GPU failed or drew wrongly.
    pub fn race(&self, grid: &Grid, limit: u64, cancel: &Cancel) -> Result<Option<bool>, Error> {
        let Device::Faster(selector) = &self.device else { return Ok(None) };
        if selector.has_given_up() {
            return Ok(None);
        }
        let Ok((_, plan)) = self.shader_plan(grid) else { return Ok(None) };
        let workload = Workload::of(grid.depth(), limit);
        if selector.verdict(&plan.shader).is_some_and(|verdict| verdict.workload == workload) {
            return Ok(None);
        }
        let all: Vec<Rect> = Rect::new(0, 0, grid.size.width as usize, grid.size.height as usize).tiles().collect();
        let count = (TILES_PER_THREAD * rayon::current_num_threads()).min(all.len());
        let tiles: Vec<Rect> = (0..count).map(|index| all[(2 * index + 1) * all.len() / (2 * count)]).collect();
        let draw = |view: &PreparedView, grid: &Grid, allowed: Duration| {
            let began = Instant::now();
            let in_time = tiles.par_iter().with_max_len(1).take_any_while(|_| began.elapsed() < allowed);
            let fields = in_time.map(|&rect| view.tile(grid, rect, cancel)).collect::<Result<Vec<_>, _>>()?;
            Ok::<_, Error>((fields, began.elapsed()))
        };

        let on = |device| self.prepare_on(&device, grid, limit, cancel, &|_| {});
        let cpu = on(Device::Cpu)?;
        let gpu = on(Device::Gpu(selector.gpu.clone()))?;
        // A driver may finish compiling only at the first dispatch.
        gpu.tile(grid, Rect::new(0, 0, 1, 1), cancel)?;
        let (expected, cpu_time) = draw(&cpu, grid, Duration::MAX)?;
        let (drawn, gpu_time) = draw(&gpu, grid, cpu_time)?;
        let mut failure = gpu.gpu.failure.get().map(String::as_str);
        if gpu_time < cpu_time {
            let (others, _) = draw(&cpu, &grid.sample(1), Duration::MAX)?;
            let is_wrong = agreement(&drawn, &expected) < agreement(&others, &expected) - DISAGREEMENT;
            failure = failure.or(is_wrong.then_some("its counts are not those of the CPU"));
        }
        let is_gpu_faster = gpu_time < cpu_time && failure.is_none();
        selector.record(&plan.shader, Verdict { workload, is_gpu_faster });
        if failure.is_some() || (!is_gpu_faster && selector.gpu.is_emulated()) {
            selector.give_up();
        }
        match failure {
            Some(reason) => Err(Error::Invalid(Warning::GpuFailed(reason.into()).to_string())),
            None => Ok(Some(is_gpu_faster)),
        }
    }
}

/// The share of the pixels whose counts are equal.
fn agreement(first: &[Field], second: &[Field]) -> f64 {
    let pairs = first.iter().flat_map(Field::counts).zip(second.iter().flat_map(Field::counts));
    pairs.filter(|(a, b)| a == b).count() as f64 / second.iter().map(|field| field.rect.area()).sum::<usize>() as f64
}
