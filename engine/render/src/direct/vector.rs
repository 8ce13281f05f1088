//! Runs a program on a tile's pixels in `f64` vectors.

use cardioid_compiler::{Cancel, Program, Vector};
use cardioid_kernel::{Backend, Complex, Graph, Kernel, KernelError, Lanes, Real, Runner};
use cardioid_scene::Iteration;
use num_complex::Complex64;

use super::arrivals::Arrivals;
use super::cycles::{self, CycleFinder, Orbits};
use super::finish::Ended;
use super::skipping::{NODES, Patch, Place, Probe, Ring, Skipper, read_ring, write_pair};
use super::smoothing::Smoothing;
use super::wavefront::{self, Ending, Layout, PERIODIC};
use crate::field::INSIDE;
use crate::field::tally::Tallies;
use crate::{Channel, ChannelSet, Field, Grid, Rect};

pub(crate) struct VectorRenderer {
    /// These fill the state and the tallies, and the hoisted columns, from the pixel's.
    start: Kernel,
    hoist: Kernel,
    step: Kernel,
    /// Puts each orbit's fraction in column 0, and then each of `channels`.
    finish: Kernel,
    channels: Vec<Channel>,
    needs: ChannelSet,
    layout: Layout,
    /// Only where steps can be skipped, and nothing is wanted of them.
    skipper: Option<Skipper>,
    cycle_finder: Option<CycleFinder>,
}

impl VectorRenderer {
    pub(crate) fn new(
        program: &Program,
        iteration: &Iteration,
        smoothing: Smoothing,
        needs: &ChannelSet,
        backend: Backend,
    ) -> Result<Self, KernelError> {
        let (graph, tallies) = (Graph::new(), Tallies::new(needs));
        let math = Vector(&graph);
        // After those of the layout, the columns are the pixel and hoisted work.
        let state: Vec<Complex> =
            (0..program.variables()).map(|variable| Complex::columns(&graph, 2 * variable)).collect();
        let kept = Ended::kept(program, &smoothing, &state);
        let first_tally = 2 * state.len() + kept.len();
        let (so_far, changing) = (tallies.columns(&graph, first_tally), first_tally + tallies.len());
        let inputs = iteration
            .inputs(Complex::columns(&graph, changing), |number| Complex::constant(&graph, number.re, number.im));

        let next =
            [parts(&program.step.evaluate(&math, &inputs, &state)), kept, tallies.after(&so_far, state[0], inputs.c)]
                .concat();
        let (next, hoisted) = graph.hoist(&next, |column| column < changing, changing + 2);
        let stop = !program.stop.evaluate(&math, &inputs, &state)[0].re.equals(0.0);
        let layout =
            Layout { state: 2 * state.len(), tallies: first_tally, changing, all: changing + 2 + hoisted.len() };

        let mut first = in_columns(0, parts(&program.start.evaluate(&math, &inputs, &[])));
        first.extend(in_columns(
            first_tally,
            tallies.initial().into_iter().map(|tally| graph.constant(tally)).collect(),
        ));

        let kept: Vec<Real> = (layout.state..first_tally).map(|column| graph.column(column)).collect();
        let ended = Ended { inputs: &inputs, state: &state, kept: &kept, tallies: &so_far };
        let fraction = ended.fraction(program, &smoothing);
        let (channels, values): (_, Vec<Real>) = ended.channels(fraction, &tallies, needs).into_iter().unzip();

        let step = Kernel::compile(&in_columns(0, next), Some(stop), backend)?;
        let can_skip = program.is_entire() && !program.has_own_stop && tallies.is_empty() && !needs.looks_inside();
        Ok(Self {
            start: Kernel::compile(&first, None, backend)?,
            finish: Kernel::compile(&in_columns(0, [vec![fraction], values].concat()), None, backend)?,
            channels,
            needs: needs.clone(),
            skipper: can_skip.then(|| Skipper::new(step.operations(), backend)).transpose()?,
            cycle_finder: needs
                .has(Channel::Period)
                .then(|| CycleFinder::new(program, iteration, backend))
                .transpose()?,
            step,
            layout,
            hoist: Kernel::compile(&in_columns(changing + 2, hoisted), None, backend)?,
        })
    }

