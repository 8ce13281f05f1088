//! Fits a colouring to the values that a view holds.

use cardioid_scene::{Coloring, Method, Range};

use crate::{Field, Grid};

/// The steps between the view's values that are noted.
const QUANTILES: usize = 32;
/// The share of the pixels at each end that is left out, so that a few do not sway the rest.
const OUTLIERS: f64 = 0.004;
/// The turns of the palette that an automatic range keeps most of a view within.
const TURNS: [f64; 2] = [0.5, 10.0];
/// Where some counts are below this, the automatic range changes nothing.
const SHALLOW_COUNT: f64 = 50.0;

/// A coarse picture of a view, from which a [`Scale`] for any colouring can be had with no more iterating.
#[derive(Clone, Debug)]
pub struct Prepass {
    pub(crate) field: Option<Field>,
    pub(crate) log2_height: f64,
    /// Whether its counts are the lengths of orbits, and not what a script chose.
    pub(crate) counts_steps: bool,
}

/// What a colouring needs to know of a view. It is the default wherever that is nothing, so that
/// such colours never have to be worked out again.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scale {
    /// Evenly spaced quantiles of the measures, or only their ends. It is empty if the range is not to be filled.
    knots: Vec<f64>,
    /// Measures are stretched away from `anchor` by two to the power of `stretch`.
    anchor: f64,
    stretch: f64,
    /// The count that shading by speed begins from.
    pub(super) floor: f64,
    pub(super) log2_height: f64,
}

/// Whether a colouring's [`Scale`] depends on the values in the view.
pub(crate) fn looks_at_view(coloring: &Coloring, counts_steps: bool) -> bool {
    let method = coloring.method;
    match coloring.range {
        Range::Absolute => false,
        Range::Automatic => counts_steps && (method.follows_count() || method.has_memory() || method == Method::Basins),
        Range::Relative | Range::Equalized => true,
    }
}

impl Prepass {
    /// With nothing seen but the size of the view.
    pub(crate) fn blind(grid: &Grid, counts_steps: bool) -> Self {
        Self { field: None, log2_height: Scale::of_height(grid).log2_height, counts_steps }
    }

    pub fn scale(&self, coloring: &Coloring) -> Scale {
        let mut scale = Scale::default();
        if coloring.method == Method::Distance {
            scale.log2_height = self.log2_height;
        }
        let Some(field) = self.field.as_ref().filter(|_| looks_at_view(coloring, self.counts_steps)) else {
            return scale;
        };
        let measures = quantiles(field.measures(coloring, &scale));
        let least_count = quantiles(field.smooth_counts().flatten().collect()).first().copied().unwrap_or(0.0);
        match (coloring.range, &measures[..]) {
            _ if coloring.method == Method::Basins => scale.floor = (least_count - 6.0).max(0.0),
            (Range::Relative, &[low, .., high]) => scale.knots = vec![low, high],
            (Range::Equalized, _) => scale.knots = measures,
            (_, &[low, .., high, _, _]) => {
                let (span, freedom) = (high - low, (least_count / SHALLOW_COUNT).max(1.0).powi(3));
                let gain = (span.clamp(TURNS[0], TURNS[1]) / span).clamp(1.0 / freedom, freedom);
                (scale.anchor, scale.stretch) = (if gain == 1.0 { 0.0 } else { low }, gain.log2());
            }
            _ => {}
        }
        scale
    }
}

fn quantiles(mut values: Vec<f64>) -> Vec<f64> {
    values.retain(|value| value.is_finite());
    values.sort_unstable_by(f64::total_cmp);
    let share = |step: usize| OUTLIERS + (1.0 - 2.0 * OUTLIERS) * step as f64 / QUANTILES as f64;
    (0..=QUANTILES).filter_map(|step| values.get((share(step) * values.len() as f64) as usize).copied()).collect()
}

impl Scale {
    /// The scale `fraction` of the way to `other`.
    pub fn toward(&self, other: &Self, fraction: f64) -> Self {
        if fraction >= 1.0 || self.knots.len() != other.knots.len() {
            return if fraction >= 1.0 || self.knots.is_empty() { other } else { self }.clone();
        }
        let mix = |from: f64, to: f64| from + (to - from) * fraction;
        // Where nothing is stretched, the anchor means nothing.
        let [from, to] = [(self, other), (other, self)]
            .map(|(own, spare)| if own.stretch == 0.0 { spare.anchor } else { own.anchor });
        let stretch = mix(self.stretch, other.stretch);
        Self {
            knots: self.knots.iter().zip(&other.knots).map(|(&from, &to)| mix(from, to)).collect(),
            anchor: if stretch == 0.0 { 0.0 } else { mix(from, to) },
            stretch,
            floor: mix(self.floor, other.floor),
            log2_height: mix(self.log2_height, other.log2_height),
        }
    }

    /// For a colouring that measures distances in the heights of `grid`.
    pub(crate) fn of_height(grid: &Grid) -> Self {
        Self { log2_height: (grid.pitch * f64::from(grid.size.height)).log2(), ..Self::default() }
    }

    /// Turns measures into places on the palette.
    pub(super) fn apply(&self, measures: &mut [f64]) {
        if let [first, .., last] = self.knots[..] {
            let steps = self.knots.len() - 1;
            // Counts that come in bands make equal knots. Such a value goes in the middle of them.
            let place = |measure: f64| match [false, true]
                .map(|or_equal| self.knots.partition_point(|&knot| knot < measure || (or_equal && knot == measure)))
            {
                [below, up_to] if below < up_to => (below + up_to - 1) as f64 / 2.0,
                [above, _] => {
                    above as f64 - (self.knots[above] - measure) / (self.knots[above] - self.knots[above - 1])
                }
            };
            // The top is just short of a whole turn, which would be the bottom's colour again.
            for measure in measures.iter_mut().filter(|measure| !measure.is_nan()) {
                *measure = 0.999 * place(measure.clamp(first, last.max(first))) / steps as f64;
            }
        } else if self.stretch != 0.0 {
            let gain = self.stretch.exp2();
            measures.iter_mut().for_each(|measure| *measure = self.anchor + gain * (*measure - self.anchor));
        }
    }
}
