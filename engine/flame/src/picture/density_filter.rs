//! The filters of density estimation: the fewer samples a bucket has, the wider it is blurred.
//!
//! The blur is a Gaussian, and is convolved with the spatial filter. Both are separable, so one list of weights along
//! each axis takes a bucket straight to its pixels.

use crate::ToneSettings;

/// Radii that differ by less than this factor share a filter.
const RADIUS_STEP: f64 = 1.12;
/// A count is looked up by the leading bits of its float, of which this many are of the mantissa.
const KEY_MANTISSA_BITS: u32 = 3;
/// The bits of an `f32`'s mantissa that a key leaves out.
const KEY_SHIFT: u32 = 23 - KEY_MANTISSA_BITS;
/// The table has keys for counts from 1 up to this power of two.
const MAX_COUNT_POWER: u32 = 40;
/// Weights at a filter's ends are dropped if they are below this part of its largest.
const NEGLIGIBLE_WEIGHT: f32 = 1e-3;

/// The filters for every count that a bucket may have.
pub(super) struct DensityFilters {
    /// The filters, from the widest.
    pub(super) all: Vec<DensityFilter>,
    /// For each key of a count, the index in `all`.
    by_count: Vec<u8>,
    /// The most pixels that a bucket reaches to either side of its own.
    pub(super) reach: usize,
}

/// The filter of one radius.
pub(super) struct DensityFilter {
    /// The taps for each place that a bucket can have across its pixel.
    pub(super) taps: Vec<Taps>,
}

/// The weights with which a bucket goes into a run of pixels.
pub(super) struct Taps {
    /// The pixel of the first weight, counted from `reach` before the bucket's own.
    pub(super) first: usize,
    pub(super) weights: Vec<f32>,
}

impl DensityFilters {
    pub(super) fn new(tone: &ToneSettings, supersample: usize) -> Self {
        let in_buckets = |pixels: f64| pixels * supersample as f64 + 1.0;
        let widest = in_buckets(tone.estimator_radius);
        let narrowest = in_buckets(tone.estimator_minimum);
        let spatial = tone.filter.weights(tone.filter_radius, supersample);
        let reach = (widest.max(narrowest) as usize + spatial.len()).div_ceil(supersample) + 1;

        let mut radii: Vec<f64> = Vec::new();
        let mut by_count = Vec::new();
        for key in 0..MAX_COUNT_POWER << KEY_MANTISSA_BITS {
            let count = f64::from(f32::from_bits(1f32.to_bits() + (key << KEY_SHIFT)));
            let radius = (widest / count.powf(tone.estimator_curve)).max(narrowest);
            if radii.last().is_none_or(|&last| radius < last && (radius * RADIUS_STEP < last || radius == narrowest)) {
                radii.push(radius);
            }
            by_count.push((radii.len() - 1) as u8);
        }

        let filter = |radius| {
            let blur = if tone.estimator_radius > 0.0 { gaussian(radius) } else { vec![1.0] };
            let taps = (0..supersample).map(|place| Taps::new(&blur, &spatial, place, supersample, reach)).collect();
            DensityFilter { taps }
        };
        Self { all: radii.into_iter().map(filter).collect(), by_count, reach }
    }

    /// The index in `all` for a bucket with so many samples around it.
    #[inline]
    pub(super) fn index(&self, count: f32) -> usize {
        // Counts are rounded up, as in flam3. From 16 on, the keys are too coarse for that to be worth doing.
        let whole = if count < 16.0 { ((count + 0.999) as i32).max(1) as f32 } else { count };
        let key = (whole.to_bits() - 1f32.to_bits()) >> KEY_SHIFT;
        self.by_count[(key as usize).min(self.by_count.len() - 1)].into()
    }
}

/// The weights of a row of buckets, for a Gaussian that is cut off at three deviations, which is `radius`.
fn gaussian(radius: f64) -> Vec<f64> {
    let reach = radius.ceil() as i64 - 1;
    let weight = |buckets: i64| (-4.5 * (buckets as f64 / radius).powi(2)).exp();
    // flam3 weighs the four buckets that are exactly on the rim, but then leaves them out.
    let rim = if radius.fract() == 0.0 { 4.0 * weight(reach + 1) } else { 0.0 };
    let sum = ((-reach..=reach).map(weight).sum::<f64>().powi(2) + rim).sqrt();
    (-reach..=reach).map(|buckets| weight(buckets) / sum).collect()
}

impl Taps {
    /// Convolves `blur`, centred on a bucket at `place` in its pixel, with the `spatial` filter of each pixel nearby.
    fn new(blur: &[f64], spatial: &[f64], place: usize, supersample: usize, reach: usize) -> Self {
        let weight = |pixel: usize| {
            // Twice the distance from the blur's first bucket to the spatial filter's.
            let shift = ((2 * pixel + 1) * supersample + blur.len()) as isize
                - (2 * (reach * supersample + place) + spatial.len() + 1) as isize;
            let blur_at = |index: isize| blur.get(usize::try_from(index).ok()?);
            let overlap = spatial.iter().zip(shift / 2..).filter_map(|(weight, index)| Some(weight * blur_at(index)?));
            overlap.sum::<f64>() as f32
        };
        let weights: Vec<f32> = (0..=2 * reach).map(weight).collect();
        let least = NEGLIGIBLE_WEIGHT * weights.iter().fold(0.0, |most, weight| weight.abs().max(most));
        let first = weights.iter().position(|weight| weight.abs() > least).unwrap_or(reach);
        let last = weights.iter().rposition(|weight| weight.abs() > least).unwrap_or(reach);
        Self { first, weights: weights[first..=last].into() }
    }
}
