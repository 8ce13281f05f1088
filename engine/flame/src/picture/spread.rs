//! Density estimation: the fewer points a cell has, the wider they are spread.
//!
//! The spread is a Gaussian, and is joined with the spatial filter. Both are the same along rows as
//! along columns, so one list of weights takes a cell straight to its pixels.

use crate::ToneSettings;

/// Spreads that differ by less than this factor are one.
const STEP: f64 = 1.12;
/// A count is looked up by the leading bits of its float, of which this many are of the mantissa.
const COUNT_BITS: u32 = 3;

pub(super) struct Spreads {
    /// From the widest.
    pub(super) all: Vec<Spread>,
    by_count: Vec<u8>,
    /// The most pixels that a cell reaches to either side of its own.
    pub(super) reach: usize,
}

/// For each place of a cell within its pixel.
pub(super) struct Spread(pub(super) Vec<Taps>);

pub(super) struct Taps {
    /// The pixel of the first weight, from `reach` before the cell's own.
    pub(super) first: usize,
    pub(super) weights: Vec<f32>,
}

impl Spreads {
    pub(super) fn new(tone: &ToneSettings, supersample: usize) -> Self {
        let [widest, narrowest] =
            [tone.estimator_radius, tone.estimator_minimum].map(|pixels| pixels * supersample as f64 + 1.0);
        let filter = tone.filter.weights(tone.filter_radius, supersample);
        let reach = (widest.max(narrowest) as usize + filter.len()).div_ceil(supersample) + 1;
        let (mut radii, mut by_count) = (Vec::<f64>::new(), Vec::new());
        for key in 0..40 << COUNT_BITS {
            let count = f64::from(f32::from_bits(1f32.to_bits() + (key << (23 - COUNT_BITS))));
            let radius = (widest / count.powf(tone.estimator_curve)).max(narrowest);
            if radii.last().is_none_or(|&last| radius < last && (radius * STEP < last || radius == narrowest)) {
                radii.push(radius);
            }
            by_count.push((radii.len() - 1) as u8);
        }
        let bell = |radius| if tone.estimator_radius > 0.0 { bell(radius) } else { vec![1.0] };
        let spread = |radius| {
            let bell = bell(radius);
            Spread((0..supersample).map(|place| Taps::new(&bell, &filter, place, supersample, reach)).collect())
        };
        Self { all: radii.into_iter().map(spread).collect(), by_count, reach }
    }

    /// The place in `all` for a cell with so many points around it.
    #[inline]
    pub(super) fn index(&self, count: f32) -> usize {
        // Counts are rounded up, as in flam3.
        let whole = if count < 16.0 { ((count + 0.999) as i32).max(1) as f32 } else { count };
        let key = (whole.to_bits() - 1f32.to_bits()) >> (23 - COUNT_BITS);
        self.by_count[(key as usize).min(self.by_count.len() - 1)].into()
    }
}

/// The weights of a row of cells, for a Gaussian that is cut off at three deviations.
fn bell(radius: f64) -> Vec<f64> {
    let (reach, at) = (radius.ceil() as i64 - 1, |cells: i64| (-4.5 * (cells as f64 / radius).powi(2)).exp());
    // flam3 weighs the cells that are exactly on the rim, but then leaves them out.
    let rim = if radius.fract() == 0.0 { 4.0 * at(reach + 1) } else { 0.0 };
    let sum = ((-reach..=reach).map(at).sum::<f64>().powi(2) + rim).sqrt();
    (-reach..=reach).map(|cells| at(cells) / sum).collect()
}

impl Taps {
    fn new(bell: &[f64], filter: &[f64], place: usize, supersample: usize, reach: usize) -> Self {
        let weight = |pixel: usize| {
            // From the bell's first cell to the filter's.
            let shift = ((2 * pixel + 1) * supersample + bell.len()) as isize
                - (2 * (reach * supersample + place) + filter.len() + 1) as isize;
            let overlap = filter
                .iter()
                .zip(shift / 2..)
                .filter_map(|(weight, at)| Some(weight * bell.get(usize::try_from(at).ok()?)?));
            overlap.sum::<f64>() as f32
        };
        let weights: Vec<f32> = (0..=2 * reach).map(weight).collect();
        let least = 1e-3 * weights.iter().fold(0.0, |most, weight| weight.abs().max(most));
        let first = weights.iter().position(|weight| weight.abs() > least).unwrap_or(reach);
        let last = weights.iter().rposition(|weight| weight.abs() > least).unwrap_or(reach);
        Self { first, weights: weights[first..=last].into() }
    }
}
