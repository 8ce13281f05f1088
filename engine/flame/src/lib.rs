//! Fractal flames, after Draves and Reckase. A [`Flame`] is a set of transforms. In a [`ChaosGame`], points hop
//! from one to another at random; a [`Histogram`] counts where they land; and [`Densities`] become colours.
//!
//! ```
//! use cardioid_flame::{Affine, Histogram, Flame, Paint};
//!
//! let text = r#"<flame><xform weight="1" blur="1" coefs="1 0 0 1 0 0"/></flame>"#;
//! let (flame, white) = (Flame::from_xml(text)?.0, [[1.0; 3]; 256]);
//! // The unit disc, in the middle of 40 by 40 pixels.
//! let mut histogram = Histogram::new([40, 40], 1, &flame.tone)?;
//! let game = histogram.game(&flame, Affine([10.0, 0.0, 0.0, 10.0, 20.0, 20.0]), &white)?;
//! histogram.accumulate(&[game], 500_000, 0, &Default::default(), &|_| {})?;
//! let picture = histogram.estimate_density(&flame.tone).toned(&flame.tone, &Paint::Structure);
//! assert!(picture[20 * 40 + 20][3] > 0.9 && picture[0][3] == 0.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod affine;
mod breeding;
mod files;
mod game;
mod genome;
mod motion;
mod picture;
mod tone_settings;
mod variations;

pub use affine::Affine;
pub use files::{Element, Entries};
pub use game::{ChaosGame, Trial};
pub use genome::{Camera, Flame, Frame, Term, Transform};
pub use picture::{Densities, Histogram, Paint};
pub use tone_settings::{Filter, Knob, ToneSettings};
pub use variations::{Custom, Variation};

/// A palette, as sRGB from 0 to 1.
pub type Colors = [[f32; 3]; 256];
