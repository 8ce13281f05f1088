//! Runs WGSL compute [`Shader`](cardioid_kernel::Shader)s on a graphics adapter, through wgpu. It needs no display,
//! and shares nothing with the window's renderer.
//!
//! | Stage | Module | What it does |
//! | --- | --- | --- |
//! | Device | `connection` | Opens the adapter, caches compute pipelines, and notices when the device is lost |
//! | Dispatch | `shader` | Uploads the lanes, dispatches the shader until all have stopped, and reads them back |
//! | Pacing | `budget` | Chooses the steps in a dispatch, so that no watchdog fires |

mod budget;
mod connection;
mod gpu;
mod shader;

pub use gpu::Gpu;
