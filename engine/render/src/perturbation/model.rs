//! Everything that perturbation derives from a program: its delta step, its slopes and their bounds, and the
//! layout of lanes and rows.

use std::sync::OnceLock;

use cardioid_compiler::Program;
use cardioid_kernel::{
    Backend, Bounds, Complex, Graph, Kernel, KernelError, Real, ReferenceValues, Routine, can_cross_cut,
};
use cardioid_numbers::{FloatExp, Point};
use cardioid_scene::Iteration;

use super::taylor::Expansion;
use crate::accumulators::Accumulators;
use crate::exact::{ExactProgram, Lowered};

/// A delta that has grown large is about this many times the gap to its neighbour's.
const PIXELS_PER_DELTA: f64 = 1e3;
/// Points near 1 that are this far apart still differ in about 9 bits of an `f64`.
const LEAST_PLAIN_GAP: f64 = 1e-13;
/// A larger delta is about as large as the state, and gains nothing by being a delta.
const MAX_HAND_OVER_RADIUS: f64 = 0.25;

/// Where things are in the lanes that the kernel runs. The first columns are the delta.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    /// The pixel delta, which may have underflowed to zero.
    pub(super) pixel: usize,
    /// The squared length of both deltas before the last step, if the program can cross a cut.
    pub(super) norm_sqr_before: usize,
    /// The pixel delta again, in units that never underflow. The kernel does not use it.
    pub(super) scaled_pixel: usize,
    /// The orbit accumulators come last. They are whole values, and not deltas.
    pub(super) accumulators: usize,
    pub(super) all: usize,
}

/// Where things are in a row of a reference.
#[derive(Clone, Copy)]
pub(super) struct RowLayout {
    /// How many reference values the row begins with: the state, and what else the delta step reads of the exact step.
    pub(super) values: usize,
    /// The square of the check radius, which is the size of a delta at which a pixel must leave the kernel and be checked.
    pub(super) check_radius_sqr: usize,
    /// The growth of a squared length in one step which means that the pixel has crossed a cut.
    pub(super) cut_growth_sqr: usize,
    pub(super) all: usize,
}

/// A program's own stop condition, in perturbation.
pub(super) struct OwnStop {
    /// From the deltas and the reference values: 1 if that orbit stops, and 0 if not.
    pub(super) verdict: Routine,
    /// From the reference values: the reference's verdict, and how large a delta can be and still share it.
    pub(super) verdict_and_clearance: Routine,
}

/// A program, made ready for perturbation.
pub(super) struct PerturbedProgram {
    pub(super) program: Program,
    pub(super) iteration: Iteration,
    pub(super) exact: ExactProgram,
    pub(super) accumulators: Accumulators,
    pub(super) columns: Columns,
    pub(super) entries: RowLayout,
    /// In big floats: the next state, then the reference values. Those past a row's are only for slopes and bounds.
    pub(super) exact_step: Routine,
    /// From the reference values: the slopes by each column of the state and the pixel, the gain and curvature
    /// of `z`, the curvature and clearance of the whole step, and its curvature in the pixel.
    pub(super) slopes_and_bounds: Routine,
    /// The program's own stop condition, if it has one.
    pub(super) own_stop: Option<OwnStop>,
    /// One step of a delta, in extended range.
    pub(super) delta_step: Routine,
    /// The same step in SIMD, with the accumulators. It stops at a delta that must be checked.
    pub(super) kernel: Kernel,
    /// The reference values of the start, and from those the first delta.
    pub(super) start_values: Routine,
    pub(super) start_delta: Routine,
    pub(super) can_cross_cut: bool,
    pub(super) step_uses_pixel: bool,
    /// The highest order that a critical point is taken to have.
    pub(super) order: f64,
    /// A delta this large can be handed over, to go on as a plain `f64` orbit.
    ///
    /// By then neighbouring pixels are about a thousandth of it apart. A critical point raises
    /// that distance to the power of its order, and the result must still show in an `f64`.
    pub(super) hand_over_radius: f64,
    expansion: OnceLock<Expansion>,
}

/// The delta of a column. The state and the pixel differ from the reference's, and the constants do not.
fn delta_of(derived: &Graph, dimension: usize, column: usize) -> Real<'_> {
    if column < dimension + 2 { derived.column(column) } else { derived.constant(0.0) }
}

/// The delta step, and the reference values that it reads. Every row of a reference begins with those.
fn perturb<'g, 'd>(
    lowered: &Lowered<'g>,
    graph: &'g Graph,
    derived: &'d Graph,
) -> (ReferenceValues<'g, 'd>, Vec<Real<'d>>) {
    let mut values = ReferenceValues::new(derived);
    let dimension = lowered.next.len();
    for column in 0..dimension {
        values.of(graph.column(column));
    }
    let deltas = values.deltas(&lowered.next, |column| delta_of(derived, dimension, column));
    (values, deltas)
}

/// The delta step for a shader, whose columns are the delta and the pixel delta, and how many reference values it
/// reads.
pub(crate) fn delta_step<'d>(program: &Program, iteration: &Iteration, derived: &'d Graph) -> (Vec<Real<'d>>, usize) {
    let graph = Graph::exact();
    let (values, deltas) = perturb(&Lowered::new(&graph, program, iteration), &graph, derived);
    (deltas, values.list().len())
}

