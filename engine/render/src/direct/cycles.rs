//! Finds the cycle that attracts each orbit which never ends, and how soon the orbit came near it.

use cardioid_compiler::{Cancel, Program, Vector};
use cardioid_kernel::{Backend, Complex, Graph, Kernel, KernelError, Lanes};
use cardioid_scene::Iteration;

use super::wavefront::{self, Ending, Layout};
use crate::field::OFF_CENTER;
use crate::{Channel, Field, Grid};

/// Longer cycles are not looked for.
pub(crate) const MAX_PERIOD: u64 = 1 << 14;
/// An orbit this close to a point of its cycle has settled.
pub(crate) const SETTLED: f64 = 1e-3;

/// How close two points of an orbit must be to count as the same. Smaller components have tighter cycles.
pub(crate) fn tolerance(grid: &Grid) -> f64 {
    (grid.pitch.to_f64() / 16.0).clamp(1e-13, 1e-4)
}

#[derive(Clone, Copy)]
pub(crate) struct Cycle {
    pub(crate) period: u64,
    /// Its point that is nearest 0.
    pub(crate) point: [f64; 2],
    pub(crate) settling: u64,
}

/// Steps until `z` is near a target. Its columns are the state, the nearest point to 0 so far, the
/// pixel, the target, and how near counts.
pub(crate) struct CycleFinder {
    kernel: Kernel,
    layout: Layout,
}

/// Some lanes of a renderer, whose first columns are the state.
pub(crate) struct Orbits<'a> {
    pub(crate) lanes: &'a [usize],
    /// As they came to the renderer, and as they were when it had done with them.
    pub(crate) first: &'a Lanes,
    pub(crate) last: &'a Lanes,
    pub(crate) pixel_column: usize,
}

impl CycleFinder {
    pub(crate) fn new(program: &Program, iteration: &Iteration, backend: Backend) -> Result<Self, KernelError> {
        let (graph, state_columns) = (Graph::new(), 2 * program.variables());
        let constant = |number: num_complex::Complex64| Complex::constant(&graph, number.re, number.im);
        let state: Vec<Complex> = (0..state_columns).step_by(2).map(|first| Complex::columns(&graph, first)).collect();
        let [best, pixel, target] = [0, 2, 4].map(|offset| Complex::columns(&graph, state_columns + offset));
        let mut next = program.step.evaluate(&Vector(&graph), &iteration.inputs(pixel, constant), &state);
        let is_nearer = (next[0] - constant(OFF_CENTER)).norm().less((best - constant(OFF_CENTER)).norm());
        next.push(Complex::select(is_nearer, next[0], best));
        let updates: Vec<_> = next.into_iter().flat_map(Complex::parts).enumerate().collect();
        let stop = (state[0] - target).norm().less(graph.column(state_columns + 6));
        let layout = Layout {
            state: state_columns,
            tallies: state_columns + 2,
            changing: state_columns + 2,
            all: state_columns + 7,
        };
        Ok(Self { kernel: Kernel::compile(&updates, Some(stop), backend)?, layout })
    }

    /// Settling is counted from the first states. Gives nothing if it was cancelled.
    pub(crate) fn find(
        &self,
        orbits: &Orbits,
        tolerance: f64,
        limit: u64,
        wants_settling: bool,
        cancel: &Cancel,
    ) -> Option<Vec<Option<Cycle>>> {
        let (best, count) = (self.layout.state, orbits.lanes.len());
        let mut lanes = Lanes::new(self.layout.all);
        let copy = |lanes: &mut Lanes, to: usize, source: &Lanes, from: usize| {
            let (target, source) = (lanes.column_mut(to), source.column(from));
            target.iter_mut().zip(orbits.lanes).for_each(|(value, &lane)| *value = source[lane]);
        };
        (0..best).for_each(|column| copy(&mut lanes, column, orbits.last, column));
        for part in 0..2 {
            copy(&mut lanes, best + 2 + part, orbits.last, orbits.pixel_column + part);
            [best, best + 4].into_iter().for_each(|to| lanes.copy_column(part, to + part, count));
        }
        lanes.column_mut(best + 6).fill(tolerance * tolerance);
        let periods = wavefront::run(
            &self.kernel,
            self.layout,
            &mut lanes,
            count,
            MAX_PERIOD.min(limit),
            Ending::Dropped,
            cancel,
        )?;
        let points: Vec<[f64; 2]> = (0..count).map(|lane| [0, 1].map(|part| lanes.column(best + part)[lane])).collect();

        let mut settlings = vec![0; count];
        if wants_settling {
            (0..best).for_each(|column| copy(&mut lanes, column, orbits.first, column));
            (0..2).for_each(|part| lanes.copy_column(best + part, best + 4 + part, count));
            lanes.column_mut(best + 6).fill(SETTLED * SETTLED);
            let steps = wavefront::run(&self.kernel, self.layout, &mut lanes, count, limit, Ending::Dropped, cancel)?;
            settlings = steps.into_iter().map(|steps| steps.min(limit)).collect();
        }
        let cycles = periods.into_iter().zip(points).zip(settlings);
        Some(
            cycles
                .map(|((period, point), settling)| (period <= MAX_PERIOD).then_some(Cycle { period, point, settling }))
                .collect(),
        )
    }
}

impl Cycle {
    pub(crate) fn note_in(self, field: &mut Field, pixel: usize) {
        field.set(Channel::Period, pixel, self.period as f64);
        field.set(Channel::Settling, pixel, self.settling as f64);
        field.set(Channel::LastRe, pixel, self.point[0]);
        field.set(Channel::LastIm, pixel, self.point[1]);
    }
}
