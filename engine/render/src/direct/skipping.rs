//! Skips the steps that all pixels of a block take alike.
//!
//! Under an entire program, the state after n steps is an entire function of the pixel. So only a
//! ring of nodes around the block is iterated, for as long as a short polynomial passes through
//! them. No pixel escapes before a node does, since such a function is largest on the rim. Then the
//! block is cut in four and each part goes on, or the polynomial gives each pixel its state.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use cardioid_compiler::Cancel;
use cardioid_kernel::{Backend, Complex, Graph, Kernel, KernelError, Lanes, Rows};
use num_complex::Complex64;

use crate::{Grid, Rect};

pub(crate) const NODES: usize = 16;
/// One variable at each node, or the coefficients of its polynomial.
pub(crate) type Ring = [Complex64; NODES];

/// How far a polynomial may be wrong, as the distance in pixels that would make the same difference.
const TOLERANCE: f64 = 1e-9;
/// The ring is this much wider than the block, so that straight lines between nodes clear its corners.
const MARGIN: f64 = 1.05;
/// The most steps between checks. It has many divisors, so that a cycle soon lines up with it.
const MAX_STRIDE: u64 = 60;
/// Evaluating a polynomial costs about as much as this many operations on each pixel.
const EVALUATION_COST: u64 = 80;
/// Probing a block costs about as much as this many operations on one pixel.
const PROBE_COST: u64 = 60_000;
const MIN_SIDE: usize = 8;

static ROOTS: LazyLock<Ring> = LazyLock::new(|| std::array::from_fn(|k| Complex64::cis(TAU * k as f64 / NODES as f64)));

/// How far some orbits have come.
#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    pub(crate) steps: u64,
    /// Those of the steps that were not jumped over.
    pub(crate) iterated: u64,
    /// Whether they are known never to escape.
    pub(crate) is_periodic: bool,
    /// The row of a reference, if the state is a difference from one.
    pub(crate) row: Option<usize>,
    /// The power of two that the state is in units of.
    pub(crate) scale: i64,
}

/// Iterates a ring of nodes.
pub(crate) trait Probe {
    /// Moves the nodes to these places, in pixels from the grid's centre. Gives their starting state.
    fn aim(&mut self, nodes: &Ring) -> (Place, Vec<Ring>);
    /// Takes about so many steps. Gives nothing if the nodes cannot all do that.
    fn advance(&mut self, place: Place, state: &mut [Ring], steps: u64) -> Option<Place>;
}

/// A block of pixels, and how far it was taken.
#[derive(Clone)]
pub(crate) struct Patch {
    pub(crate) rect: Rect,
    pub(crate) place: Place,
    /// For each variable, in powers of [`Self::parameter`]. There are none if no step was taken.
    polynomials: Vec<Ring>,
}

impl Patch {
    pub(crate) fn unskipped(rect: Rect) -> Self {
        Self { rect, place: Place::default(), polynomials: Vec::new() }
    }

    /// The polynomials' variable, `right` and `down` pixels from the block's first. It is 1 at the first node.
    #[inline]
    fn parameter(&self, right: f64, down: f64) -> Complex64 {
        (Complex64::new(right, -down) - middle(self.rect)) / radius(self.rect)
    }
}

/// Right and up from the first pixel.
fn middle(rect: Rect) -> Complex64 {
    Complex64::new(rect.width as f64 - 1.0, 1.0 - rect.height as f64) / 2.0
}

fn radius(rect: Rect) -> f64 {
    middle(rect).norm_sqr().sqrt().max(1.0) * MARGIN
}

pub(crate) struct Skipper {
    /// One step of Horner's rule: columns 0 and 1 hold the sum, and 2 and 3 the parameter.
    horner: Kernel,
    /// The operations in a step of the program.
    step_cost: u64,
}

impl Skipper {
    pub(crate) fn new(step_cost: usize, backend: Backend) -> Result<Self, KernelError> {
        let graph = Graph::new();
        let coefficient = Complex::new(graph.streamed(0), graph.streamed(1));
        let sum = Complex::columns(&graph, 0) * Complex::columns(&graph, 2) + coefficient;
        Ok(Self { horner: Kernel::compile(&[(0, sum.re), (1, sum.im)], None, backend)?, step_cost: step_cost as u64 })
    }

    /// Cuts a tile into patches, each taken as far as it can be. `rounding` is the error, in
    /// pixels, that the nodes have in any case. Gives nothing if it was cancelled.
    pub(crate) fn skip(
        &self,
        probe: &mut impl Probe,
        grid: &Grid,
        tile: Rect,
        limit: u64,
        rounding: f64,
        cancel: &Cancel,
    ) -> Option<Vec<Patch>> {
        let (mut finished, mut pending) = (Vec::new(), vec![(tile, Patch::unskipped(tile))]);
        while let Some((rect, parent)) = pending.pop() {
            let from_corner = ROOTS.map(|root| middle(rect) + root * radius(rect));
            let (mut place, mut state) = probe.aim(&from_corner.map(|node| grid.pixels_to(rect.x, rect.y) + node));
            if parent.place.steps > 0 {
                let (right, down) = ((rect.x - parent.rect.x) as f64, (rect.y - parent.rect.y) as f64);
                let parameters = from_corner.map(|node| parent.parameter(right + node.re, down - node.im));
                (place, state) =
                    (parent.place, parent.polynomials.iter().map(|terms| horner(terms, &parameters)).collect());
            }
            let tolerance = (TOLERANCE + 4.0 * rounding) / radius(rect);
            let place = follow(probe, place, &mut state, limit, tolerance, cancel)?;

            let gain = (place.iterated - parent.place.iterated).saturating_mul(self.step_cost);
            let side = rect.width.max(rect.height);
            if place.steps < limit && place.steps.saturating_mul(self.step_cost) < EVALUATION_COST {
                finished.push(Patch::unskipped(rect));
                continue;
            }
            let polynomials = state.iter().map(|ring| std::array::from_fn(|power| coefficient(ring, power))).collect();
            let patch = Patch { rect, place, polynomials };
            // Each cut tends to gain about as many steps as the one before.
            let pays = rect == tile || gain.saturating_mul(rect.area() as u64) > 4 * PROBE_COST;
            if place.steps < limit && side > MIN_SIDE && pays {
                pending.extend(rect.cut(side.div_ceil(2)).map(|part| (part, patch.clone())));
            } else {
                finished.push(patch);
            }
        }
        Some(finished)
    }

