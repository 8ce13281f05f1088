//! Fills [`Field`]s, by whichever route a fractal's rule allows.

mod automatic;
pub(crate) mod prepared_view;

use std::sync::OnceLock;

use cardioid_compiler::{Cancel, Program, Rule, Script};
use cardioid_kernel::{Backend, KernelError};

pub use prepared_view::{PreparedView, Warning};

use crate::direct::smoothing::Smoothing;
use crate::direct::vector::VectorRenderer;
use crate::field::tally::Tallies;
use crate::figures::{Buddhabrot, Cloud, Ifs, Solid};
use crate::perturbation::DeepRenderer;
use crate::scripts::batch::BatchFunction;
use crate::scripts::interpreted::Interpreted;
use crate::{ChannelSet, Device, Field, Grid, Rect, figures, gpu};
use cardioid_scene::{Error, Fractal, Iteration, Source};

/// Pixels that differ within this many bits are iterated in plain `f64`, which has 13 to spare.
const PLAIN_BITS: f64 = 40.0;

/// A fractal made ready to draw, at any depth. It keeps its reference orbit from one view to the next.
pub struct Renderer {
    pub(crate) route: Route,
    color: Option<BatchFunction>,
    pub(crate) needs: ChannelSet,
    gains_by_samples: bool,
    source: Source,
    seed: u64,
    pub(crate) iteration: Iteration,
    pub(crate) device: Device,
}

pub(crate) enum Route {
    Compiled(Box<Compiled>),
    Interpreted(Box<Interpreted>),
    FreeForm(Script),
    Cloud(Box<dyn Cloud>),
    Ifs(Ifs),
    Solid(Box<Solid>),
}

pub(crate) struct Compiled {
    pub(crate) plain: VectorRenderer,
    /// Derived when a view first needs it.
    deep: OnceLock<DeepRenderer>,
    pub(crate) plans: gpu::Plans,
    pub(crate) program: Program,
    /// The highest order that a critical point is taken to have.
    order: f64,
    backend: Backend,
}

impl Renderer {
    /// For counts alone.
    pub fn new(fractal: &Fractal, iteration: &Iteration) -> Result<Self, Error> {
        Self::with_channels(fractal, iteration, &ChannelSet::default())
    }

    /// Uses the fastest vector code that this machine runs.
    pub fn with_channels(fractal: &Fractal, iteration: &Iteration, needs: &ChannelSet) -> Result<Self, Error> {
        match Self::with_backend(fractal, iteration, needs, Backend::fastest()) {
            // Hardened systems forbid generated code.
            Err(Error::Kernel(KernelError::Refused(_))) => {
                Self::with_backend(fractal, iteration, needs, Backend::Portable)
            }
            renderer => renderer,
        }
    }

    pub fn with_backend(
        fractal: &Fractal,
        iteration: &Iteration,
        needs: &ChannelSet,
        backend: Backend,
    ) -> Result<Self, Error> {
        iteration.validate()?;
        // Tallies are blended across the very step that escapes, so they need the fraction at the bailout itself.
        let smoothing = Smoothing::new(fractal.degree.filter(|_| Tallies::new(needs).is_empty()), iteration.bailout);
        let home = fractal.home_view(iteration.julia.is_some());
        let route = match &fractal.rule {
            Rule::Program(program) if needs.densities > 0 => Route::Cloud(Box::new(Buddhabrot {
                orbits: VectorRenderer::new(program, iteration, smoothing, needs, backend)?,
                layers: needs.densities,
                source: (home.center.to_complex(), 0.8 * home.height().to_f64()),
            })),
            Rule::Interpreted(_, reason) if needs.densities > 0 => {
                let name = &fractal.source.name;
                return Err(Error::Invalid(format!(
                    "a Buddhabrot needs a step that can be traced, unlike that of {name}: {reason}"
                )));
            }
            Rule::Figure(figure) => figures::route(figure, &home, backend)?,
            Rule::Program(program) => Route::Compiled(Box::new(Compiled {
                plain: VectorRenderer::new(program, iteration, smoothing, needs, backend)?,
                deep: OnceLock::new(),
                plans: gpu::Plans::default(),
                program: program.clone(),
                order: fractal.degree.unwrap_or(3.0).max(2.0),
                backend,
            })),
            Rule::Interpreted(script, _) => {
                Route::Interpreted(Interpreted::new(script, iteration, smoothing, needs).into())
            }
            Rule::Flame(_) => {
                return Err(Error::Invalid(format!("{} is a flame, whose pixels have no counts", fractal.title())));
            }
            Rule::FreeForm(script) => Route::FreeForm(script.clone()),
        };
        let color = fractal.color.as_ref().filter(|_| needs.script_colors);
        let color = color.map(|color| BatchFunction::new(color, backend)).transpose()?;
        let (gains_by_samples, source) = (needs.gains_by_samples(fractal), fractal.source.clone());
        Ok(Self {
            route,
            color,
            needs: needs.clone(),
            gains_by_samples,
            source,
            seed: fractal.seed,
            iteration: iteration.clone(),
            device: Device::Cpu,
        })
    }

