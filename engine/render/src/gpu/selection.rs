//! Device selection: remembers, for each shader, whether the GPU was faster than the CPU.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cardioid_kernel::{Accelerator, Shader};

/// A GPU, and how it has done against the CPU.
pub struct DeviceSelector {
    pub(crate) gpu: Arc<dyn Accelerator>,
    /// The last verdict on each shader, by the hash of its text.
    verdicts: Mutex<HashMap<u64, Verdict>>,
    /// Whether the GPU is not worth another try.
    has_given_up: AtomicBool,
}

/// The result of one race.
#[derive(Clone, Copy)]
pub(crate) struct Verdict {
    /// The workload that was raced. The verdict stands for others until they are raced too.
    pub(crate) workload: Workload,
    pub(crate) is_gpu_faster: bool,
}

/// A view's depth and iteration limit, so coarsely that a dive is raced only now and then.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Workload {
    depth_band: usize,
    limit_band: u32,
}

impl Workload {
    /// A band is 12 bits of depth, and a factor of 4 in the limit.
    pub(crate) fn of(depth: usize, limit: u64) -> Self {
        Self { depth_band: depth / 12, limit_band: limit.ilog2() / 2 }
    }
}

impl DeviceSelector {
    pub fn new(gpu: Arc<dyn Accelerator>) -> Self {
        Self { gpu, verdicts: Mutex::default(), has_given_up: false.into() }
    }

    /// Whether the GPU has won with a shader, which is made only if it has ever won at all.
    pub(crate) fn favors_gpu<'s>(&self, shader: impl FnOnce() -> Option<&'s Shader>) -> bool {
        let has_ever_won = self.verdicts().values().any(|verdict| verdict.is_gpu_faster);
        has_ever_won
            && !self.gpu.is_lost()
            && shader().and_then(|shader| self.verdict(shader)).is_some_and(|verdict| verdict.is_gpu_faster)
    }

    pub(crate) fn verdict(&self, shader: &Shader) -> Option<Verdict> {
        self.verdicts().get(&key(shader)).copied().filter(|_| !self.has_given_up())
    }

    pub(crate) fn record(&self, shader: &Shader, verdict: Verdict) {
        self.verdicts().insert(key(shader), verdict);
    }

    pub(crate) fn give_up(&self) {
        self.has_given_up.store(true, Relaxed);
    }

    pub(crate) fn has_given_up(&self) -> bool {
        self.has_given_up.load(Relaxed)
    }

    fn verdicts(&self) -> MutexGuard<'_, HashMap<u64, Verdict>> {
        self.verdicts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn key(shader: &Shader) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(&shader.text)
}
