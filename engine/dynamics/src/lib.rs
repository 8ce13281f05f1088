//! Tools for studying a fractal: orbits and their cycles, minibrots, Julia sets, and box-counting dimension.
//!
//! ```
//! use cardioid_dynamics::{Fate, Seed};
//! use cardioid_numbers::Point;
//! use cardioid_scene::{Cancel, Source};
//! use cardioid_formats::Opened;
//!
//! let cancel = Cancel::default();
//! let Opened { scene, fractal, .. } = Opened::home(Source::formula("z^2 + c"), 0, &cancel)?;
//! let seed = Seed { fractal: &fractal, iteration: &scene.iteration, point: &Point::parse("-1", "0")?, places: 0 };
//! let orbit = seed.orbit(&cancel)?;
//! assert_eq!(orbit.fate, Fate::Bounded);
//! assert_eq!(seed.cycle(&orbit, &cancel)?.map(|cycle| cycle.period), Some(2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cycle;
mod detail;
mod dimension;
mod fields;
mod julia;
mod matrix;
mod minibrot;
mod orbit;
mod walker;

pub use cycle::{Cycle, Multiplier};
pub use detail::find_detail;
pub use dimension::{BoxCount, Boxes, Dimension, Foreground, Part, Silhouette};
pub use julia::{INSET_SIZE, JuliaLine, inset};
pub use minibrot::{Minibrot, find_minibrot};
pub use orbit::{Fate, Orbit, Seed, complex_text};

/// Whether a file's name ends in `extension`, in any case.
pub fn has_extension(path: &std::path::Path, extension: &str) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case(extension))
}
