//! The render parameters of a tiled picture, and the renderer that is compiled from them.

use std::sync::{Arc, OnceLock};

use cardioid_render::{ChannelSet, Device, DeviceChoice, Renderer};
use cardioid_scene::{Error, Fractal, Iteration};

/// Everything but the view that decides a pixel's numbers.
pub(crate) struct RenderParams {
    pub(super) fractal: Arc<Fractal>,
    pub(super) iteration: Iteration,
    pub(super) channels: ChannelSet,
    pub(super) samples: u32,
    pub(super) device: (DeviceChoice, Device),
    /// The renderer. For the sake of its reference orbit, it is shared by parameters that differ only in their
    /// limit or samples.
    pub(super) renderer: Arc<OnceLock<Renderer>>,
}

impl RenderParams {
    /// Whether the two follow the same orbits, if perhaps not as far.
    pub(super) fn has_orbits_of(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.iteration, &other.iteration);
        Arc::ptr_eq(&self.fractal, &other.fractal)
            && self.device.0 == other.device.0
            && (ours.bailout, &ours.julia, &self.channels) == (theirs.bailout, &theirs.julia, &other.channels)
    }

    /// Whether the two give the same tiles. One automatic limit counts as any other.
    pub(super) fn draws_as(&self, other: &Self) -> bool {
        let limit = |params: &Self| Some(params.iteration.limit).filter(|limit| !limit.is_automatic());
        self.has_orbits_of(other) && (self.samples, limit(self)) == (other.samples, limit(other))
    }

    /// The renderer. It is compiled on first use, which is work for a job and not for the frame.
    pub(crate) fn renderer(&self) -> Result<&Renderer, Error> {
        if let Some(renderer) = self.renderer.get() {
            return Ok(renderer);
        }
        let renderer =
            Renderer::with_channels(&self.fractal, &self.iteration, &self.channels)?.on(self.device.1.clone());
        Ok(self.renderer.get_or_init(|| renderer))
    }
}
