//! Runs a program on a tile's pixels in `f64` vectors.

use cardioid_compiler::{Cancel, Program, Vector};
use cardioid_kernel::{Backend, Complex, Graph, Kernel, KernelError, Lanes, Real, Runner};
use num_complex::Complex64;

use super::arrivals::Arrivals;
use super::skipping::{NODES, Patch, Place, Probe, Ring, Skipper, read_ring, write_ring};
use super::smoothing::Smoothing;
use super::wavefront::{self, Layout, PERIODIC};
use super::{Needs, margin};
use crate::field::INSIDE;
use crate::{Channel, Field, Grid, Iteration, Rect};

pub(super) struct VectorRenderer {
    /// These fill the state, and the hoisted columns, from the pixel's.
    start: Kernel,
    hoist: Kernel,
    step: Kernel,
    /// Puts each orbit's fraction in column 0, and its channels in the next.
    finish: Kernel,
    channels: Vec<Channel>,
    layout: Layout,
    /// Only for a program whose steps can be skipped.
    skipper: Option<Skipper>,
}

impl VectorRenderer {
    pub(super) fn new(
        program: &Program,
        iteration: &Iteration,
        smoothing: Smoothing,
        needs: Needs,
        backend: Backend,
    ) -> Result<Self, KernelError> {
        let graph = Graph::new();
        let math = Vector(&graph);
        // The columns are the state, what smoothing needs from before the last step, the pixel, and hoisted work.
        let state_columns = 2 * program.variables();
        let variables_from = |first: usize| -> Vec<Complex> {
            (first..first + state_columns).step_by(2).map(|first| Complex::columns(&graph, first)).collect()
        };
        let state = variables_from(0);
        let keeps_norm = smoothing.extra_steps == 0;
        let kept = if program.has_own_stop {
            parts(&state)
        } else {
            keeps_norm.then(|| state[0].norm()).into_iter().collect()
        };
        let changing = state_columns + kept.len();
        let inputs = iteration
            .inputs(Complex::columns(&graph, changing), |number| Complex::constant(&graph, number.re, number.im));

        let next = [parts(&program.step.evaluate(&math, &inputs, &state)), kept].concat();
        let (next, hoisted) = graph.hoist(&next, |column| column < changing, changing + 2);
        let stop = !program.stop.evaluate(&math, &inputs, &state)[0].re.equals(0.0);

        let first = in_columns(0, parts(&program.start.evaluate(&math, &inputs, &[])));
        let layout = Layout { state: state_columns, changing, all: changing + 2 + hoisted.len() };

        let mut steps = graph.constant(0.0);
        let mut before = if keeps_norm { graph.column(state_columns) } else { inputs.bailout.norm() };
        let mut last = state.clone();
        for _ in 0..smoothing.extra_steps {
            let is_within = last[0].norm().less_or_equal(smoothing.circle);
            (steps, before) = (steps + is_within.select(1.0, 0.0), is_within.select(last[0].norm(), before));
            let stepped = program.step.evaluate(&math, &inputs, &last);
            last = stepped.into_iter().zip(last).map(|(new, old)| Complex::select(is_within, new, old)).collect();
        }
        let fraction = if program.has_own_stop {
            margin::fraction(&program.stop, &inputs, [&variables_from(state_columns), &state])
        } else {
            smoothing.vector_fraction(steps, before, last[0].norm())
        };
        let last_z = [(Channel::LastRe, state[0].re), (Channel::LastIm, state[0].im)];
        let (channels, values): (_, Vec<Real>) = last_z.into_iter().filter(|_| needs.last_z).unzip();

        let step = Kernel::compile(&in_columns(0, next), Some(stop), backend)?;
        Ok(Self {
            start: Kernel::compile(&first, None, backend)?,
            finish: Kernel::compile(&in_columns(0, [vec![fraction], values].concat()), None, backend)?,
            channels,
            skipper: (program.is_entire() && !program.has_own_stop)
                .then(|| Skipper::new(step.operations(), backend))
                .transpose()?,
            step,
            layout,
            hoist: Kernel::compile(&in_columns(changing + 2, hoisted), None, backend)?,
        })
    }

    /// Gives nothing if it was cancelled.
    pub(super) fn tile(&self, grid: &Grid, rect: Rect, limit: u64, cancel: &Cancel) -> Option<Field> {
        let rounding = grid.center.to_complex().norm().max(1.0) * f64::EPSILON / grid.pitch.to_f64();
        let patches = match &self.skipper {
            Some(skipper) => skipper.skip(&mut self.nodes(grid), grid, rect, limit, rounding, cancel)?,
            None => vec![Patch::unskipped(rect)],
        };
        let (mut arrivals, mut scratch) = (self.arrivals(rect), Skipper::scratch());
        patches.iter().for_each(|patch| self.admit(&mut arrivals, patch, grid, limit, &mut scratch));
        self.conclude(arrivals, limit, cancel)
    }

