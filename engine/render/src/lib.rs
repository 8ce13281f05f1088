//! From a [`Scene`] to a picture: a [`Renderer`] fills [`Field`]s with numbers, tile by tile, and a
//! [`Painter`] turns those into colours.
//!
//! ```
//! use cardioid_scene::{Cancel, Fractal, Scene, Size, Source};
//! use cardioid_render::{Grid, Rect, Renderer};
//!
//! let cancel = Cancel::default();
//! let fractal = Fractal::compile(Source::formula("z^2 + c"), 0, &cancel)?;
//! let scene = Scene::home(&fractal)?;
//! let grid = Grid::new(&scene.view, Size { width: 3, height: 1 });
//! let field = Renderer::new(&fractal, &scene.iteration)?.tile(&grid, Rect::new(0, 0, 3, 1), &cancel)?;
//! // Of the points −4, 0 and 4, only the middle one is in the set.
//! assert_eq!(field.counts().map(|count| count.is_none()).collect::<Vec<_>>(), [false, true, false]);
//! # Ok::<(), cardioid_scene::Error>(())
//! ```

mod direct;
pub mod exact;
mod field;
mod figures;
mod gpu;
mod grid;
mod perturbation;
pub mod picture;
mod placement;
mod renderer;
mod scripts;
mod shading;

pub use cardioid_kernel::{Accelerator, Backend};

pub use self::field::channel_set::ChannelSet;
pub use self::field::{Channel, Field};
pub use self::gpu::{Device, DeviceChoice, DeviceSelector, DrawnBy};
pub use self::grid::{Grid, Rect};
pub use self::picture::flame::{Moment, flatten, render_flame};
pub use self::placement::Placement;
pub use self::renderer::{PreparedView, Renderer, Warning};
pub use self::shading::{Painter, Prepass, Sample, Scale, Shades};
