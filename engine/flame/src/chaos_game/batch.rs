//! A batch of points, and the shuffle that lines them up by their next transform.

use std::ops::Range;

use cardioid_kernel::{Kernel, Lanes, Runner};
use fastrand::Rng;

use super::compiled::CompiledFlame;
use super::kernels::{AFTER, BEFORE, COLOR, COLUMNS, PROJECTED, RANDOM, Y};
use crate::variations::LaneRng;

/// The points that one thread moves together.
pub(crate) struct PointBatch<'f> {
    flame: &'f CompiledFlame,
    transforms: Vec<Runner<'f>>,
    projection: Runner<'f>,
    pub(super) lanes: Lanes,
    random: Rng,
    /// For each transform, the lanes that took it in the last step.
    groups: Vec<Range<usize>>,
    /// For each lane, the lane that its point was in before the last step.
    pub(super) order: Vec<u16>,
    /// For each source group, and then each transform, how many points go from the one to the other.
    shares: Vec<usize>,
}

impl<'f> PointBatch<'f> {
    pub(crate) const SIZE: usize = 512;

    /// Points at random in the square from −1 to 1, with random colours.
    pub(super) fn new(flame: &'f CompiledFlame, seed: u64) -> Self {
        let mut lanes = Lanes::new(COLUMNS);
        let mut random = Rng::with_seed(seed);
        for (column, low) in [(AFTER, -1.0), (AFTER + Y, -1.0), (AFTER + COLOR, 0.0)] {
            lanes.column_mut(column)[..Self::SIZE].fill_with(|| low + (1.0 - low) * random.f64());
        }
        lanes.column_mut(RANDOM)[..Self::SIZE].fill_with(|| f64::from(random.u32(..)) * LaneRng::UNIT);
        Self {
            flame,
            transforms: flame.transforms.iter().map(Kernel::runner).collect(),
            projection: flame.projection.runner(),
            lanes,
            random,
            groups: Vec::new(),
            order: vec![0; Self::SIZE],
            shares: Vec::new(),
        }
    }

    /// Moves each point by a random transform.
    pub(crate) fn step(&mut self) {
        self.choose_transforms();
        // The columns are x, y, the colour, and perhaps z.
        if self.flame.has_z {
            self.lanes.gather::<4>(AFTER, BEFORE, &self.order)
        } else {
            self.lanes.gather::<3>(AFTER, BEFORE, &self.order)
        }
        // A kernel runs past the end of its group, and the next one writes over that.
        for (runner, group) in self.transforms.iter_mut().zip(&self.groups) {
            runner.step_all(&mut self.lanes, group.clone());
        }
    }

    /// Projects each point, and returns the samples, if the flame was compiled for a view.
    pub(crate) fn project(&mut self) -> &[f64] {
        self.projection.step_all(&mut self.lanes, 0..Self::SIZE);
        &self.lanes.column(PROJECTED)[..Self::SIZE]
    }

    /// Chooses each point's next transform, and sets `groups` and `order` to line the points up by that.
    fn choose_transforms(&mut self) {
        let count = self.transforms.len();
        // With xaos, each group of the last step has a distribution of its own. Otherwise all points are one source.
        let follows_xaos = self.flame.distributions.len() > 1 && !self.groups.is_empty();
        let (sources, distributions) = if follows_xaos {
            (self.groups.clone(), &self.flame.distributions[1..])
        } else {
            (vec![Range { start: 0, end: Self::SIZE }], &self.flame.distributions[..1])
        };

        // One random offset rounds all of a source's shares, so that each is right on average.
        self.shares.clear();
        for (source, distribution) in sources.iter().zip(distributions) {
            let offset = self.random.f64();
            let mut assigned = 0;
            for cumulative in distribution {
                let end = ((cumulative * source.len() as f64 + offset) as usize).min(source.len());
                self.shares.push(end - assigned);
                assigned = end;
            }
        }

        self.groups.clear();
        let mut start = 0;
        for transform in 0..count {
            let end = start + self.shares[transform..].iter().step_by(count).sum::<usize>();
            self.groups.push(start..end);
            start = end;
        }

        // Going round a source in a random stride, from a random start, shuffles it well enough.
        let mut next_lanes: Vec<usize> = self.groups.iter().map(|group| group.start).collect();
        for (source, shares) in sources.iter().zip(self.shares.chunks(count)) {
            if source.is_empty() {
                continue;
            }
            let mut at = self.random.usize(..source.len());
            let stride = coprime(source.len(), &mut self.random);
            for (next_lane, &share) in next_lanes.iter_mut().zip(shares) {
                stride_through(source, &mut at, stride, &mut self.order[*next_lane..][..share]);
                *next_lane += share;
            }
        }
    }
}

/// Fills `order` with the lanes of `group` from `at` on, going round.
fn stride_through(group: &Range<usize>, at: &mut usize, stride: usize, order: &mut [u16]) {
    if group.len() == PointBatch::SIZE {
        // The usual case, in a form that becomes vector code.
        for (lane, step) in order.iter_mut().zip(0..PointBatch::SIZE as u16) {
            *lane = step.wrapping_mul(stride as u16).wrapping_add(*at as u16) % PointBatch::SIZE as u16;
        }
        *at = (*at + order.len() * stride) % PointBatch::SIZE;
        return;
    }
    for lane in order {
        *lane = (group.start + *at) as u16;
        // A remainder with no division: the difference wraps to a huge number unless the sum has passed the end.
        *at = (*at + stride).min((*at + stride).wrapping_sub(group.len()));
    }
}

/// A random number below `length` that has no factor in common with it.
fn coprime(length: usize, random: &mut Rng) -> usize {
    fn greatest_divisor(a: usize, b: usize) -> usize {
        if b == 0 { a } else { greatest_divisor(b, a % b) }
    }
    if length.is_power_of_two() {
        return (random.usize(..length) | 1) % length;
    }
    std::iter::repeat_with(|| random.usize(..length)).find(|&stride| greatest_divisor(length, stride) == 1).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn striding_visits_each_lane_of_a_group_once() {
        let mut random = Rng::with_seed(1);
        for group in [0..PointBatch::SIZE, 3..4, 10..74, 100..310] {
            let mut at = random.usize(..group.len());
            let stride = coprime(group.len(), &mut random);
            let mut order = vec![0; group.len()];
            let (first, rest) = order.split_at_mut(group.len() / 3);
            stride_through(&group, &mut at, stride, first);
            stride_through(&group, &mut at, stride, rest);
            order.sort_unstable();
            assert!(order.into_iter().map(usize::from).eq(group));
        }
    }
}
