//! The WGSL backend: a loop over a graph, as a compute shader in `f32`. The `cardioid-gpu` crate runs it.

mod accelerator;
mod body;
mod wgsl;

pub use accelerator::{Accelerator, LoadedShader, ShaderError};
pub use wgsl::Shader;
