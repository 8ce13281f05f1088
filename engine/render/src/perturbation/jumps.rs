//! Bilinear approximation: while a difference is small, any run of steps is one linear map.

use cardioid_numbers::FloatExp;

use super::matrix::Matrix;
use crate::field::tally::Changes;

/// Takes a difference `z` with the pixel's difference `c` to `by_state·z + by_pixel·c`.
#[derive(Clone, Debug)]
pub(super) struct Jump {
    pub(super) by_state: Matrix,
    pub(super) by_pixel: Matrix,
    /// It holds while `|z|·state_strain + |c|·pixel_strain < 1`. In this form it serves every view.
    pub(super) state_strain: FloatExp,
    pub(super) pixel_strain: FloatExp,
    /// What it does to the tallies. The differences are so small that these are the reference's.
    pub(super) tallies: Changes,
}

impl Jump {
    pub(super) fn then(&self, next: &Self) -> Self {
        Self {
            by_state: next.by_state.times(&self.by_state, None),
            by_pixel: next.by_state.times(&self.by_pixel, Some(&next.by_pixel)),
            state_strain: self.state_strain.max(self.by_state.norm() * next.state_strain),
            pixel_strain: self.pixel_strain.max(self.by_pixel.norm() * next.state_strain + next.pixel_strain),
            tallies: self.tallies.iter().zip(&next.tallies).map(|(first, &second)| first.then(second)).collect(),
        }
    }

    /// A bound on the difference that comes out, from bounds on those that go in.
    pub(super) fn reach(&self, state: FloatExp, pixel: FloatExp) -> FloatExp {
        self.by_state.norm() * state + self.by_pixel.norm() * pixel
    }

    fn holds(&self, state: FloatExp, pixel: FloatExp) -> bool {
        state * self.state_strain + pixel * self.pixel_strain < FloatExp::ONE
    }
}

/// The jumps over a reference: over short legs of it, over pairs of those, and so on.
#[derive(Clone)]
pub(super) struct Jumps {
    /// The row at which each leg begins, and the one at which the last ends.
    bounds: Vec<usize>,
    levels: Vec<Vec<Jump>>,
}

impl Default for Jumps {
    fn default() -> Self {
        Self { bounds: vec![0], levels: Vec::new() }
    }
}

impl Jumps {
    /// The row that the legs have reached.
    pub(super) fn end(&self) -> usize {
        self.bounds[self.bounds.len() - 1]
    }

    pub(super) fn add_leg(&mut self, mut jump: Jump, end: usize) {
        self.bounds.push(end);
        for level in 0.. {
            if level == self.levels.len() {
                self.levels.push(Vec::new());
            }
            let jumps = &mut self.levels[level];
            jumps.push(jump);
            match &jumps[..] {
                [.., first, second] if jumps.len().is_multiple_of(2) => jump = first.then(second),
                _ => break,
            }
        }
    }

    /// The first row from `row` on at which a leg begins, or the last ends, if there is one.
    pub(super) fn bound_from(&self, row: usize) -> Option<usize> {
        self.bounds.get(self.bounds.partition_point(|&bound| bound < row)).copied()
    }

    /// The furthest that differences of up to these sizes can jump from `row`, and the row where they land.
    pub(super) fn furthest(&self, row: usize, mut state: FloatExp, pixel: FloatExp) -> Option<(Jump, usize)> {
        let (mut leg, mut total) = (self.bounds.binary_search(&row).ok()?, None::<Jump>);
        loop {
            let aligned = self.levels.iter().enumerate().take(leg.trailing_zeros() as usize + 1);
            let candidates = aligned.map_while(|(level, jumps)| Some((level, jumps.get(leg >> level)?)));
            let Some((level, jump)) = candidates.take_while(|(_, jump)| jump.holds(state, pixel)).last() else {
                return total.map(|total| (total, self.bounds[leg]));
            };
            (leg, state) = (leg + (1 << level), jump.reach(state, pixel));
            total = Some(total.map_or_else(|| jump.clone(), |total| total.then(jump)));
        }
    }
}
