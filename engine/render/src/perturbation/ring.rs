//! Iterates the nodes for [series approximation](crate::direct::skipping) in a deep view: as deltas from the reference
//! at first, and as plain orbits once they have grown.

use cardioid_numbers::FloatExp;
use num_complex::Complex64;
use smallvec::SmallVec;

use super::delta_batch::{Advance, DeltaBatch};
use super::rebase::Rebase;
use super::reference::End;
use super::tile::DeepTile;
use crate::direct::renderer::DirectNodes;
use crate::direct::skipping::{NODES, NodeIterator, OrbitPosition, Ring, read_ring};
use crate::lanes::write_pair;

pub(super) struct DeepNodes<'a> {
    tile: &'a DeepTile<'a>,
    batch: DeltaBatch<'a>,
    direct: DirectNodes<'a>,
}

impl<'a> DeepNodes<'a> {
    pub(super) fn new(tile: &'a DeepTile, direct: DirectNodes<'a>) -> Self {
        Self { tile, batch: DeltaBatch::new(tile.model, tile.reference, tile.pixel_scale, NODES), direct }
    }

    fn read(&self, state: &mut [Ring]) {
        for (variable, ring) in state.iter_mut().enumerate() {
            *ring = read_ring(&self.batch.lanes, 2 * variable);
        }
    }

    /// Turns deltas into whole states, unless a node has escaped.
    fn hand_over(&self, progress: OrbitPosition, state: &mut [Ring]) -> Option<OrbitPosition> {
        let row = self.tile.reference.row(self.batch.row);
        for (ring, parts) in state.iter_mut().zip(row.chunks(2)) {
            for node in ring {
                *node += Complex64::new(parts[0], parts[1]);
            }
        }
        let is_within = state[0].iter().all(|z| z.norm() < self.tile.model.exact.bailout);
        (is_within && progress.scale == 0).then_some(OrbitPosition { row: None, ..progress })
    }

    /// The rebase at `row`, if all nodes with deltas of up to `bound` can take it: none may have escaped.
    fn shared_rebase(&self, row: usize, bound: FloatExp) -> Option<&'a Rebase> {
        let reference = self.tile.reference;
        let modulus = reference.row(row)[0].hypot(reference.row(row)[1]);
        let is_clear = FloatExp::from(self.tile.model.exact.bailout - modulus) > bound;
        let goes_on = row != reference.last_row() || matches!(reference.end, End::Periodic(_));
        if is_clear && goes_on { reference.rebase_at(row) } else { None }
    }
}

impl NodeIterator for DeepNodes<'_> {
    fn start_at(&mut self, nodes: &Ring) -> (OrbitPosition, Vec<Ring>) {
        let (_, mut state) = self.direct.start_at(nodes);
        self.batch.load(nodes.iter().map(|&node| self.tile.scaled_pixel_delta(node)));
        self.batch.start();
        self.read(&mut state);
        (OrbitPosition { row: Some(0), scale: self.batch.scale, ..OrbitPosition::default() }, state)
    }

    fn advance(&mut self, progress: OrbitPosition, state: &mut [Ring], steps: u64) -> Option<OrbitPosition> {
        let Some(row) = progress.row else { return self.direct.advance(progress, state, steps) };
        let reference = self.tile.reference;
        self.batch.row = row;
        self.batch.scale = progress.scale;
        for (variable, ring) in state.iter().enumerate() {
            write_pair(&mut self.batch.lanes, 2 * variable, ring);
        }

        let bound = self.batch.take_bla_step();
        let skipped = (self.batch.row - row) as u64;
        let mut iterated = 0;
        if skipped == 0 {
            if row == reference.last_row() || bound >= reference.check_radius(row) {
                if bound > (self.tile.model.hand_over_radius / 2.0).into() {
                    return self.hand_over(progress, state);
                }
                let rebase = self.shared_rebase(row, bound)?;
                self.batch.rebase(rebase);
            } else if let Advance::Burst(rows) = self.batch.prepare_advance(bound, steps as usize, false) {
                iterated = burst(&mut self.batch, rows)?;
            } else {
                self.batch.step_extended(|_, _| {});
                iterated = 1;
            }
        }
        self.read(state);
        Some(OrbitPosition {
            steps: progress.steps + skipped + iterated,
            iterated: progress.iterated + iterated,
            row: Some(self.batch.row),
            scale: self.batch.scale,
            ..progress
        })
    }
}

/// Takes up to so many steps, and stops where any node must be checked. Gives the steps taken, if any.
fn burst(batch: &mut DeltaBatch, rows: u64) -> Option<u64> {
    let saved: Vec<Ring> =
        (0..batch.lanes.columns() - 1).step_by(2).map(|column| read_ring(&batch.lanes, column)).collect();
    let width = batch.width();
    let mut steps = rows;
    // Vectors narrower than the ring may stop at different rows. They then all go again, to the first of those.
    while steps > 0 {
        let mut reached: SmallVec<[u64; 4]> = SmallVec::new();
        for first in (0..NODES).step_by(width) {
            reached.push(batch.run(first, batch.live_mask(first), 0, steps).steps);
        }
        steps = reached.iter().copied().min()?;
        if steps > 0 && reached.iter().all(|&other| other == steps) {
            batch.row += steps as usize;
            return Some(steps);
        }
        for (pair, ring) in saved.iter().enumerate() {
            write_pair(&mut batch.lanes, 2 * pair, ring);
        }
    }
    None
}
