//! The interface to a GPU, which keeps wgpu out of the crates that use one.

use cardioid_cancel::{Cancel, Cancelled};

use super::wgsl::Shader;
use crate::Lanes;

/// A device that runs shaders. Its errors are reasons to show to the user.
pub trait Accelerator: Send + Sync {
    /// Compiles a shader. `table` is the rows that the shader streams, each of `row_length` numbers.
    fn load(&self, shader: &Shader, table: &[f32], row_length: usize) -> Result<Box<dyn LoadedShader>, String>;

    /// Whether the device is only the processor, standing in for a GPU.
    fn is_emulated(&self) -> bool;

    /// Whether the device has stopped working for good.
    fn is_lost(&self) -> bool;
}

/// A shader that is ready to run. Any number of threads can run it at once.
pub trait LoadedShader: Send + Sync {
    /// Steps the first `count` lanes until each has a verdict or `limit` steps.
    fn run(&self, lanes: &mut Lanes, count: usize, limit: u32, cancel: &Cancel) -> Result<(), ShaderError>;
}

/// Why a shader's run did not end.
#[derive(Debug)]
pub enum ShaderError {
    Cancelled(Cancelled),
    /// The device's own words.
    Device(String),
}
