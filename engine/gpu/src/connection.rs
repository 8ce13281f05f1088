use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use futures_lite::future::block_on;
use wgpu::{ComputePipeline, ErrorFilter};

const KEPT_PIPELINES: usize = 64;

/// An open device, and what it has compiled.
pub(crate) struct Connection {
    pub(crate) adapter: wgpu::AdapterInfo,
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    /// Why the device is of no more use, once it is not.
    loss: Arc<OnceLock<String>>,
    /// By their text, the newest first. A shader that failed is not tried again.
    pipelines: Mutex<VecDeque<(String, Result<ComputePipeline, String>)>>,
    compilations: AtomicUsize,
}

impl Connection {
    pub(crate) fn open() -> Result<Self, String> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            ..Default::default()
        };
        let adapter = block_on(instance.request_adapter(&options))
            .map_err(|_| "there is no graphics adapter; on Linux, install a Vulkan driver")?;
        let (device, queue) = block_on(adapter.request_device(&wgpu::DeviceDescriptor {
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        }))
        .map_err(|error| format!("{} does not open: {error}", adapter.get_info().name))?;

        let loss = Arc::<OnceLock<String>>::default();
        let (on_loss, on_error) = (loss.clone(), loss.clone());
        device.set_device_lost_callback(move |_, message| {
            _ = on_loss.set(format!("the device was lost {message}").trim().into())
        });
        device.on_uncaptured_error(Arc::new(move |error| _ = on_error.set(summary(&error))));
        Ok(Self {
            adapter: adapter.get_info(),
            device,
            queue,
            loss,
            pipelines: Mutex::default(),
            compilations: 0.into(),
        })
    }

    /// Runs `work`, and fails if the device does. wgpu tells of that through callbacks, and at worst by a panic.
    pub(crate) fn attempt<T>(&self, work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
        let check = || self.loss.get().cloned().map_or(Ok(()), Err);
        check()?;
        let outcome = panic::catch_unwind(AssertUnwindSafe(work));
        let outcome = outcome.unwrap_or_else(|_| Err(self.loss.get_or_init(|| "the driver gave up".into()).clone()));
        check().and(outcome)
    }

    pub(crate) fn pipeline(&self, text: &str) -> Result<ComputePipeline, String> {
        let mut pipelines = self.pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        let known = pipelines.iter().position(|(known, _)| known == text).and_then(|place| pipelines.remove(place));
        let entry = known.unwrap_or_else(|| (text.into(), self.compile(text)));
        pipelines.truncate(KEPT_PIPELINES - 1);
        pipelines.push_front_mut(entry).1.clone()
    }

    pub(crate) fn compilations(&self) -> usize {
        self.compilations.load(Relaxed)
    }

    /// A fault here is the shader's, and leaves the device in order.
    fn compile(&self, text: &str) -> Result<ComputePipeline, String> {
        self.compilations.fetch_add(1, Relaxed);
        let scopes =
            [ErrorFilter::Validation, ErrorFilter::Internal].map(|filter| self.device.push_error_scope(filter));
        let source = wgpu::ShaderSource::Wgsl(text.into());
        let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        });
        let errors: Vec<_> = scopes.into_iter().rev().filter_map(|scope| block_on(scope.pop())).collect();
        errors.first().map_or(Ok(pipeline), |error| Err(format!("its shader does not compile: {}", summary(error))))
    }
}

fn summary(error: &wgpu::Error) -> String {
    format!("{:.300}", error.to_string().split_whitespace().collect::<Vec<_>>().join(" "))
}
