//! A short game, which shows whether a flame has a picture and where that is.

use super::kernels::{AFTER, FATE, LOST, SEEN};
use super::{Crowd, Rules};
use crate::{Flame, Frame};

const STEPS: usize = 300;
/// The last so many steps are looked at.
const WATCHED: usize = 16;
/// The share of the points on each side that a frame leaves out.
const STRAYS: f64 = 0.001;

pub struct Trial {
    points: Vec<[f64; 2]>,
}

impl Trial {
    pub fn run(flame: &Flame) -> Result<Self, String> {
        let (rules, _) = Rules::new(flame, None)?;
        let (mut crowd, mut points, mut sizes) = (Crowd::new(&rules, 0), Vec::new(), Vec::new());
        let (mut was_lost, mut losses) = (vec![false; Crowd::SIZE], 0);
        for step in 0..STEPS {
            crowd.step();
            let fates = &crowd.lanes.column(FATE)[..Crowd::SIZE];
            was_lost = crowd
                .order
                .iter()
                .zip(fates)
                .map(|(&from, &fate)| was_lost[usize::from(from)] || fate == LOST)
                .collect();
            losses += fates.iter().filter(|&&fate| fate == LOST).count();
            sizes.push(crowd.lanes.column(AFTER)[0].hypot(crowd.lanes.column(AFTER + 1)[0]));
            if step >= STEPS - WATCHED {
                crowd.view();
                let [x, y, fates] = [SEEN, SEEN + 1, FATE].map(|column| &crowd.lanes.column(column)[..Crowd::SIZE]);
                points.extend((0..Crowd::SIZE).filter(|&lane| fates[lane] >= 0.0).map(|lane| [x[lane], y[lane]]));
            }
        }
        points.retain(|[x, y]| x.abs() + y.abs() < 1e10);
        let is_mostly_far = 2 * sizes.iter().filter(|&&size| size > 1e3).count() > STEPS;
        if 4 * losses > 3 * STEPS * Crowd::SIZE {
            Err("the flame has no picture: its points turn to NaN or infinity".into())
        } else if is_mostly_far && !was_lost.contains(&false) {
            Err("the flame has no picture: its points all fly off".into())
        } else if points.is_empty()
            && flame.players().iter().all(|player| player.opacity <= 0.0 || player.weight == 0.0)
        {
            Err("the flame has no picture: every transform has the opacity 0".into())
        } else if points.is_empty() && flame.final_transform.is_some() {
            Err("the flame has no picture: its final transform turns its points to NaN or infinity".into())
        } else {
            Ok(Self { points })
        }
    }

    /// One that holds most of the points, in a picture that is somewhat wider than high.
    pub fn frame(&self) -> Frame {
        let [across, up] = [0, 1].map(|axis| {
            let mut values: Vec<f64> = self.points.iter().map(|point| point[axis]).collect();
            values.sort_by(f64::total_cmp);
            let at = |share: f64| values.get((share * values.len() as f64) as usize).copied().unwrap_or(0.0);
            // Many flames trail off without end, so the far points count only so far.
            let reach = 1.5 * (at(0.85) - at(0.15));
            [at(STRAYS).max(at(0.15) - reach / 2.0), at(1.0 - STRAYS).min(at(0.85) + reach / 2.0)]
        });
        let height = 1.15 * (up[1] - up[0]).max((across[1] - across[0]) / 1.3).max(1e-3);
        let unit = 10f64.powi(2 - height.log10().floor() as i32);
        let [x, y, height] =
            [across[0].midpoint(across[1]), up[0].midpoint(up[1]), height].map(|value| (value * unit).round() / unit);
        Frame { center: [x, y], height, rotation: 0.0 }
    }

    /// How much of a coarse grid over its frame is touched, from 0 to 1.
    pub(crate) fn coverage(&self) -> f64 {
        const SIDE: usize = 48;
        let (Frame { center, height, .. }, mut touched) = (self.frame(), [false; SIDE * SIDE]);
        for point in &self.points {
            let [x, y] = [0, 1].map(|axis| ((point[axis] - center[axis]) / height + 0.5) * SIDE as f64);
            touched[(y as usize).min(SIDE - 1) * SIDE + (x as usize).min(SIDE - 1)] = true;
        }
        touched.iter().filter(|&&is_touched| is_touched).count() as f64 / touched.len() as f64
    }
}
