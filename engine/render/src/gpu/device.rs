//! Which device is asked to draw, and which has drawn.

use std::fmt;
use std::sync::Arc;

use cardioid_kernel::Accelerator;
use serde::{Deserialize, Serialize};

use super::selection::DeviceSelector;

/// The device that a user has asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DeviceChoice {
    #[default]
    Auto,
    Cpu,
    Gpu,
}

/// The device that draws.
#[derive(Clone, Default)]
pub enum Device {
    #[default]
    Cpu,
    /// The GPU, wherever it can.
    Gpu(Arc<dyn Accelerator>),
    /// The CPU, until [`Renderer::race`](crate::Renderer::race) has found the GPU faster.
    Faster(Arc<DeviceSelector>),
}

/// What has drawn a view.
#[derive(Clone, Debug, PartialEq)]
pub enum DrawnBy {
    Cpu,
    Gpu,
    /// The CPU, since the GPU lacks something.
    CpuInstead(&'static str),
}

impl fmt::Display for DrawnBy {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Cpu => write!(out, "drawn on the CPU"),
            Self::Gpu => write!(out, "drawn on the GPU"),
            Self::CpuInstead(reason) => write!(out, "drawn on the CPU, since {reason}"),
        }
    }
}
