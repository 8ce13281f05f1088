//! An open wgpu device, its cache of compute pipelines, and the handling of its loss.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use futures_lite::future::block_on;
use wgpu::{ComputePipeline, ErrorFilter};

/// The size of the pipeline cache.
const KEPT_PIPELINES: usize = 64;

/// An open device, and what it has compiled.
pub(crate) struct Connection {
    pub(crate) adapter: wgpu::AdapterInfo,
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    /// Why the device is of no more use, once it is not.
    loss: Arc<OnceLock<String>>,
    /// The pipelines by their shader's text, the last used first. A shader that failed is not tried again.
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
        // Only the first reason is kept.
        let (on_loss, on_error) = (loss.clone(), loss.clone());
        device.set_device_lost_callback(move |_, message| {
            on_loss.get_or_init(|| format!("the device was lost {message}").trim().into());
        });
        device.on_uncaptured_error(Arc::new(move |error| {
            on_error.get_or_init(|| summary(&error));
        }));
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
        self.check()?;
        let outcome = match panic::catch_unwind(AssertUnwindSafe(work)) {
            Ok(outcome) => outcome,
            Err(_) => Err(self.loss.get_or_init(|| "the driver gave up".into()).clone()),
        };
        self.check()?;
        outcome
    }

    /// Fails with the reason, if the device has been lost.
    pub(crate) fn check(&self) -> Result<(), String> {
        match self.loss.get() {
            Some(reason) => Err(reason.clone()),
            None => Ok(()),
        }
    }

    /// The pipeline for a shader's text, from the cache or newly compiled.
    pub(crate) fn pipeline(&self, text: &str) -> Result<ComputePipeline, String> {
        let mut pipelines = self.pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        let place = pipelines.iter().position(|(cached, _)| cached == text);
        let cached = place.and_then(|place| pipelines.remove(place));
        let (text, pipeline) = cached.unwrap_or_else(|| (text.into(), self.compile(text)));
        pipelines.truncate(KEPT_PIPELINES - 1);
        pipelines.push_front((text, pipeline.clone()));
        pipeline
    }

    pub(crate) fn compilations(&self) -> usize {
        self.compilations.load(Relaxed)
    }

    /// Compiles a shader. An error here is the shader's, and leaves the device in order.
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
        // Every scope must be popped, the innermost first.
        let mut first_error = None;
        for scope in scopes.into_iter().rev() {
            let error = block_on(scope.pop());
            first_error = first_error.or(error);
        }
        match first_error {
            Some(error) => Err(format!("its shader does not compile: {}", summary(&error))),
            None => Ok(pipeline),
        }
    }
}

/// The start of an error's message, on one line.
fn summary(error: &wgpu::Error) -> String {
    format!("{:.300}", error.to_string().split_whitespace().collect::<Vec<_>>().join(" "))
}
