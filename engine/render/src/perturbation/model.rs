//! Everything that perturbation derives from a program.

use std::sync::OnceLock;

use cardioid_compiler::Program;
use cardioid_kernel::{
    Backend, Bounds, Complex, Graph, Kernel, KernelError, Real, ReferenceValues, Routine, can_cross_cut,
};
use cardioid_numbers::{FloatExp, Point};
use cardioid_scene::Iteration;

use super::taylor::Expansion;
use crate::exact::{ExactProgram, Lowered};
use crate::field::tally::Tallies;

/// Where things are in the lanes that the kernel runs. The first columns are the state's difference.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    /// The pixel's difference, which may have underflowed to zero.
    pub(super) pixel: usize,
    /// The norm of both differences before the last step, if the program can leap.
    pub(super) before: usize,
    /// The pixel's difference again, in units that never underflow. The kernel does not use it.
    pub(super) scaled_pixel: usize,
    /// The tallies come last. They are whole values, and not differences.
    pub(super) tallies: usize,
    pub(super) all: usize,
}

/// Where things are in a row of a reference. It begins with the facts, and they with the state.
#[derive(Clone, Copy)]
pub(super) struct Entries {
    pub(super) facts: usize,
    /// The norm of a difference at which a pixel must leave the kernel and be looked at.
    pub(super) limit: usize,
    /// The growth of that norm in one step which means that the pixel has leapt across a cut.
    pub(super) leap: usize,
    pub(super) all: usize,
}

pub(super) struct OwnStop {
    /// From a difference and the facts: 1 if that orbit stops, and 0 if not.
    pub(super) verdict: Routine,
    /// From the facts: the reference's verdict, and how large a difference can be and still share it.
    pub(super) survey: Routine,
}

pub(super) struct Model {
    pub(super) program: Program,
    pub(super) iteration: Iteration,
    pub(super) exact: ExactProgram,
    pub(super) tallies: Tallies,
    pub(super) columns: Columns,
    pub(super) entries: Entries,
    /// In big floats: the next state, then the facts. Those past a row's are only for `survey`.
    pub(super) step_with_facts: Routine,
    /// From the facts: the slopes by each column of the state and the pixel, the gain and curvature
    /// of `z`, the curvature and clearance of the whole step, and its curvature in the pixel.
    pub(super) survey: Routine,
    /// Only for a program with a stop condition of its own.
    pub(super) own_stop: Option<OwnStop>,
    /// One step of a difference, in extended range and in vectors.
    pub(super) difference: Routine,
    pub(super) kernel: Kernel,
    /// The facts of the start, and from those the first difference.
    pub(super) start_facts: Routine,
    pub(super) start_difference: Routine,
    pub(super) can_cross_cut: bool,
    pub(super) step_uses_pixel: bool,
    /// The highest order that a critical point is taken to have.
    pub(super) order: f64,
    /// A difference this large can go on as a plain `f64` orbit.
    ///
    /// By then neighbouring pixels are about a thousandth of it apart. A critical point raises
    /// that distance to the power of its order, and the result must still show in an `f64`.
    pub(super) plain_size: f64,
    expansion: OnceLock<Expansion>,
}

/// The state and the pixel differ from the reference's. The constants do not.
fn change(derived: &Graph, dimension: usize, column: usize) -> Real<'_> {
    if column < dimension + 2 { derived.column(column) } else { derived.constant(0.0) }
}

/// A step of the state's difference, and the facts that it needs. Every row of a reference begins with those.
pub(super) fn perturb<'g, 'd>(
    lowered: &Lowered<'g>,
    graph: &'g Graph,
    derived: &'d Graph,
) -> (ReferenceValues<'g, 'd>, Vec<Real<'d>>) {
    let (mut facts, dimension) = (ReferenceValues::new(derived), lowered.next.len());
    for column in 0..dimension {
        facts.of(graph.column(column));
    }
    let differences = facts.deltas(&lowered.next, |column| change(derived, dimension, column));
    (facts, differences)
}

