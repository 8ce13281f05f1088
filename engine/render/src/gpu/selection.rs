//! Finds out which device is faster, by drawing the same tiles on both.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use cardioid_kernel::{Accelerator, Shader};
use cardioid_scene::{Cancel, Error};
use rayon::prelude::*;

use super::Device;
use crate::{Field, Grid, PreparedView, Rect, Renderer};

const TILES_PER_THREAD: usize = 3;
/// The GPU may agree with the CPU on this much less of the picture than the CPU's next sample does.
const DISAGREEMENT: f64 = 0.05;

/// A GPU, and how it has done against the CPU.
pub struct DeviceSelector {
    pub(super) gpu: Arc<dyn Accelerator>,
    /// By the hash of a shader's text.
    verdicts: Mutex<HashMap<u64, Verdict>>,
    /// Whether the GPU is not worth another try.
    is_over: AtomicBool,
}

#[derive(Clone, Copy)]
struct Verdict {
    /// The depth and the iteration limit that it was reached at, coarsely. It stands for others until they are raced.
    case: [u32; 2],
    is_gpu_faster: bool,
}

impl DeviceSelector {
    pub fn new(gpu: Arc<dyn Accelerator>) -> Self {
        Self { gpu, verdicts: Mutex::default(), is_over: false.into() }
    }

    pub(super) fn favors_gpu<'s>(&self, shader: impl FnOnce() -> Option<&'s Shader>) -> bool {
        let has_ever_won = self.verdicts().values().any(|verdict| verdict.is_gpu_faster);
        has_ever_won
            && !self.gpu.is_lost()
            && shader().and_then(|shader| self.verdict(shader)).is_some_and(|verdict| verdict.is_gpu_faster)
    }

    fn verdict(&self, shader: &Shader) -> Option<Verdict> {
        self.verdicts().get(&key(shader)).copied().filter(|_| !self.is_over.load(Relaxed))
    }

    fn verdicts(&self) -> MutexGuard<'_, HashMap<u64, Verdict>> {
        self.verdicts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn key(shader: &Shader) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(&shader.text)
}

impl Renderer {
    /// For [`Device::Faster`]: times both devices on this view, unless one like it has been timed. It is work for an idle moment.
    /// Says whether the GPU won, if there was a race.
    pub fn race(&self, grid: &Grid, limit: u64, cancel: &Cancel) -> Result<Option<bool>, Error> {
        let Device::Faster(selector) = &self.device else { return Ok(None) };
        let Some(Ok((_, plan))) = (!selector.is_over.load(Relaxed)).then(|| self.plan(grid)) else { return Ok(None) };
        let case = [grid.depth() as u32 / 12, limit.ilog2() / 2];
        if selector.verdict(&plan.shader).is_some_and(|verdict| verdict.case == case) {
            return Ok(None);
        }
        let all: Vec<Rect> = Rect::new(0, 0, grid.size.width as usize, grid.size.height as usize).tiles().collect();
        let count = (TILES_PER_THREAD * rayon::current_num_threads()).min(all.len());
        let tiles: Vec<Rect> = (0..count).map(|index| all[(2 * index + 1) * all.len() / (2 * count)]).collect();
        let draw = |stage: &PreparedView, grid: &Grid, allowed: Duration| {
            let began = Instant::now();
            let in_time = tiles.par_iter().with_max_len(1).take_any_while(|_| began.elapsed() < allowed);
            let fields = in_time.map(|&rect| stage.tile(grid, rect, cancel)).collect::<Result<Vec<_>, _>>()?;
            Ok::<_, Error>((fields, began.elapsed()))
        };

        let on = |device| self.prepare_on(&device, grid, limit, cancel, &|_| {});
        let (cpu, gpu) = (on(Device::Cpu)?, on(Device::Gpu(selector.gpu.clone()))?);
        // A driver may finish compiling only at the first dispatch.
        gpu.tile(grid, Rect::new(0, 0, 1, 1), cancel)?;
        let (expected, cpu_time) = draw(&cpu, grid, Duration::MAX)?;
        let (drawn, gpu_time) = draw(&gpu, grid, cpu_time)?;
        let mut failure = gpu.assistance.failure.get().map(String::as_str);
        if gpu_time < cpu_time {
            let (others, _) = draw(&cpu, &grid.sample(1), Duration::MAX)?;
            let is_wrong = agreement(&drawn, &expected) < agreement(&others, &expected) - DISAGREEMENT;
            failure = failure.or(is_wrong.then_some("its counts are not those of the CPU"));
        }
        let is_gpu_faster = gpu_time < cpu_time && failure.is_none();
        selector.verdicts().insert(key(&plan.shader), Verdict { case, is_gpu_faster });
        selector.is_over.fetch_or(failure.is_some() || (!is_gpu_faster && selector.gpu.is_emulated()), Relaxed);
        failure.map_or(Ok(Some(is_gpu_faster)), |reason| {
            Err(Error::Invalid(crate::Warning::GpuFailed(reason.into()).to_string()))
        })
    }
}

fn agreement(first: &[Field], second: &[Field]) -> f64 {
    let pairs = first.iter().flat_map(Field::counts).zip(second.iter().flat_map(Field::counts));
    pairs.filter(|(a, b)| a == b).count() as f64 / second.iter().map(|field| field.rect.area()).sum::<usize>() as f64
}
