//! The GPU as the renderer sees it: an [`Accelerator`] that opens when it is first used.

use std::sync::{Arc, OnceLock};

use cardioid_kernel::{Accelerator, LoadedShader, Shader};

use crate::connection::Connection;
use crate::shader::GpuShader;

/// The best adapter there is. It is opened when it is first needed.
#[derive(Default)]
pub struct Gpu(OnceLock<Result<Arc<Connection>, String>>);

impl Gpu {
    /// The adapter's name, or why there is none.
    pub fn name(&self) -> Result<&str, String> {
        self.connection().map(|connection| connection.adapter.name.as_str())
    }

    /// How many shaders the device has had to compile.
    pub fn compilations(&self) -> usize {
        self.connection().map_or(0, |connection| connection.compilations())
    }

    /// Gives up the device, as a driver that resets does. All work fails from then on.
    pub fn disconnect(&self) {
        if let Ok(connection) = self.connection() {
            connection.device.destroy();
        }
    }

    fn connection(&self) -> Result<&Arc<Connection>, String> {
        self.0.get_or_init(|| Connection::open().map(Arc::new)).as_ref().map_err(String::clone)
    }
}

impl Accelerator for Gpu {
    fn load(&self, shader: &Shader, table: &[f32], row_length: usize) -> Result<Box<dyn LoadedShader>, String> {
        Ok(Box::new(GpuShader::new(self.connection()?, shader, table, row_length)?))
    }

    fn is_lost(&self) -> bool {
        self.connection().and_then(|connection| connection.check()).is_err()
    }

    fn is_emulated(&self) -> bool {
        self.connection().is_ok_and(|connection| connection.adapter.device_type == wgpu::DeviceType::Cpu)
    }
}