    /// Gives nothing if it was cancelled.
    pub(crate) fn tile(&self, grid: &Grid, rect: Rect, limit: u64, cancel: &Cancel) -> Option<Field> {
        let rounding = grid.rounded_center.norm().max(1.0) * f64::EPSILON / grid.pitch.to_f64();
        let patches = match &self.skipper {
            Some(skipper) => skipper.skip(&mut self.nodes(grid), grid, rect, limit, rounding, cancel)?,
            None => vec![Patch::unskipped(rect)],
        };
        let (mut arrivals, mut scratch) = (self.arrivals(rect), Skipper::scratch());
        patches.iter().for_each(|patch| self.admit(&mut arrivals, patch, grid, limit, &mut scratch));
        self.conclude(arrivals, grid, limit, cancel)
    }

    pub(crate) fn skipper(&self) -> Option<&Skipper> {
        self.skipper.as_ref()
    }

    pub(crate) fn nodes(&self, grid: &Grid) -> Nodes<'_> {
        let (center, right) = (grid.rounded_center, grid.right().to_complex());
        Nodes {
            renderer: self,
            runner: self.step.runner(),
            lanes: Lanes::for_first(NODES, self.layout.all),
            center,
            right,
        }
    }

    pub(crate) fn arrivals(&self, rect: Rect) -> Arrivals {
        Arrivals::new(rect, self.layout, 1 + self.channels.len(), self.needs.looks_inside())
    }

    /// Adds the pixels of a patch, which is in plain `f64` or else periodic.
    pub(crate) fn admit(&self, arrivals: &mut Arrivals, patch: &Patch, grid: &Grid, limit: u64, scratch: &mut Lanes) {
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

    /// Adds some of the tile's pixels, at their start. They must be the first to arrive.
    pub(crate) fn admit_pixels(&self, arrivals: &mut Arrivals, pixels: &[u16], grid: &Grid) {
        let point = grid.points();
        for &pixel in pixels {
            let (x, y) = arrivals.rect.pixel_at(pixel);
            arrivals.going_on(pixel, point(x, y), 0, &[], &[]);
        }
        self.start.runner().step_all(&mut arrivals.lanes, 0..pixels.len());
    }

    /// A lane for each pixel, with its first state.
    pub(crate) fn starts(&self, pixels: &[Complex64]) -> Lanes {
        let mut lanes = Lanes::new(self.layout.all);
        write_pair(&mut lanes, self.layout.changing, pixels);
        self.start.runner().step_all(&mut lanes, 0..pixels.len());
        lanes
    }

    /// Runs the orbits that are still going to their ends. Gives nothing if it was cancelled.
    pub(crate) fn conclude(&self, mut arrivals: Arrivals, grid: &Grid, limit: u64, cancel: &Cancel) -> Option<Field> {
        let mut totals = self.run(&mut arrivals, grid, limit, cancel)?;
        arrivals.line_up_ended();
        totals.append(&mut arrivals.steps);

        let Arrivals { rect, mut lanes, pixels, periodic, cycles, .. } = arrivals;
        let is_wanted = |total: u64| total <= limit || self.needs.looks_inside();
        if totals.iter().any(|&total| is_wanted(total)) {
            self.finish.runner().step_all(&mut lanes, 0..pixels.len());
        }
        let (mut counts, mut fractions) = (vec![INSIDE; rect.area()], vec![0.0; rect.area()]);
        for ((&pixel, &total), &fraction) in pixels.iter().zip(&totals).zip(lanes.column(0)) {
            if total <= limit {
                (counts[usize::from(pixel)], fractions[usize::from(pixel)]) = (total, fraction as f32);
            }
        }
        let mut field =
            Field::new(rect, counts, fractions, periodic).with_channels(self.needs.channels.iter().copied());
        for (column, &channel) in (1..).zip(&self.channels) {
            let is_known_inside = self.needs.is_known_inside(channel);
            for ((&pixel, &total), &value) in pixels.iter().zip(&totals).zip(lanes.column(column)) {
                if total <= limit || is_known_inside {
                    field.set(channel, pixel.into(), value);
                }
            }
        }
        cycles.into_iter().for_each(|(pixel, cycle)| cycle.note_in(&mut field, pixel.into()));
        Some(field)
    }

    /// Gives each lane's count, which is above the limit if it has none.
    fn run(&self, arrivals: &mut Arrivals, grid: &Grid, limit: u64, cancel: &Cancel) -> Option<Vec<u64>> {
        let (going, steps) = (arrivals.pixels.len(), std::mem::take(&mut arrivals.steps));
        let Some(&fewest) = steps.iter().min() else { return Some(steps) };
        self.hoist.runner().step_all(&mut arrivals.lanes, 0..going);
        let finder = self.cycle_finder.as_ref().map(|finder| (finder, arrivals.lanes.clone()));
        let left: Vec<u64> = steps.iter().filter(|_| self.needs.runs_to_limit).map(|steps| limit - steps).collect();
        let ending = match self.needs.looks_inside() {
            true if self.needs.runs_to_limit => Ending::After(&left),
            true => Ending::Kept,
            false => Ending::Dropped,
        };
        let more = wavefront::run(&self.step, self.layout, &mut arrivals.lanes, going, limit - fewest, ending, cancel)?;
        arrivals.periodic += more.iter().filter(|&&steps| steps == PERIODIC).count();

        if let Some((finder, first)) = finder {
            let has_value = |lane: usize| arrivals.lanes.column(0)[lane].is_finite();
            let lanes: Vec<usize> = (0..going).filter(|&lane| more[lane] >= PERIODIC && has_value(lane)).collect();
            let orbits =
                Orbits { lanes: &lanes, first: &first, last: &arrivals.lanes, pixel_column: self.layout.changing };
            let found =
                finder.find(&orbits, cycles::tolerance(grid), limit, self.needs.has(Channel::Settling), cancel)?;
            let cycles = lanes.iter().zip(found).filter_map(|(&lane, cycle)| Some((arrivals.pixels[lane], cycle?)));
            arrivals.cycles.extend(cycles);
        }
        Some(steps.into_iter().zip(more).map(|(steps, more)| steps.saturating_add(more)).collect())
    }

    /// Tells `visit` of each point that is passed by the orbits of `pixels` which end within the limit, and of that
    /// orbit's count. The first step is left out, since it only repeats the pixel. Gives nothing if it was cancelled.
    pub(crate) fn follow_escapes(
        &self,
        pixels: &[Complex64],
        limit: u64,
        cancel: &Cancel,
        mut visit: impl FnMut(Complex64, u64),
    ) -> Option<()> {
        let begin = |pixels: &[Complex64]| {
            let mut lanes = self.starts(pixels);
            self.hoist.runner().step_all(&mut lanes, 0..pixels.len());
            lanes
        };
        let mut lanes = begin(pixels);
        let counts = wavefront::run(&self.step, self.layout, &mut lanes, pixels.len(), limit, Ending::Dropped, cancel)?;
        let mut escapes: Vec<(u64, Complex64)> =
            counts.into_iter().zip(pixels.iter().copied()).filter(|&(count, _)| count <= limit).collect();
        escapes.sort_unstable_by_key(|&(count, _)| std::cmp::Reverse(count));
        lanes = begin(&escapes.iter().map(|&(_, pixel)| pixel).collect::<Vec<_>>());
        let mut runner = self.step.runner();
        for step in 1.. {
            escapes.truncate(escapes.partition_point(|&(count, _)| count > step));
            if escapes.is_empty() || cancel.is_cancelled() {
                break;
            }
            runner.step_all(&mut lanes, 0..escapes.len());
            let points = lanes.column(0).iter().zip(lanes.column(1)).zip(&escapes).filter(|_| step > 1);
            points.for_each(|((&re, &im), &(count, _))| visit(Complex64::new(re, im), count));
        }
        (!cancel.is_cancelled()).then_some(())
    }
}

pub(crate) struct Nodes<'a> {
    renderer: &'a VectorRenderer,
    runner: Runner<'a>,
    lanes: Lanes,
    center: Complex64,
    right: Complex64,
}

impl Probe for Nodes<'_> {
    fn aim(&mut self, nodes: &Ring) -> (Place, Vec<Ring>) {
        let VectorRenderer { layout, start, hoist, .. } = self.renderer;
        write_pair(&mut self.lanes, layout.changing, &nodes.map(|node| self.center + node * self.right));
        for kernel in [start, hoist] {
            kernel.runner().step_all(&mut self.lanes, 0..NODES);
        }
        (Place::default(), (0..layout.state).step_by(2).map(|column| read_ring(&self.lanes, column)).collect())
    }

    fn advance(&mut self, place: Place, state: &mut [Ring], steps: u64) -> Option<Place> {
        state.iter().enumerate().for_each(|(variable, ring)| write_pair(&mut self.lanes, 2 * variable, ring));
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
