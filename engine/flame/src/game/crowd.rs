use std::ops::Range;

use cardioid_kernel::{Kernel, Lanes, Runner};
use fastrand::Rng;

use super::Rules;
use super::kernels::{AFTER, BEFORE, COLUMNS, DICE, SEEN};
use crate::variations::Dice;

/// The points that one thread moves together.
pub(crate) struct Crowd<'r> {
    rules: &'r Rules,
    moves: Vec<Runner<'r>>,
    viewer: Runner<'r>,
    pub(super) lanes: Lanes,
    random: Rng,
    /// The lanes that took each move last.
    groups: Vec<Range<usize>>,
    /// For each lane, the one that its point comes from.
    pub(super) order: Vec<u16>,
    /// For each group, and then each move, how many points go from the one to the other.
    shares: Vec<usize>,
}

impl<'r> Crowd<'r> {
    pub(crate) const SIZE: usize = 512;

    pub(super) fn new(rules: &'r Rules, seed: u64) -> Self {
        let (mut lanes, mut random) = (Lanes::new(COLUMNS), Rng::with_seed(seed));
        for (column, low) in [(AFTER, -1.0), (AFTER + 1, -1.0), (AFTER + 2, 0.0)] {
            lanes.column_mut(column)[..Self::SIZE].fill_with(|| low + (1.0 - low) * random.f64());
        }
        lanes.column_mut(DICE)[..Self::SIZE].fill_with(|| f64::from(random.u32(..)) * Dice::UNIT);
        let (moves, viewer) = (rules.moves.iter().map(Kernel::runner).collect(), rules.viewer.runner());
        Self { rules, moves, viewer, lanes, random, groups: Vec::new(), order: vec![0; Self::SIZE], shares: Vec::new() }
    }

    pub(crate) fn step(&mut self) {
        self.deal();
        if self.rules.has_z {
            self.lanes.gather::<4>(AFTER, BEFORE, &self.order)
        } else {
            self.lanes.gather::<3>(AFTER, BEFORE, &self.order)
        }
        // A kernel runs past the end of its group, and the next one writes over that.
        for (runner, group) in self.moves.iter_mut().zip(&self.groups) {
            runner.step_all(&mut self.lanes, group.clone());
        }
    }

    /// What the viewer makes of each point.
    pub(crate) fn view(&mut self) -> &[f64] {
        self.viewer.step_all(&mut self.lanes, 0..Self::SIZE);
        &self.lanes.column(SEEN)[..Self::SIZE]
    }

    /// Chooses each point's next move, and lines the points up by that.
    fn deal(&mut self) {
        let (count, everyone) = (self.moves.len(), [Range { start: 0, end: Self::SIZE }]);
        let has_history = self.rules.odds.len() > 1 && !self.groups.is_empty();
        let (sources, odds) = if has_history {
            (self.groups.clone(), &self.rules.odds[1..])
        } else {
            (everyone.into(), &self.rules.odds[..1])
        };

        // One random offset rounds all of a group's shares, so that each is right on average.
        self.shares.clear();
        for (source, odds) in sources.iter().zip(odds) {
            let (offset, mut dealt) = (self.random.f64(), 0);
            let mut share = |sum: &f64| {
                let until = ((sum * source.len() as f64 + offset) as usize).min(source.len());
                until - std::mem::replace(&mut dealt, until)
            };
            self.shares.extend(odds.iter().map(&mut share));
        }
        self.groups.clear();
        for next in 0..count {
            let start = self.groups.last().map_or(0, |group| group.end);
            self.groups.push(start..start);
            self.groups[next].end += self.shares[next..].iter().step_by(count).sum::<usize>();
        }

        // Going round a group in a random stride, from a random start, shuffles it well enough.
        let mut filled: Vec<usize> = self.groups.iter().map(|group| group.start).collect();
        for (source, shares) in sources.iter().zip(self.shares.chunks(count)).filter(|(source, _)| !source.is_empty()) {
            let length = source.len();
            let (mut at, stride) = (self.random.usize(..length), coprime(length, &mut self.random));
            for (filled, &share) in filled.iter_mut().zip(shares) {
                stride_through(source, &mut at, stride, &mut self.order[*filled..][..share]);
                *filled += share;
            }
        }
    }
}

/// Fills `order` with the lanes of `group` from `at` on, going round.
fn stride_through(group: &Range<usize>, at: &mut usize, stride: usize, order: &mut [u16]) {
    if group.len() == Crowd::SIZE {
        // The usual case, in a form that becomes vector code.
        for (lane, step) in order.iter_mut().zip(0..Crowd::SIZE as u16) {
            *lane = step.wrapping_mul(stride as u16).wrapping_add(*at as u16) % Crowd::SIZE as u16;
        }
        *at = (*at + order.len() * stride) % Crowd::SIZE;
        return;
    }
    for lane in order {
        *lane = (group.start + *at) as u16;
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
