//! A short chaos game, which shows whether a flame has a picture and where that is.

use super::batch::PointBatch;
use super::compiled::CompiledFlame;
use super::kernels::{AFTER, BAD_VALUE, BAD_VALUE_LIMIT, PROJECTED, STATUS, Y};
use crate::{Flame, Frame, Transform};

const STEPS: usize = 300;
/// The points of the last so many steps are kept.
const KEPT_STEPS: usize = 16;
/// The distance from 0 beyond which a point seems to be flying off.
const FAR: f64 = 1e3;

/// The share of the points on each side that a frame leaves out.
const OUTLIERS: f64 = 0.001;
/// The quantiles between which the bulk of the points lies.
const BULK: [f64; 2] = [0.15, 0.85];
/// The width of the picture that a frame is chosen for, in heights.
const ASPECT: f64 = 1.3;
/// The factor by which a frame is larger than what it must hold.
const MARGIN: f64 = 1.15;
const MIN_HEIGHT: f64 = 1e-3;

/// A few thousand points of a flame's attractor.
pub struct TrialRun {
    points: Vec<[f64; 2]>,
}

impl TrialRun {
    /// Plays the flame briefly. The error says why the flame has no picture.
    pub fn run(flame: &Flame) -> Result<Self, String> {
        let compiled = CompiledFlame::new(flame, None)?;
        let mut batch = PointBatch::new(&compiled, 0);
        let mut points = Vec::new();
        // Whether each lane's point has ever had a bad value. The flags follow the points as they are shuffled.
        let mut has_been_bad = vec![false; PointBatch::SIZE];
        let mut bad_values = 0;
        // The steps in which the first lane, which stands for all, was far out.
        let mut far_steps = 0;
        for step in 0..STEPS {
            batch.step();
            let statuses = &batch.lanes.column(STATUS)[..PointBatch::SIZE];
            let origins = batch.order.iter().map(|&lane| usize::from(lane));
            has_been_bad =
                origins.zip(statuses).map(|(origin, &status)| has_been_bad[origin] || status == BAD_VALUE).collect();
            bad_values += statuses.iter().filter(|&&status| status == BAD_VALUE).count();
            if batch.lanes.column(AFTER)[0].hypot(batch.lanes.column(AFTER + Y)[0]) > FAR {
                far_steps += 1;
            }
            if step >= STEPS - KEPT_STEPS {
                batch.project();
                let [x, y, statuses] = [PROJECTED, PROJECTED + Y, STATUS].map(|column| batch.lanes.column(column));
                let drawn = (0..PointBatch::SIZE).filter(|&lane| statuses[lane] >= 0.0);
                points.extend(drawn.map(|lane| [x[lane], y[lane]]));
            }
        }
        points.retain(|[x, y]| x.abs() + y.abs() < BAD_VALUE_LIMIT);

        let is_mostly_bad = 4 * bad_values > 3 * STEPS * PointBatch::SIZE;
        let is_mostly_far = 2 * far_steps > STEPS;
        let is_hidden = |transform: &Transform| transform.opacity <= 0.0 || transform.weight == 0.0;
        if is_mostly_bad {
            Err("the flame has no picture: its points turn to NaN or infinity".into())
        } else if is_mostly_far && !has_been_bad.contains(&false) {
            Err("the flame has no picture: its points all fly off".into())
        } else if points.is_empty() && flame.transforms_with_symmetry().iter().all(is_hidden) {
            Err("the flame has no picture: every transform has the opacity 0".into())
        } else if points.is_empty() && flame.final_transform.is_some() {
            Err("the flame has no picture: its final transform turns its points to NaN or infinity".into())
        } else {
            Ok(Self { points })
        }
    }

    /// A frame that holds most of the points, in a picture that is somewhat wider than high.
    pub fn frame(&self) -> Frame {
        let [left, right] = self.extent(0);
        let [bottom, top] = self.extent(1);
        let height = MARGIN * (top - bottom).max((right - left) / ASPECT).max(MIN_HEIGHT);
        // Three digits of the height are kept, and as many decimal places of the centre.
        let scale = 10f64.powi(2 - height.log10().floor() as i32);
        let round = |value: f64| (value * scale).round() / scale;
        Frame {
            center: [round(left.midpoint(right)), round(bottom.midpoint(top))],
            height: round(height),
            rotation: 0.0,
        }
    }

    /// The range along an axis that is worth showing.
    fn extent(&self, axis: usize) -> [f64; 2] {
        let mut values: Vec<f64> = self.points.iter().map(|point| point[axis]).collect();
        values.sort_by(f64::total_cmp);
        let quantile = |share: f64| values.get((share * values.len() as f64) as usize).copied().unwrap_or(0.0);
        let [low, high] = BULK.map(quantile);
        // Many flames trail off without end, so points count only so far beyond the bulk.
        let reach = 1.5 * (high - low);
        [quantile(OUTLIERS).max(low - reach / 2.0), quantile(1.0 - OUTLIERS).min(high + reach / 2.0)]
    }

    /// How much of a coarse grid over the frame the points touch, from 0 to 1.
    pub(crate) fn coverage(&self) -> f64 {
        const SIDE: usize = 48;
        let Frame { center, height, .. } = self.frame();
        let index = |offset: f64| (((offset / height + 0.5) * SIDE as f64) as usize).min(SIDE - 1);
        let mut touched = [false; SIDE * SIDE];
        for [x, y] in &self.points {
            touched[index(y - center[1]) * SIDE + index(x - center[0])] = true;
        }
        touched.iter().filter(|&&is_touched| is_touched).count() as f64 / touched.len() as f64
    }
}
