//! Fractal flames, after Draves and Reckase. The stages and their names are flam3's:
//!
//! | Stage | Module | What it does |
//! | --- | --- | --- |
//! | Genome | `genome`, `files` | A [`Flame`] is a set of transforms, each an affine map and a sum of [`Variation`]s |
//! | Chaos game | `chaos_game` | A [`ChaosGame`] moves batches of points by random transforms, in SIMD kernels |
//! | Accumulation | `picture::accumulate` | After the fuse, each step adds a sample to a bucket of the [`Histogram`] |
//! | Density estimation | `picture::density` | Log scaling and an adaptive blur give [`Densities`] |
//! | Tone mapping | `picture::tone` | Brightness, gamma and vibrancy make colours of them |
//!
//! `motion` rotates and interpolates genomes, and `random` invents and mutates them.
//!
//! ```
//! use cardioid_flame::{Affine, Histogram, Flame, ColorSource};
//!
//! let text = r#"<flame><xform weight="1" blur="1" coefs="1 0 0 1 0 0"/></flame>"#;
//! let (flame, white) = (Flame::from_xml(text)?.0, [[1.0; 3]; 256]);
//! // The unit disc, in the middle of 40 by 40 pixels.
//! let mut histogram = Histogram::new([40, 40], 1, &flame.tone)?;
//! let game = histogram.game(&flame, Affine([10.0, 0.0, 0.0, 10.0, 20.0, 20.0]), &white)?;
//! histogram.accumulate(&[game], 500_000, 0, &Default::default(), &|_| {})?;
//! let picture = histogram.estimate_density(&flame.tone).tone_map(&flame.tone, &ColorSource::Structure);
//! assert!(picture[20 * 40 + 20][3] > 0.9 && picture[0][3] == 0.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod affine;
mod chaos_game;
mod files;
mod filter;
mod genome;
mod motion;
mod picture;
mod random;
mod tone_settings;
mod variations;

pub use affine::Affine;
pub use chaos_game::{ChaosGame, TrialRun};
pub use files::{Element, Entries};
pub use filter::Filter;
pub use genome::{Camera, Colors, Flame, Frame, Term, Transform};
pub use picture::{ColorSource, Densities, Histogram};
pub use tone_settings::{ToneParameter, ToneSettings};
pub use variations::{ScriptVariation, Variation};
