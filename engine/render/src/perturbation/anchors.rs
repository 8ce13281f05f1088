//! Finds where a reference comes back to a place where it has been.
//!
//! A pixel loses its precision when it passes much nearer a critical point than the reference
//! does. So each such point is stood in for by an anchor: the reference's nearest pass so far.
//! Nothing needs to be known of the formula, or of how many critical points it has.

use cardioid_numbers::{Big, FloatExp, length};

use super::reference::Return;

const MAX_ANCHORS: usize = 64;

/// A row's exact state.
#[derive(Clone)]
pub(super) struct Landmark {
    row: usize,
    state: Vec<Big>,
    rounded: Vec<f64>,
}

impl Landmark {
    pub(super) fn new(row: usize, state: &[Big], rounded: &[f64]) -> Self {
        Self { row, state: state.to_vec(), rounded: rounded.to_vec() }
    }

    pub(super) fn is_within(&self, radius: f64, rounded: &[f64]) -> bool {
        self.rounded.iter().zip(rounded).all(|(ours, theirs)| (ours - theirs).abs() < radius)
    }

    /// The way back here from `state`.
    pub(super) fn return_from(&self, state: &[Big], bits: usize) -> Return {
        let offset: Vec<FloatExp> =
            state.iter().zip(&self.state).map(|(theirs, ours)| theirs.sub(ours, bits).to_floatexp()).collect();
        Return { row: self.row, limit: length(&offset) / 4.0, offset }
    }
}

/// Each with its distance from the critical point.
#[derive(Clone, Default)]
pub(super) struct Anchors(Vec<(Landmark, FloatExp)>);

impl Anchors {
    /// Notes a pass at about `distance` from a critical point. Gives the way to that point's
    /// anchor, or nothing if this pass has become it. Passes within `radius` are of the same point.
    pub(super) fn pass(&mut self, pass: Landmark, distance: FloatExp, radius: f64, bits: usize) -> Option<Return> {
        match self.0.iter_mut().find(|(anchor, _)| anchor.is_within(radius, &pass.rounded)) {
            Some((anchor, nearest)) if *nearest <= distance * 2.0 => {
                return Some(anchor.return_from(&pass.state, bits));
            }
            Some(known) => *known = (pass, distance),
            None => {
                if self.0.len() == MAX_ANCHORS {
                    self.0.remove(1);
                }
                self.0.push((pass, distance));
            }
        }
        None
    }
}