    /// Iteration limits and the fit of colours are still chosen on the CPU, so that they are the same on any device.
    pub fn on(self, device: Device) -> Self {
        Self { device, ..self }
    }

    /// Gets ready to draw `grid`, and coarser grids around it, with this iteration limit. In a
    /// deep view that takes a reference orbit, and `progress` hears how many steps that has.
    pub fn prepare(
        &self,
        grid: &Grid,
        limit: u64,
        cancel: &Cancel,
        progress: &dyn Fn(u64),
    ) -> Result<PreparedView<'_>, Error> {
        self.prepare_on(&self.device, grid, limit, cancel, progress)
    }

    pub(crate) fn prepare_on(
        &self,
        device: &Device,
        grid: &Grid,
        limit: u64,
        cancel: &Cancel,
        progress: &dyn Fn(u64),
    ) -> Result<PreparedView<'_>, Error> {
        let deep = match &self.route {
            Route::Compiled(compiled) if self.is_deep(grid, compiled) => {
                let deep = compiled.deep(self)?;
                Some((deep, deep.guide(grid, limit, cancel, progress)?))
            }
            _ => None,
        };
        let assistance = self.assistance(device, grid, limit, cancel, progress)?;
        Ok(PreparedView {
            renderer: self,
            limit,
            deep,
            assistance,
            exact_bits: None,
            exposures: Default::default(),
            depth: grid.depth(),
        })
    }

    /// Gets ready to iterate every pixel in big floats of so many bits. That is very slow, and is
    /// what perturbation is checked against. It makes no difference to an interpreted script.
    pub fn prepare_exactly(&self, grid: &Grid, limit: u64, bits: usize) -> PreparedView<'_> {
        PreparedView {
            renderer: self,
            limit,
            deep: None,
            assistance: Default::default(),
            exact_bits: Some(bits),
            exposures: Default::default(),
            depth: grid.depth(),
        }
    }

    /// Stages `grid` with the renderer's own iteration limit, and renders one block of it.
    pub fn tile(&self, grid: &Grid, rect: Rect, cancel: &Cancel) -> Result<Field, Error> {
        self.prepare(grid, self.iteration.limit.steps(), cancel, &|_| {})?.tile(grid, rect, cancel)
    }

    fn is_deep(&self, grid: &Grid, compiled: &Compiled) -> bool {
        // A Julia set's pixels may start beside a critical point, where the first step draws them together.
        let squeeze = (-(grid.pitch * 32.0).log2()).max(0.0) * (compiled.order - 1.0);
        let is_julia = self.iteration.julia.is_some() || !compiled.program.step.reads_pixel();
        grid.depth() as f64 + if is_julia { squeeze } else { 0.0 } > PLAIN_BITS
    }
}

impl Compiled {
    pub(crate) fn deep(&self, renderer: &Renderer) -> Result<&DeepRenderer, Error> {
        if let Some(deep) = self.deep.get() {
            return Ok(deep);
        }
        let deep = DeepRenderer::new(&self.program, &renderer.iteration, self.order, &renderer.needs, self.backend)?;
        Ok(self.deep.get_or_init(|| deep))
    }
}
