//! What the chaos game hands to the histogram.
//!
//! A sample is one plotted point, packed in a whole number: its bucket's index, and then [`COLOR_BITS`] of index into
//! the game's colour map.

/// The steps along the palette that are told apart. The colour map has so many entries for each opacity.
pub(super) const PALETTE_STEPS: usize = 512;
/// Room for the palette's steps at 256 opacities, one for each transform that a flame can have.
pub(crate) const COLOR_BITS: u32 = 17;
/// A kernel adds 2⁵² to a sample, which leaves the sample in the float's lowest bits.
pub(crate) const SAMPLE_BIAS: f64 = (1u64 << 52) as f64;
/// What a sample of full opacity adds to the count of its bucket.
pub(crate) const FULL_HIT: f32 = 65_535.0;

/// The sums of red, green and blue, and the count, in units of which [`FULL_HIT`] make one sample.
pub(crate) type Bucket = [u32; 4];

/// How the histogram's buckets are numbered: row by row, with two more indices beyond them.
#[derive(Clone, Copy)]
pub(crate) struct BucketGrid {
    pub(crate) size: [usize; 2],
    /// The index for a point that is out of view or has no opacity.
    pub(crate) undrawn: usize,
    /// The index for a point that had a bad value. Such a point does not count as a sample.
    pub(crate) bad_value: usize,
}
