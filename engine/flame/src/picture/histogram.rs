//! The histogram of a flame's samples. Its sums are whole numbers, so the order in which threads add to them makes no
//! difference.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::chaos_game::{Bucket, BucketGrid, COLOR_BITS};
use crate::{Affine, ChaosGame, Colors, Flame, ToneSettings};

const MAX_BYTES: usize = 3 << 30;
/// A sample of 32 bits has this many left for its bucket's place within a strip.
const MAX_STRIP_BITS: u32 = 32 - COLOR_BITS;
/// Even a small histogram has about this many strips, so that threads seldom wait for the same one.
const MIN_STRIPS: usize = 16;

/// What has been moved out of buckets that were about to overflow, by their index.
pub(super) type Overflow = BTreeMap<usize, [u64; 4]>;

/// A grid of buckets, each with the count and the summed colour of the samples that fell in it.
pub struct Histogram {
    /// The picture's width and height, in pixels.
    pub(super) size: [usize; 2],
    /// The buckets across each pixel.
    pub(super) supersample: usize,
    /// The pixels beyond each side of the picture whose samples can be blurred into it.
    pub(super) gutter: usize,
    pub(super) grid: BucketGrid,
    pub(super) buckets: Vec<Bucket>,
    pub(super) overflow: Overflow,
    /// A strip is a run of `2^strip_bits` buckets, which has its own lock during accumulation.
    pub(super) strip_bits: u32,
    /// The samples so far, whether or not they were in view. Bad values do not count.
    pub(super) samples: u64,
    /// The buckets in a unit of the plane's area.
    pub(super) buckets_per_area: f64,
}

impl Histogram {
    /// An empty histogram for a picture of `size`. Supersampling is cut back where the buckets would not fit in memory.
    pub fn new(size: [u32; 2], supersample: u32, tone: &ToneSettings) -> Result<Self, String> {
        let size = size.map(|side| side as usize);
        // The widest spatial filter reaches three radii.
        let gutter = tone.estimator_radius.max(3.0 * tone.filter_radius).ceil() as usize + 1;
        let grid_size = |supersample: usize| size.map(|side| (side + 2 * gutter) * supersample);
        let bucket_count = |supersample: usize| grid_size(supersample).iter().product::<usize>();
        let fits = |&supersample: &usize| bucket_count(supersample) * size_of::<Bucket>() <= MAX_BYTES;
        let Some(supersample) = (1..=supersample.max(1) as usize).rev().find(fits) else {
            let millions = MAX_BYTES / size_of::<Bucket>() / 1_000_000;
            return Err(format!("a flame is held in memory whole, and can have up to {millions} million pixels"));
        };

        let strip_bits = (bucket_count(supersample) / MIN_STRIPS).max(2).ilog2().min(MAX_STRIP_BITS);
        let strip_length = 1 << strip_bits;
        let length = bucket_count(supersample).next_multiple_of(strip_length);
        Ok(Self {
            size,
            supersample,
            gutter,
            // The two indices that are not buckets fall in the first two strips past the end.
            grid: BucketGrid { size: grid_size(supersample), undrawn: length, bad_value: length + strip_length },
            // Written at once, since a page that is read before it is written faults twice.
            buckets: rayon::iter::repeat_n([0; 4], length).with_min_len(1 << 16).collect(),
            overflow: Overflow::new(),
            strip_bits,
            samples: 0,
            buckets_per_area: 1.0,
        })
    }

    /// Compiles a flame for this histogram. `to_pixels` takes the plane to the picture, right and down from its top
    /// left corner.
    pub fn game(&self, flame: &Flame, to_pixels: Affine, colors: &Colors) -> Result<ChaosGame, String> {
        let scale = self.supersample as f64;
        let shift = (self.gutter * self.supersample) as f64;
        let to_buckets = Affine([scale, 0.0, 0.0, scale, shift, shift]).after(&to_pixels);
        ChaosGame::new(flame, to_buckets, self.grid, colors)
    }

    /// The samples for each pixel, so far.
    pub fn quality(&self) -> f64 {
        self.samples as f64 / (self.size[0] * self.size[1]) as f64
    }
}
