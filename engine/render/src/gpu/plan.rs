//! The shader that takes a program's orbits as far as `f32` can be trusted.
//!
//! Beside each orbit it carries its spread: the way from it to its neighbour's. A step whose rounding
//! would be more than a small part of that is left to the CPU.

use cardioid_compiler::{Program, Vector};
use cardioid_kernel::{Complex, Graph, Real, Shader, Truth, derivatives};
use cardioid_scene::Iteration;

use crate::field::tally::Tallies;
use crate::perturbation;

/// A number may be this many times the spread. Its rounding is then a thirtieth of a pixel.
const TRUSTED_RATIO: f64 = 5e5;
const LEAST_SPREAD: f64 = 1e-37;
/// A spread that has grown this far is in no danger, and must not overflow.
const MOST_SPREAD: f64 = 1e15;
/// Products of larger numbers may overflow unseen, as in a divisor.
const MOST_SIZE: f64 = 1e9;
/// A stop condition may ask about the digits of a step that is shorter than this, relatively.
const SETTLED: f64 = 1e-4;

/// Why a lane has halted.
pub(super) const STOPS: f64 = 1.0;
pub(super) const IS_DOUBTFUL: f64 = 2.0;
pub(super) const REPEATS: f64 = 3.0;

/// Where things are in the lanes. The first columns are the state, or its difference from the reference's.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    /// The pixel, in the same way.
    pub(super) pixel: usize,
    /// The pixel as a whole.
    pub(super) point: usize,
    /// The distance at which the neighbour starts.
    pub(super) pitch: usize,
    /// The reference's.
    pub(super) row: usize,
    pub(super) spread: usize,
    pub(super) tallies: usize,
    /// The state and the row at an earlier step, the steps since then, and how many it is kept for.
    checkpoint: usize,
    all: usize,
}

/// Where things are in a row of the table. It begins with the reference's facts.
#[derive(Clone, Copy, Default)]
pub(super) struct Entries {
    /// The state in the next row, and that less the state in the first.
    pub(super) next: usize,
    pub(super) from_start: usize,
    /// 1 if the terms of this step cancel, and 0 if not.
    pub(super) cancels: usize,
    /// 1 if the next row is past the table.
    pub(super) is_last: usize,
    pub(super) all: usize,
}

pub(super) struct Plan {
    pub(super) shader: Shader,
    pub(super) columns: Columns,
    /// There are none unless it perturbs.
    pub(super) entries: Entries,
}