impl Model {
    pub(super) fn new(
        program: &Program,
        iteration: &Iteration,
        order: f64,
        tallies: Tallies,
        backend: Backend,
    ) -> Result<Self, KernelError> {
        let (graph, derived) = (Graph::exact(), Graph::new());
        let lowered = Lowered::new(&graph, program, iteration);
        let (next, dimension) = (&lowered.next, lowered.next.len());
        let columns = Columns {
            pixel: dimension,
            before: dimension + 2,
            scaled_pixel: dimension + 3,
            tallies: dimension + 5,
            all: dimension + 5 + tallies.len(),
        };
        let change = |column: usize| change(&derived, dimension, column);
        let (mut facts, differences) = perturb(&lowered, &graph, &derived);
        let verdict = lowered.own_stop.map(|stop| facts.of(stop) + facts.deltas(&[stop], change)[0]);
        let mut tallied = Vec::new();
        if !tallies.is_empty() {
            let [re, im] = [0, 1].map(|part| derived.streamed(part) + change(part));
            let c = Complex::new(facts.of(lowered.c.re), facts.of(lowered.c.im));
            tallied = tallies.after(&tallies.columns(&derived, columns.tallies), Complex::new(re, im), c);
        }
        let count = facts.list().len();
        let entries = Entries { facts: count, limit: count, leap: count + 1, all: count + 2 };

        let norm_of =
            |count| (0..count).map(|column| change(column) * change(column)).fold(derived.constant(0.0), |a, b| a + b);
        let mut updates: Vec<(usize, Real)> =
            differences.iter().copied().enumerate().chain((columns.tallies..).zip(tallied)).collect();
        let mut stop = !norm_of(dimension).less(derived.streamed(entries.limit));
        let can_cross_cut = can_cross_cut(next);
        if can_cross_cut {
            updates.push((columns.before, norm_of(dimension + 2)));
            stop = stop | norm_of(dimension).greater(derived.column(columns.before) * derived.streamed(entries.leap));
        }

        let mut survey: Vec<Real> = (0..dimension + 2).flat_map(|column| facts.slopes(next, column)).collect();
        let step_uses_pixel = survey[dimension * dimension..].iter().any(|slope| !slope.is_zero()) || can_cross_cut;
        let mut bounds = |results: &[_], moving| {
            let (bounds, clearance) = facts.bounds(results, moving);
            (bounds.into_iter().reduce(Bounds::plus).expect("there is a state"), clearance)
        };
        let (of_z, _) = bounds(&next[..2], 0..dimension);
        let (of_all, clearance) = bounds(next, 0..dimension + 2);
        let (in_pixel, _) = bounds(next, dimension..dimension + 2);
        survey.extend([of_z.gain, of_z.curvature, of_all.curvature, clearance, in_pixel.curvature]);

        let own_stop = lowered.own_stop.zip(verdict).map(|(stop, verdict)| OwnStop {
            verdict: Routine::new(&[verdict]),
            survey: Routine::new(&[facts.of(stop), facts.bounds(&[stop], 0..dimension + 2).1]),
        });

        let mut start_facts = ReferenceValues::new(&derived);
        let start_difference = Routine::new(&start_facts.deltas(&lowered.start, change));
        Ok(Self {
            program: program.clone(),
            iteration: iteration.clone(),
            exact: ExactProgram::new(&lowered, iteration.bailout),
            tallies,
            columns,
            entries,
            step_with_facts: Routine::new(&[next, facts.list()].concat()),
            survey: Routine::new(&survey),
            own_stop,
            difference: Routine::new(&differences),
            kernel: Kernel::compile(&updates, Some(stop), backend)?,
            start_facts: Routine::new(start_facts.list()),
            start_difference,
            can_cross_cut,
            step_uses_pixel,
            order,
            plain_size: (1e3 * 1e-13f64.powf(1.0 / order)).min(0.25),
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

    /// Derived on first use, since few formulas need it.
    pub(super) fn expansion(&self) -> &Expansion {
        self.expansion
            .get_or_init(|| Expansion::new(&Lowered::new(&Graph::exact(), &self.program, &self.iteration).next))
    }
}