impl PerturbedProgram {
    pub(super) fn new(
        program: &Program,
        iteration: &Iteration,
        order: f64,
        accumulators: Accumulators,
        backend: Backend,
    ) -> Result<Self, KernelError> {
        let graph = Graph::exact();
        let derived = Graph::new();
        let lowered = Lowered::new(&graph, program, iteration);
        let next = &lowered.next;
        let dimension = next.len();
        let columns = Columns {
            pixel: dimension,
            norm_sqr_before: dimension + 2,
            scaled_pixel: dimension + 3,
            accumulators: dimension + 5,
            all: dimension + 5 + accumulators.len(),
        };
        let delta_of = |column: usize| delta_of(&derived, dimension, column);
        let (mut values, deltas) = perturb(&lowered, &graph, &derived);
        let verdict = lowered.own_stop.map(|stop| values.of(stop) + values.deltas(&[stop], delta_of)[0]);
        let mut accumulated = Vec::new();
        if !accumulators.is_empty() {
            let [re, im] = [0, 1].map(|part| derived.streamed(part) + delta_of(part));
            let c = Complex::new(values.of(lowered.c.re), values.of(lowered.c.im));
            accumulated =
                accumulators.after(&accumulators.columns(&derived, columns.accumulators), Complex::new(re, im), c);
        }
        let count = values.list().len();
        let entries = RowLayout { values: count, check_radius_sqr: count, cut_growth_sqr: count + 1, all: count + 2 };

        let norm_of = |count| {
            (0..count).map(|column| delta_of(column) * delta_of(column)).fold(derived.constant(0.0), |a, b| a + b)
        };
        let mut updates: Vec<(usize, Real)> =
            deltas.iter().copied().enumerate().chain((columns.accumulators..).zip(accumulated)).collect();
        let mut stop = !norm_of(dimension).less(derived.streamed(entries.check_radius_sqr));
        let can_cross_cut = can_cross_cut(next);
        if can_cross_cut {
            updates.push((columns.norm_sqr_before, norm_of(dimension + 2)));
            stop = stop
                | norm_of(dimension)
                    .greater(derived.column(columns.norm_sqr_before) * derived.streamed(entries.cut_growth_sqr));
        }

        let mut slopes_and_bounds: Vec<Real> =
            (0..dimension + 2).flat_map(|column| values.slopes(next, column)).collect();
        let step_uses_pixel =
            slopes_and_bounds[dimension * dimension..].iter().any(|slope| !slope.is_zero()) || can_cross_cut;
        let mut bounds = |results: &[_], moving| {
            let (bounds, clearance) = values.bounds(results, moving);
            (bounds.into_iter().reduce(Bounds::plus).expect("there is a state"), clearance)
        };
        let (of_z, _) = bounds(&next[..2], 0..dimension);
        let (of_all, clearance) = bounds(next, 0..dimension + 2);
        let (in_pixel, _) = bounds(next, dimension..dimension + 2);
        slopes_and_bounds.extend([of_z.gain, of_z.curvature, of_all.curvature, clearance, in_pixel.curvature]);

        let own_stop = lowered.own_stop.zip(verdict).map(|(stop, verdict)| OwnStop {
            verdict: Routine::new(&[verdict]),
            verdict_and_clearance: Routine::new(&[values.of(stop), values.bounds(&[stop], 0..dimension + 2).1]),
        });

        let mut start_values = ReferenceValues::new(&derived);
        let start_delta = Routine::new(&start_values.deltas(&lowered.start, delta_of));
        Ok(Self {
            program: program.clone(),
            iteration: iteration.clone(),
            exact: ExactProgram::new(&lowered, iteration.bailout),
            accumulators,
            columns,
            entries,
            exact_step: Routine::new(&[next, values.list()].concat()),
            slopes_and_bounds: Routine::new(&slopes_and_bounds),
            own_stop,
            delta_step: Routine::new(&deltas),
            kernel: Kernel::compile(&updates, Some(stop), backend)?,
            start_values: Routine::new(start_values.list()),
            start_delta,
            can_cross_cut,
            step_uses_pixel,
            order,
            hand_over_radius: (PIXELS_PER_DELTA * LEAST_PLAIN_GAP.powf(1.0 / order)).min(MAX_HAND_OVER_RADIUS),
            expansion: OnceLock::new(),
        })
    }

    pub(super) fn dimension(&self) -> usize {
        self.exact.dimension
    }

    /// The `c` of a pixel's orbit, rounded.
    pub(super) fn c_at(&self, pixel: &Point) -> [FloatExp; 2] {
        let Point { re, im } = self.iteration.julia.as_ref().unwrap_or(pixel);
        [re.to_floatexp(), im.to_floatexp()]
    }

    /// The step's Taylor expansion. It is derived on first use, since few formulas need it.
    pub(super) fn expansion(&self) -> &Expansion {
        self.expansion
            .get_or_init(|| Expansion::new(&Lowered::new(&Graph::exact(), &self.program, &self.iteration).next))
    }
}
