//! Which device draws.

use std::sync::Arc;

use bevy::prelude::*;
use cardioid_gpu::Gpu;
use cardioid_render::{Device, DeviceChoice, DeviceSelector};

/// The user's choice of CPU or GPU, and the GPU that all views share.
#[derive(Resource)]
pub(crate) struct Devices {
    pub(crate) choice: DeviceChoice,
    gpu: Arc<Gpu>,
    selector: Arc<DeviceSelector>,
}

impl Devices {
    pub(crate) fn new(choice: DeviceChoice) -> Self {
        let gpu = Arc::new(Gpu::default());
        Self { choice, selector: Arc::new(DeviceSelector::new(gpu.clone())), gpu }
    }

    pub(crate) fn for_view(&self) -> Device {
        if self.choice == DeviceChoice::Auto { Device::Faster(self.selector.clone()) } else { self.for_file() }
    }

    /// The device for a file: the CPU unless the user says otherwise, so that the file can be made again exactly.
    pub(crate) fn for_file(&self) -> Device {
        if self.choice == DeviceChoice::Gpu { Device::Gpu(self.gpu.clone()) } else { Device::Cpu }
    }
}