    pub(super) fn skipper(&self) -> Option<&Skipper> {
        self.skipper.as_ref()
    }

    pub(super) fn nodes(&self, grid: &Grid) -> Nodes<'_> {
        let (center, right) = (grid.center.to_complex(), grid.right().to_complex());
        Nodes { renderer: self, runner: self.step.runner(), lanes: Lanes::new(self.layout.all), center, right }
    }

    pub(super) fn arrivals(&self, rect: Rect) -> Arrivals {
        Arrivals::new(rect, self.layout)
    }

    /// Adds the pixels of a patch, which is in plain `f64` or else periodic.
    pub(super) fn admit(&self, arrivals: &mut Arrivals, patch: &Patch, grid: &Grid, limit: u64, scratch: &mut Lanes) {
        let steps = patch.place.steps;
        arrivals.periodic += if patch.place.is_periodic { patch.rect.area() } else { 0 };
        if patch.place.is_periodic || steps >= limit {
            return;
        }
        let lanes = arrivals.add_block(patch.rect, grid, steps);
        match self.skipper.as_ref().filter(|_| steps > 0) {
            Some(skipper) => skipper.evaluate(patch, scratch, |column, values| {
                arrivals.lanes.column_mut(column)[lanes.clone()].copy_from_slice(values);
            }),
            None => self.start.runner().step_all(&mut arrivals.lanes, lanes),
        }
    }

    /// Runs the orbits that are still going to their ends. Gives nothing if it was cancelled.
    pub(super) fn conclude(&self, mut arrivals: Arrivals, limit: u64, cancel: &Cancel) -> Option<Field> {
        let (going, mut totals) = (arrivals.pixels.len(), std::mem::take(&mut arrivals.steps));
        if let Some(&fewest) = totals.iter().min() {
            self.hoist.runner().step_all(&mut arrivals.lanes, 0..going);
            let more = wavefront::run(&self.step, self.layout, &mut arrivals.lanes, going, limit - fewest, cancel)?;
            arrivals.periodic += more.iter().filter(|&&steps| steps == PERIODIC).count();
            totals.iter_mut().zip(more).for_each(|(total, more)| *total = total.saturating_add(more));
        }
        arrivals.line_up_escaped();
        totals.append(&mut arrivals.steps);

        let Arrivals { rect, mut lanes, pixels, periodic, .. } = arrivals;
        if totals.iter().any(|&total| total <= limit) {
            self.finish.runner().step_all(&mut lanes, 0..pixels.len());
        }
        let (mut counts, mut fractions) = (vec![INSIDE; rect.area()], vec![0.0; rect.area()]);
        let mut channels: Vec<_> = self.channels.iter().map(|&channel| (channel, vec![0.0; rect.area()])).collect();
        for (lane, (pixel, total)) in pixels.into_iter().map(usize::from).zip(totals).enumerate() {
            if total <= limit {
                (counts[pixel], fractions[pixel]) = (total, lanes.column(0)[lane] as f32);
                (1..)
                    .zip(&mut channels)
                    .for_each(|(column, (_, values))| values[pixel] = lanes.column(column)[lane] as f32);
            }
        }
        let mut field = Field::new(rect, counts, fractions, periodic);
        field.channels = channels;
        Some(field)
    }
}

pub(super) struct Nodes<'a> {
    renderer: &'a VectorRenderer,
    runner: Runner<'a>,
    lanes: Lanes,
    center: Complex64,
    right: Complex64,
}

impl Probe for Nodes<'_> {
    fn aim(&mut self, nodes: &Ring) -> (Place, Vec<Ring>) {
        let VectorRenderer { layout, start, hoist, .. } = self.renderer;
        write_ring(&mut self.lanes, layout.changing, &nodes.map(|node| self.center + node * self.right));
        for kernel in [start, hoist] {
            kernel.runner().step_all(&mut self.lanes, 0..NODES);
        }
        (Place::default(), (0..layout.state).step_by(2).map(|column| read_ring(&self.lanes, column)).collect())
    }

    fn advance(&mut self, place: Place, state: &mut [Ring], steps: u64) -> Option<Place> {
        state.iter().enumerate().for_each(|(variable, ring)| write_ring(&mut self.lanes, 2 * variable, ring));
        for first in (0..NODES).step_by(self.runner.width()) {
            let live = self.runner.live_mask(NODES - first);
            if self.runner.run(&mut self.lanes, first, live, steps).stopped != 0 {
                return None;
            }
        }
        state.iter_mut().enumerate().for_each(|(variable, ring)| *ring = read_ring(&self.lanes, 2 * variable));
        Some(Place { steps: place.steps + steps, iterated: place.iterated + steps, ..place })
    }
}

fn parts<'g>(values: &[Complex<'g>]) -> Vec<Real<'g>> {
    values.iter().flat_map(|value| value.parts()).collect()
}

fn in_columns(first: usize, values: Vec<Real>) -> Vec<(usize, Real)> {
    (first..).zip(values).collect()
}
