//! The chaos game. A batch of points takes each step together: the points are shuffled and shared out among the
//! transforms by weight, and each transform's kernel moves its share.

mod batch;
mod compiled;
mod game;
mod kernels;
mod sample;
mod transform;
mod trial;

pub(crate) use self::batch::PointBatch;
pub use self::game::ChaosGame;
pub(crate) use self::sample::{Bucket, BucketGrid, COLOR_BITS, FULL_HIT, SAMPLE_BIAS};
pub use self::trial::TrialRun;
