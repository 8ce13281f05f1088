//! Which device draws.

use std::sync::Arc;

use bevy::prelude::*;
use cardioid_gpu::Gpu;
use cardioid_render::{Device, DeviceChoice, DeviceSelector};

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

    /// Unless the user says otherwise, that is the CPU, so that a file can be made again exactly.
    pub(crate) fn for_file(&self) -> Device {
        if self.choice == DeviceChoice::Gpu { Device::Gpu(self.gpu.clone()) } else { Device::Cpu }
    }
}
