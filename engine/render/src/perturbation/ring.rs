//! Iterates the nodes for [`skipping`](crate::direct::skipping) in a deep view: as differences from
//! the reference at first, and as plain orbits once they have grown.

use cardioid_numbers::FloatExp;
use num_complex::Complex64;

use super::Frame;
use super::convoy::{Convoy, Leg};
use super::reference::End;
use crate::direct::skipping::{NODES, Place, Probe, Ring, read_ring, write_pair};
use crate::direct::vector::Nodes;

pub(super) struct DeepNodes<'a> {
    frame: &'a Frame<'a>,
    convoy: Convoy<'a>,
    plain: Nodes<'a>,
}

impl<'a> DeepNodes<'a> {
    pub(super) fn new(frame: &'a Frame, plain: Nodes<'a>) -> Self {
        Self { frame, convoy: Convoy::new(frame.model, frame.reference, frame.pixel_scale, NODES), plain }
    }

    fn read(&self, state: &mut [Ring]) {
        state.iter_mut().enumerate().for_each(|(variable, ring)| *ring = read_ring(&self.convoy.lanes, 2 * variable));
    }

    /// Turns differences into states, unless one has escaped.
    fn go_plain(&self, place: Place, state: &mut [Ring]) -> Option<Place> {
        let row = self.frame.reference.row(self.convoy.row);
        for (ring, parts) in state.iter_mut().zip(row.chunks(2)) {
            ring.iter_mut().for_each(|node| *node += Complex64::new(parts[0], parts[1]));
        }
        let is_within = state[0].iter().all(|z| z.norm() < self.frame.model.exact.bailout);
        (is_within && place.scale == 0).then_some(Place { row: None, ..place })
    }
}

impl Probe for DeepNodes<'_> {
    fn aim(&mut self, nodes: &Ring) -> (Place, Vec<Ring>) {
        let (_, mut state) = self.plain.aim(nodes);
        self.convoy.board(nodes.iter().map(|&node| self.frame.scaled_difference(node)));
        self.convoy.start();
        self.read(&mut state);
        (Place { row: Some(0), scale: self.convoy.scale, ..Place::default() }, state)
    }

    fn advance(&mut self, place: Place, state: &mut [Ring], steps: u64) -> Option<Place> {
        let Some(row) = place.row else { return self.plain.advance(place, state, steps) };
        let (reference, convoy) = (self.frame.reference, &mut self.convoy);
        (convoy.row, convoy.scale) = (row, place.scale);
        state.iter().enumerate().for_each(|(variable, ring)| write_pair(&mut convoy.lanes, 2 * variable, ring));

        let reach = convoy.jump();
        let (mut taken, mut iterated) = ((convoy.row - row) as u64, 0);
        if taken == 0 {
            let is_last = row == reference.last_row();
            if is_last || reach >= reference.wide_row(row).1 {
                let back = reference.note(row).and_then(|note| note.back.as_ref());
                let radius = reference.row(row)[0].hypot(reference.row(row)[1]);
                let is_clear = FloatExp::from(self.frame.model.exact.bailout - radius) > reach;
                match back {
                    _ if reach > (self.frame.model.plain_size / 2.0).into() => return self.go_plain(place, state),
                    Some(back) if is_clear && (!is_last || matches!(reference.end, End::Periodic(_))) => {
                        convoy.rebase(back.row, &back.offset);
                    }
                    _ => return None,
                }
            } else {
                iterated = match convoy.plan(reach, steps as usize, false) {
                    Leg::Burst(rows) => burst(convoy, rows)?,
                    _ => {
                        convoy.step_carefully(|_, _| {});
                        1
                    }
                };
                taken = iterated;
            }
        }
        self.read(state);
        let (row, scale) = (Some(self.convoy.row), self.convoy.scale);
        Some(Place { steps: place.steps + taken, iterated: place.iterated + iterated, row, scale, ..place })
    }
}

/// Takes up to so many steps, and stops where any node must be looked at. Gives the steps taken, if any.
fn burst(convoy: &mut Convoy, rows: u64) -> Option<u64> {
    let saved: Vec<Ring> =
        (0..convoy.lanes.columns() - 1).step_by(2).map(|column| read_ring(&convoy.lanes, column)).collect();
    let (mut steps, width) = (rows, convoy.width());
    // Batches narrower than the ring may stop at different rows. They then all go again, to the first of those.
    while steps > 0 {
        let run = |first| convoy.run(first, convoy.live_mask(first), 0, steps).steps;
        let reached: smallvec::SmallVec<[u64; 4]> = (0..NODES).step_by(width).map(run).collect();
        steps = reached.iter().copied().min()?;
        if steps > 0 && reached.iter().all(|&other| other == steps) {
            convoy.row += steps as usize;
            return Some(steps);
        }
        saved.iter().enumerate().for_each(|(pair, ring)| write_pair(&mut convoy.lanes, 2 * pair, ring));
    }
    None
}