    /// Working memory for [`Self::evaluate`].
    pub(crate) fn scratch() -> Lanes {
        Lanes::for_first(0, 4)
    }

    /// Gives `take` each column of the state, with its value at each of a patch's pixels.
    pub(crate) fn evaluate(&self, patch: &Patch, lanes: &mut Lanes, mut take: impl FnMut(usize, &[f64])) {
        let Rect { width, height, .. } = patch.rect;
        let (corner, pitch) = (patch.parameter(0.0, 0.0), 1.0 / radius(patch.rect));
        let [re, im] = lanes.pair_mut(2);
        for (y, (re, im)) in re.chunks_mut(width).zip(im.chunks_mut(width)).take(height).enumerate() {
            re.iter_mut().zip(0..).for_each(|(re, x)| *re = corner.re + f64::from(x) * pitch);
            im.fill(corner.im - y as f64 * pitch);
        }
        let (area, mut runner) = (width * height, self.horner.runner());
        for (variable, terms) in patch.polynomials.iter().enumerate() {
            let numbers: Vec<f64> = terms.iter().rev().flat_map(|term| [term.re, term.im]).chain([0.0; 2]).collect();
            lanes.pair_mut(0).into_iter().for_each(|sum| sum[..area].fill(0.0));
            for first in (0..area).step_by(runner.width()) {
                runner.run_rows(lanes, first, 0, NODES as u64, Rows { numbers: &numbers, length: 2 });
            }
            (0..2).for_each(|part| take(2 * variable + part, &lanes.column(part)[..area]));
        }
    }
}

/// Advances `state` for as long as polynomials fit it. Gives nothing if it was cancelled.
fn follow(
    probe: &mut impl Probe,
    mut place: Place,
    state: &mut [Ring],
    limit: u64,
    tolerance: f64,
    cancel: &Cancel,
) -> Option<Place> {
    let (mut stride, mut has_failed) = (4, false);
    let (mut trial, mut checkpoint, mut strides) = (state.to_vec(), (place, state.to_vec()), 0u64);
    while place.steps < limit && stride > 0 {
        if cancel.is_cancelled() {
            return None;
        }
        trial.copy_from_slice(state);
        let next = probe.advance(place, &mut trial, stride.min(limit - place.steps));
        let Some(next) = next.filter(|_| trial.iter().all(|ring| is_polynomial(ring, tolerance))) else {
            (stride, has_failed) = (stride / 4, true);
            continue;
        };
        place = next;
        state.copy_from_slice(&trial);
        if (checkpoint.0.row, checkpoint.0.scale) == (place.row, place.scale) && checkpoint.1 == state {
            // The whole ring is in a cycle, so nothing within it ever escapes.
            return Some(Place { steps: limit, is_periodic: true, ..place });
        }
        strides += 1;
        if strides.is_power_of_two() {
            checkpoint = (place, state.to_vec());
        }
        if !has_failed {
            stride = (2 * stride).min(MAX_STRIDE);
        }
    }
    Some(place)
}

/// The terms beyond the last would be smaller still than the last two, which are checked.
fn is_polynomial(ring: &Ring, tolerance: f64) -> bool {
    let tail = coefficient(ring, NODES - 1).l1_norm() + coefficient(ring, NODES - 2).l1_norm();
    tail <= tolerance * coefficient(ring, 1).l1_norm() + 4.0 * f64::EPSILON * ring[0].l1_norm()
}

/// A term of the discrete Fourier transform.
fn coefficient(ring: &Ring, power: usize) -> Complex64 {
    // Differences from one node, so that the part common to all adds no rounding.
    let roots = &*ROOTS;
    let sum: Complex64 = (1..NODES).map(|node| (ring[node] - ring[0]) * roots[node * power % NODES].conj()).sum();
    sum / NODES as f64 + if power == 0 { ring[0] } else { Complex64::ZERO }
}

fn horner(terms: &Ring, parameters: &Ring) -> Ring {
    let step = |sums: Ring, term: &Complex64| std::array::from_fn(|node| sums[node] * parameters[node] + term);
    terms.iter().rev().fold([Complex64::ZERO; NODES], step)
}

/// The first lanes of a pair of columns.
pub(crate) fn read_ring(lanes: &Lanes, column: usize) -> Ring {
    let (re, im) = (lanes.column(column), lanes.column(column + 1));
    std::array::from_fn(|node| Complex64::new(re[node], im[node]))
}

/// Puts `values` in the first lanes of a pair of columns.
#[inline]
pub(crate) fn write_pair(lanes: &mut Lanes, column: usize, values: &[Complex64]) {
    let [re, im] = lanes.pair_mut(column);
    for (lane, value) in values.iter().enumerate() {
        (re[lane], im[lane]) = (value.re, value.im);
    }
}
