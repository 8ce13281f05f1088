//! From a [`Scene`] to a picture: a [`Renderer`] fills [`Field`]s with numbers, tile by tile, and a
//! [`Painter`] turns those into colours.
//!
//! ```
//! use cardioid_render::{Cancel, Fractal, Grid, Rect, Renderer, Scene, Size, Source};
//!
//! let cancel = Cancel::default();
//! let fractal = Fractal::compile(Source::formula("z^2 + c"), 0, &cancel)?;
//! let scene = Scene::home(&fractal)?;
//! let grid = Grid::new(&scene.view, Size { width: 3, height: 1 });
//! let field = Renderer::new(&fractal, &scene.iteration)?.tile(&grid, Rect::new(0, 0, 3, 1), &cancel)?;
//! // Of the points −4, 0 and 4, only the middle one is in the set.
//! assert_eq!(field.counts().map(|count| count.is_none()).collect::<Vec<_>>(), [false, true, false]);
//! # Ok::<(), cardioid_render::Error>(())
//! ```

pub mod catalogue;
mod color;
mod error;
mod export;
mod field;
mod files;
mod flames;
mod fractal;
mod grid;
pub mod limits;
mod path;
mod placement;
mod renderer;
mod scene;
mod view;
mod whole;

pub use cardioid_compiler::{
    Arguments, Cancel, Diagnostic, DullStart, Expression, Highlight, Parameter, Rule, Setting, is_flame_setting,
};
pub use cardioid_kernel::{Accelerator, Backend};

pub use self::color::{
    Bell, Blend, Coloring, Curve, Glimpse, Interior, Method, Painter, Palette, Range, Rgb, Sample, Scale, Shades, Stop,
    Trap, TrapShape,
};
pub use error::Error;
pub use export::{Export, Report};
pub use field::{Channel, Field};
pub use files::{
    Format, Kept, Location, Opened, Output, Pack, can_open, can_save, discard_pending_files, folders, has_scene, open,
    open_regular, read_pixels, read_script, save, write_bytes, write_text,
};
pub use flames::{Moment, flatten, photograph};
pub use fractal::{Fractal, Language, Source};
pub use grid::{Grid, Rect, Size};
pub use path::{Easing, Keyframe, Timeline, ZoomPath, find_detail};
pub use placement::Placement;
pub use renderer::{
    Caveat, Contest, Device, DrawnBy, Dynamics, Minibrot, Needs, Renderer, Stage, Walker, find_minibrot,
};
pub use scene::{Iteration, Scene};
pub use view::View;
