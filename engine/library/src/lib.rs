//! Draws any escape-time fractal to an image, in vector code on all cores, at any depth.
//!
//! With nothing set, a [`Builder`] makes the Mandelbrot set.
//!
//! ```
//! use cardioid_fractals::Fractal;
//!
//! let image = Fractal::builder().build()?.image()?;
//! assert_eq!(image.dimensions(), (800, 600));
//! # Ok::<(), cardioid_fractals::Error>(())
//! ```
//!
//! # A formula in two colours
//!
//! ```
//! use cardioid_fractals::{Fractal, Rgb};
//!
//! let (black, beige) = (Rgb([0, 0, 0]), Rgb([245, 245, 220]));
//! let image = Fractal::builder()
//!     .formula("z^2 + c")
//!     .region(-2.5..1.5, -1.5..1.5)
//!     .width(400)
//!     .bailout(2.5)
//!     .iterations(100)
//!     .color(move |pixel| if pixel.count.is_none() { black } else { beige })
//!     .build()?
//!     .image()?;
//! // Each pixel is 0.01 wide, and the set's area is a little over 1.5.
//! let area = image.pixels().filter(|&&color| color == black).count() as f64 * 1e-4;
//! assert!((1.5..1.6).contains(&area));
//! # Ok::<(), cardioid_fractals::Error>(())
//! ```
//!
//! # A closure over earlier terms
//!
//! The first closure gives the first terms for the pixel `c`. The second gives each further term
//! from as many before it. This is a Julia set of z⁶ − 0.8 + 0.15i, in greys.
//!
//! ```
//! use cardioid_fractals::{Complex64, Fractal, Rgb};
//!
//! let j = Complex64::new(-0.8, 0.15);
//! let image = Fractal::builder()
//!     .sequence(|c| [c], |[z], _| z.powi(6) + j)
//!     .region(-1.0..1.0, -1.0..1.0)
//!     .width(800)
//!     .bailout(2.5)
//!     .iterations(500)
//!     .color(|pixel| Rgb([(pixel.count.unwrap_or(0) % 256) as u8; 3]))
//!     .build()?
//!     .image()?;
//! // An even power gives the picture a half turn of symmetry.
//! assert_eq!(image[(100, 250)], image[(699, 549)]);
//! assert_eq!(image[(0, 0)], Rgb([1, 1, 1]));
//! # Ok::<(), cardioid_fractals::Error>(())
//! ```
//!
//! # Watching it fill in
//!
//! ```
//! use cardioid_fractals::{Complex64, Fractal, Rgb};
//!
//! let j = Complex64::new(-0.745, 0.25);
//! let fractal = Fractal::builder()
//!     .sequence(|c| [c], |[z], _| z * z + j)
//!     .region(-1.5..1.5, -1.0..1.0)
//!     .width(800)
//!     .bailout(2.5)
//!     .iterations(100)
//!     .color(|pixel| Rgb([10, 1, 20].map(|factor| (factor * pixel.count.unwrap_or(0) % 256) as u8)))
//!     .build()?;
//!
//! let drawing = fractal.start();
//! while !drawing.is_over() {
//!     let so_far = drawing.snapshot();
//!     println!("{:.0}% of {:?}", 100.0 * drawing.progress(), so_far.dimensions());
//!     std::thread::sleep(std::time::Duration::from_millis(10));
//! }
//! assert_eq!(drawing.wait()?[(0, 0)], Rgb([10, 1, 20]));
//! # Ok::<(), cardioid_fractals::Error>(())
//! ```

// The stages: `builder` checks the settings and compiles the formula into a `job`. The job prepares the view, with a
// reference orbit if it is deep, and renders and colours tiles into a `shared_image`. A `fractal` runs its job at
// once, or behind a `drawing`.

#![warn(missing_docs)]

mod builder;
mod drawing;
mod error;
mod fractal;
mod job;
mod shared_image;

pub use builder::{Builder, Precision};
pub use cardioid_compiler::Term;
pub use drawing::Drawing;
pub use error::Error;
pub use fractal::Fractal;
pub use image::{Rgb, RgbImage};
pub use job::Pixel;
pub use num_complex::Complex64;
