//! Rebasing: measuring a pixel's delta from an earlier row of the reference.
//!
//! A pixel loses its precision when it passes much nearer a critical point than the reference does. For `z² + c` the
//! usual cure is to rebase to the start, which is that point. Here each critical point has a rebase target: the
//! reference's nearest pass so far, to within a factor of 2. Nothing needs to be known of the formula, or of how many critical points it has.
//!
//! `ReferenceBuilder` notes a rebase at each later pass, and where the reference closes a cycle.
//! `PerturbationLoop::fate` decides whether a pixel takes it, and `DeltaBatch::rebase` applies one to a whole batch.

use cardioid_numbers::{Big, FloatExp, length};

const MAX_TARGETS: usize = 64;

/// A rebase from one row of the reference to an earlier one, at which it was nearly in the same place.
#[derive(Clone, Debug)]
pub(super) struct Rebase {
    pub(super) target_row: usize,
    /// What is added to a delta: the state of the row that it leaves, less the target's.
    pub(super) offset: Vec<FloatExp>,
    /// A delta of this size or more is rebased, since it could come to cancel the offset. A smaller one would lose
    /// its bits in the sum.
    pub(super) threshold: FloatExp,
}

/// A row that pixels can be rebased to, with its exact state.
#[derive(Clone)]
pub(super) struct RebaseTarget {
    row: usize,
    state: Vec<Big>,
    rounded: Vec<f64>,
}

impl RebaseTarget {
    pub(super) fn new(row: usize, state: &[Big], rounded: &[f64]) -> Self {
        Self { row, state: state.to_vec(), rounded: rounded.to_vec() }
    }

    /// Whether each part of a rounded state is within `radius` of the target's.
    pub(super) fn is_within(&self, radius: f64, rounded: &[f64]) -> bool {
        self.rounded.iter().zip(rounded).all(|(ours, theirs)| (ours - theirs).abs() < radius)
    }

    /// The rebase to this target from a row with this exact `state`.
    pub(super) fn rebase_from(&self, state: &[Big], bits: usize) -> Rebase {
        let offset: Vec<FloatExp> =
            state.iter().zip(&self.state).map(|(theirs, ours)| theirs.sub(ours, bits).to_floatexp()).collect();
        Rebase { target_row: self.row, threshold: length(&offset) / 4.0, offset }
    }
}

/// The rebase target of each critical point that the reference has passed, with its distance from that point.
#[derive(Clone, Default)]
pub(super) struct RebaseTargets(Vec<(RebaseTarget, FloatExp)>);

impl RebaseTargets {
    /// Notes a pass at about `distance` from a critical point. Gives the rebase to that point's target, unless this
    /// pass becomes the target: by being the first, or over twice as near. Passes within `radius` are of the same
    /// point.
    pub(super) fn note_pass(
        &mut self,
        pass: RebaseTarget,
        distance: FloatExp,
        radius: f64,
        bits: usize,
    ) -> Option<Rebase> {
        match self.0.iter_mut().find(|(target, _)| target.is_within(radius, &pass.rounded)) {
            Some((target, nearest)) if *nearest <= distance * 2.0 => {
                return Some(target.rebase_from(&pass.state, bits));
            }
            Some(known) => *known = (pass, distance),
            None => {
                if self.0.len() == MAX_TARGETS {
                    // The oldest but one: the first is usually the orbit's start.
                    self.0.remove(1);
                }
                self.0.push((pass, distance));
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Passes the real point `x`, at this distance from a critical point.
    fn pass(targets: &mut RebaseTargets, row: usize, x: f64, distance: f64) -> Option<Rebase> {
        let target = RebaseTarget::new(row, &[x.into(), 0.0.into()], &[x, 0.0]);
        targets.note_pass(target, distance.into(), 0.1, 128)
    }

    #[test]
    fn a_rebase_keeps_a_pixel_where_it_is() {
        let mut targets = RebaseTargets::default();
        assert!(pass(&mut targets, 3, 0.015625, 0.015625).is_none());
        let rebase = pass(&mut targets, 9, 0.0625, 0.0625).unwrap();
        assert_eq!(rebase.target_row, 3);
        assert_eq!(0.015625 + rebase.offset[0].to_f64(), 0.0625);
        assert!(rebase.offset[1].is_zero());
    }

    #[test]
    fn only_a_much_nearer_pass_becomes_the_target() {
        let mut targets = RebaseTargets::default();
        pass(&mut targets, 1, 0.04, 0.04);
        assert_eq!(pass(&mut targets, 2, 0.03, 0.03).unwrap().target_row, 1);
        assert!(pass(&mut targets, 3, 0.01, 0.01).is_none());
        assert_eq!(pass(&mut targets, 4, 0.04, 0.04).unwrap().target_row, 3);
    }

    #[test]
    fn each_critical_point_has_its_own_target_and_the_first_is_never_forgotten() {
        let mut targets = RebaseTargets::default();
        for point in 0..=MAX_TARGETS {
            assert!(pass(&mut targets, point, point as f64, 0.01).is_none());
        }
        assert_eq!(pass(&mut targets, 100, 0.0, 0.01).unwrap().target_row, 0);
        assert_eq!(pass(&mut targets, 101, 7.0, 0.01).unwrap().target_row, 7);
        assert!(pass(&mut targets, 102, 1.0, 0.01).is_none());
    }
}
