//! Runs real arithmetic on many points at once.
//!
//! Describe one step of a loop as a [`Graph`], and compile it to a [`Kernel`]. The kernel keeps its
//! numbers in the columns of [`Lanes`], one lane for each point.
//!
//! ```
//! use cardioid_kernel::{Backend, Graph, Kernel, Lanes};
//!
//! // Double column 0 until it passes 100.
//! let graph = Graph::new();
//! let x = graph.column(0);
//! let kernel = Kernel::compile(&[(0, x * 2.0)], Some(x.greater(100.0)), Backend::fastest())?;
//!
//! let mut lanes = Lanes::new(1);
//! lanes.column_mut(0)[0] = 3.0;
//! let halt = kernel.runner().run(&mut lanes, 0, 0b1, 1000);
//! assert_eq!((halt.steps, halt.stopped, lanes.column(0)[0]), (6, 0b1, 192.0));
//! # Ok::<(), cardioid_kernel::KernelError>(())
//! ```

mod backend;
mod calculus;
mod elementary;
mod graph;
mod interpreter;
mod kernel;
mod lanes;
#[cfg(target_arch = "x86_64")]
mod native;
mod routine;
mod shader;
mod tape;

pub use backend::Backend;
pub use calculus::{Bounds, ReferenceValues, can_cross_cut, derivatives};
pub use graph::{Complex, Graph, Real, Truth};
pub use kernel::{Halt, Kernel, KernelError, Rows, Runner};
pub use lanes::Lanes;
pub use routine::{Routine, Scalar, Workspace};
pub use shader::{Accelerator, Loaded, Shader};