impl Plan {
    /// Gives nothing if the program is too long for a shader.
    pub(super) fn new(program: &Program, iteration: &Iteration, tallies: &Tallies, perturbs: bool) -> Option<Self> {
        let (graph, dimension) = (Graph::new(), 2 * program.variables());
        let at = Columns::new(dimension, tallies.len());
        let columns =
            |first: usize, count: usize| (first..first + count).map(|column| graph.column(column)).collect::<Vec<_>>();
        let streamed = |first: usize| (first..first + dimension).map(|entry| graph.streamed(entry)).collect::<Vec<_>>();
        let inputs = iteration
            .inputs(Complex::columns(&graph, at.point), |number| Complex::constant(&graph, number.re, number.im));
        let (state, row, pitch) = (columns(0, dimension), graph.column(at.row), graph.column(at.pitch));

        let (next, entries) = if perturbs {
            let (differences, facts) = perturbation::differences(program, iteration, &graph);
            (differences, Entries::new(facts, dimension))
        } else {
            let next = program.step.evaluate(&Vector(&graph), &inputs, &paired(&state));
            (next.into_iter().flat_map(Complex::parts).collect(), Entries::default())
        };
        let whole = |own: &[_], first: usize| paired(&if perturbs { sum(own, &streamed(first)) } else { own.into() });
        let (now, then) = (whole(&state, 0), whole(&next, entries.next));

        let spread = derivatives(&next, |column| match column {
            _ if column < dimension => graph.column(at.spread + column),
            _ if column == if perturbs { at.pixel } else { at.point } => pitch,
            _ => graph.constant(0.0),
        });
        // A slope is not a number at a root's branch point.
        let spread: Vec<Real> = spread
            .iter()
            .map(|&rate| rate.abs().greater(-1.0).select(rate.clamp(-MOST_SPREAD, MOST_SPREAD), pitch))
            .collect();

        let (mut rounded, mut moved) = (size(&next[..2]), [&next[..], &[row]].concat());
        if perturbs {
            rounded = rounded + graph.streamed(entries.cancels) * size(&state[..2]);
            // A difference is measured from the start again when that is nearer than the reference.
            let rebased = sum(&next, &streamed(entries.from_start));
            let returns = size(&rebased).less(size(&next)) | graph.streamed(entries.is_last).equals(1.0);
            moved = rebased.iter().zip(&next).map(|(&back, &on)| returns.select(back, on)).collect();
            rounded = rounded.max(size(&moved[..2]));
            moved.push(returns.select(0.0, row + 1.0));
        }
        let mut is_trusted =
            rounded.less(size(&spread[..2]) * TRUSTED_RATIO) & size(&spread[..2]).greater(LEAST_SPREAD);
        // The first steps may not depend on the pixel at all.
        let is_young = graph.column(at.all - 1).less(4.0);
        let is_shared = size(&columns(at.spread, dimension)).equals(0.0) & size(&spread).equals(0.0) & is_young;
        is_trusted = (is_trusted | is_shared) & size(&then[0].parts()).less(MOST_SIZE);
        if program.has_own_stop {
            is_trusted = is_trusted & size(&(then[0] - now[0]).parts()).greater(size(&then[0].parts()) * SETTLED);
        }
        let stops = !program.stop.evaluate(&Vector(&graph), &inputs, &then)[0].re.equals(0.0);
        let (repeats, checkpoint) = watch_for_cycle(&moved, &columns(at.checkpoint, dimension + 3));
        let verdict = stops.select(STOPS, is_trusted.select(repeats.select(REPEATS, 0.0), IS_DOUBTFUL));

        let mut updates: Vec<(usize, Real)> = (0..dimension).chain([at.row]).zip(moved).collect();
        updates.extend((at.spread..).zip(spread).chain((at.checkpoint..).zip(checkpoint)));
        updates.extend((at.tallies..).zip(tallies.after(&tallies.columns(&graph, at.tallies), now[0], inputs.c)));
        Some(Self { shader: Shader::new(&updates, verdict, at.all, perturbs.then_some(at.row))?, columns: at, entries })
    }
}

impl Columns {
    fn new(dimension: usize, tally_count: usize) -> Self {
        let (spread, tallies) = (dimension + 6, 2 * dimension + 6);
        let (pixel, checkpoint) = (dimension, tallies + tally_count);
        Self {
            pixel,
            point: pixel + 2,
            pitch: pixel + 4,
            row: pixel + 5,
            spread,
            tallies,
            checkpoint,
            all: checkpoint + dimension + 3,
        }
    }
}

impl Entries {
    fn new(facts: usize, dimension: usize) -> Self {
        let cancels = facts + 2 * dimension;
        Self { next: facts, from_start: facts + dimension, cancels, is_last: cancels + 1, all: cancels + 2 }
    }
}

/// Brent's method. Says whether `next` is where the orbit was at its checkpoint, and gives the checkpoint's next columns.
fn watch_for_cycle<'g>(next: &[Real<'g>], checkpoint: &[Real<'g>]) -> (Truth<'g>, Vec<Real<'g>>) {
    let (then, &[age, span]) = checkpoint.split_last_chunk().expect("it ends in two counts");
    let is_due = span.less_or_equal(age);
    let repeats = next.iter().zip(then).fold(span.greater(0.0), |all, (&now, &then)| all & now.equals(then));
    let kept = next.iter().zip(then).map(|(&now, &then)| is_due.select(now, then));
    (repeats, kept.chain([is_due.select(0.0, age + 1.0), is_due.select(span + span + 1.0, span)]).collect())
}

/// It has no squares, which would underflow.
fn size<'g>(parts: &[Real<'g>]) -> Real<'g> {
    parts[1..].iter().fold(parts[0].abs(), |sum, part| sum + part.abs())
}

fn sum<'g>(first: &[Real<'g>], second: &[Real<'g>]) -> Vec<Real<'g>> {
    first.iter().zip(second).map(|(&a, &b)| a + b).collect()
}

fn paired<'g>(parts: &[Real<'g>]) -> Vec<Complex<'g>> {
    parts.chunks(2).map(|pair| Complex::new(pair[0], pair[1])).collect()
}
