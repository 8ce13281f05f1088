//! Finds a minibrot: a value of `c` for which the orbit comes back exactly to its critical start.

use cardioid_compiler::{Program, Rule};
use cardioid_kernel::{Graph, Real, Routine, Workspace, derivatives};
use cardioid_numbers::{Big, FloatExp, Offset, Point, length};
use cardioid_render::exact::{ExactProgram, Lowered, exactly};
use cardioid_scene::{Cancel, Error, Fractal, Iteration, View};
use num_complex::Complex64;

const MAX_CANDIDATES: usize = 24;
const OTHER_PLACES: u32 = 24;
const MAX_NEWTON_STEPS: usize = 40;
/// The height of the view that frames a minibrot, where the whole Mandelbrot set would need 4.
const FRAME: f64 = 6.0;

#[derive(Clone, Debug)]
pub struct Minibrot {
    pub period: u64,
    /// Centred on its nucleus, and framing it.
    pub view: View,
}

/// The minibrot of lowest period near the middle of `view`, other than one that fills it already.
/// `progress` hears the period being tried, and the steps of Newton's method taken for it.
pub fn find_minibrot(
    fractal: &Fractal,
    iteration: &Iteration,
    view: &View,
    cancel: &Cancel,
    progress: &dyn Fn(u64, usize),
) -> Result<Minibrot, Error> {
    let refuse = |reason: &str| Err(Error::Invalid(reason.into()));
    let Rule::Program(program) = &fractal.rule else {
        return refuse("minibrots can be found only for a formula or a traced script");
    };
    if iteration.julia.is_some() {
        return refuse("a Julia set has no minibrots; they lie in the parameter plane");
    }
    let search = Search::new(program, iteration, cancel);
    let bits = bits_for(view.height());
    let Some(critical) = search.critical_start(&search.begin(exactly(&view.center, bits), bits)) else {
        return refuse("this formula's orbits do not start at a critical point, so it has no minibrots to find");
    };
    // The middle may be blank, so smaller views along a spiral come next.
    let spiral = (1..=OTHER_PLACES).map(|index| {
        let spot =
            Complex64::from_polar(0.5 * (f64::from(index) / f64::from(OTHER_PLACES)).sqrt(), 2.4 * f64::from(index));
        view.panned(spot).zoomed(4.0.into(), Complex64::ZERO)
    });
    for place in [view.clone()].into_iter().chain(spiral) {
        if let Some(found) = search.around(&place, iteration, critical, progress)? {
            return Ok(found);
        }
    }
    refuse("no minibrot was found here; centre the view on some detail, or allow more iterations")
}

/// How much a matrix, given column by column, magnifies lengths on average.
fn stretch(matrix: [&Big; 4]) -> FloatExp {
    let [a, c, b, d] = matrix.map(Big::to_floatexp);
    (a * d - b * c).abs().sqrt()
}

fn bits_for(size: FloatExp) -> usize {
    (-size.log2()).max(0.0) as usize + 96
}

struct Search<'a> {
    exact: ExactProgram,
    /// The next state, its derivatives by each part of the pixel, and the step's own slopes in `z`.
    step: Routine,
    cancel: &'a Cancel,
}

/// The columns of the exact program, followed by the state's derivatives by each part of the pixel.
struct Orbit {
    columns: Vec<Big>,
    start: [Big; 2],
    /// How much the steps after the first have magnified lengths in `z`.
    magnification: Option<FloatExp>,
    dimension: usize,
    bits: usize,
    workspace: Workspace<Big>,
}

/// Near its start, a step moves `z` by `factor · h^order`.
#[derive(Clone, Copy)]
struct Critical {
    order: f64,
    factor: FloatExp,
}

impl<'a> Search<'a> {
    fn new(program: &Program, iteration: &Iteration, cancel: &'a Cancel) -> Self {
        let graph = Graph::exact();
        let lowered = Lowered::new(&graph, program, iteration);
        let (dimension, free) = (lowered.next.len(), lowered.free_column());
        let slopes = [0, 1].map(|part| {
            derivatives(&lowered.next, |column| match column.checked_sub(dimension) {
                None => graph.column(free + part * dimension + column),
                Some(at) => graph.constant(f64::from(at == part)),
            })
        });
        let own = [0, 1].map(|by| derivatives(&lowered.next[..2], |column| graph.constant(f64::from(column == by))));
        let results: Vec<Real> = [&lowered.next[..], &slopes[0], &slopes[1], &own[0], &own[1]].concat();
        Self { exact: ExactProgram::new(&lowered, iteration.bailout), step: Routine::new(&results), cancel }
    }

    fn begin(&self, pixel: [Big; 2], bits: usize) -> Orbit {
        let (mut columns, dimension) = (self.exact.begin(pixel, bits), self.exact.dimension);
        columns.resize(columns.len() + 2 * dimension, Big::default());
        Orbit {
            start: [columns[0].clone(), columns[1].clone()],
            columns,
            magnification: None,
            dimension,
            bits,
            workspace: Workspace::default(),
        }
    }

    fn step(&self, orbit: &mut Orbit) -> Result<(), Error> {
        let slopes = orbit.columns.len() - 2 * orbit.dimension;
        let mut results = self.step.run(&orbit.columns, &[], orbit.bits, &mut orbit.workspace);
        for (column, value) in (0..orbit.dimension).chain(slopes..orbit.columns.len()).zip(&mut results) {
            orbit.columns[column].clone_from(value);
        }
        let own = stretch([(); 4].map(|()| results.next().expect("four slopes follow the state")));
        orbit.magnification = Some(orbit.magnification.map_or(FloatExp::ONE, |earlier| earlier * own));
        if self.cancel.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Measures the first step from two places close beside the start.
    fn critical_start(&self, orbit: &Orbit) -> Option<Critical> {
        const BITS: usize = 1024;
        let step_from = |nudge: f64| {
            let mut columns = orbit.columns.clone();
            columns[0] = columns[0].add(&nudge.into(), BITS);
            self.exact.step(&mut columns, BITS, &mut Workspace::default());
            columns
        };
        let (from_start, nudge) = (step_from(0.0), 2f64.powi(-16));
        let [near, far] = [nudge, 2.0 * nudge].map(|nudge| {
            let moved = step_from(nudge);
            length(&[0, 1].map(|part| moved[part].sub(&from_start[part], BITS).to_floatexp()))
        });
        let order = (far / near).log2();
        (order > 1.05 && order.is_finite())
            .then(|| Critical { order, factor: near / FloatExp::exp2(nudge.log2() * order) })
    }

    /// Tries each period at which some point of `view` brings the orbit back to its start.
    fn around(
        &self,
        view: &View,
        iteration: &Iteration,
        critical: Critical,
        progress: &dyn Fn(u64, usize),
    ) -> Result<Option<Minibrot>, Error> {
        let (radius, bits) = (view.height() * 0.4, bits_for(view.height()));
        let (mut orbit, mut candidates) = (self.begin(exactly(&view.center, bits), bits), 0);
        for period in 1..=iteration.limit.steps() {
            self.step(&mut orbit)?;
            if orbit.newton_step().length() < radius {
                let found = self.converge(view, period, critical, &|steps| progress(period, steps))?;
                candidates += 1;
                if let Some(found) = found.filter(|found| found.view.height() < view.height() / 3.0) {
                    return Ok(Some(found));
                }
            }
            let is_within = length(&orbit.wide(0..2)) < iteration.bailout.max(4.0).into();
            let is_attracted =
                orbit.magnification.is_some_and(|magnification| magnification.log2() < -4.0 * bits as f64);
            if !is_within || is_attracted || candidates == MAX_CANDIDATES {
                break;
            }
        }
        Ok(None)
    }

    /// Newton's method from the middle of `view`. Gives nothing if it leaves, or does not settle.
    fn converge(
        &self,
        view: &View,
        period: u64,
        critical: Critical,
        progress: &dyn Fn(usize),
    ) -> Result<Option<Minibrot>, Error> {
        let mut bits = bits_for(view.height());
        let mut point = exactly(&view.center, bits);
        for newton_steps in 0..MAX_NEWTON_STEPS {
            progress(newton_steps);
            let mut orbit = self.begin(point.clone(), bits);
            (0..period).try_for_each(|_| self.step(&mut orbit))?;
            let (correction, magnification) = (orbit.exact_newton_step(), orbit.magnification.unwrap_or(FloatExp::ONE));
            point = [0, 1].map(|part| point[part].sub(&correction[part], bits));
            let moved = length(&correction.each_ref().map(Big::to_floatexp));

            // Near a nucleus one period acts like z ↦ factor·magnification·z^order + slope·c.
            let size = FloatExp::exp2(-(critical.factor * magnification).log2() / (critical.order - 1.0))
                / stretch(orbit.slopes());
            if !(size.is_finite() && size > FloatExp::ZERO && moved < view.height() * 4.0) {
                return Ok(None);
            } else if moved < size * 1e-6 && bits >= bits_for(size) {
                let [re, im] = point.map(|part| part.to_decimal((-size.log10()).max(0.0) as usize + 12));
                let center = Point { re, im };
                let is_in_view = view.spot_of(&center).norm() < 0.75;
                let view = View { center, ..view.clone() }.zoomed(view.height() / (size * FRAME), Complex64::ZERO);
                return Ok(is_in_view.then_some(Minibrot { period, view }));
            }
            bits = bits.max(bits_for(size).min(bits_for(moved * moved)));
        }
        Ok(None)
    }
}

impl Orbit {
    fn wide(&self, columns: std::ops::Range<usize>) -> Vec<FloatExp> {
        self.columns[columns].iter().map(Big::to_floatexp).collect()
    }

    /// The derivative of `z` by the pixel, column by column.
    fn slopes(&self) -> [&Big; 4] {
        let first = self.columns.len() - 2 * self.dimension;
        [first, first + 1, first + self.dimension, first + self.dimension + 1].map(|column| &self.columns[column])
    }

    /// What to take from the pixel to bring `z` back to its start, to first order.
    fn newton_step(&self) -> Offset {
        let [a, c, b, d] = self.slopes().map(Big::to_floatexp);
        let [x, y] = [0, 1].map(|part| self.columns[part].sub(&self.start[part], self.bits).to_floatexp());
        Offset { re: d * x - b * y, im: a * y - c * x } * (FloatExp::ONE / (a * d - b * c))
    }

    /// The same in full precision, so that each step doubles the digits.
    fn exact_newton_step(&self) -> [Big; 2] {
        let ([a, c, b, d], bits) = (self.slopes(), self.bits);
        let [x, y] = [0, 1].map(|part| self.columns[part].sub(&self.start[part], bits));
        let cross = |p: &Big, q: &Big, r: &Big, s: &Big| p.mul(q, bits).sub(&r.mul(s, bits), bits);
        [cross(d, &x, b, &y), cross(a, &y, c, &x)].map(|part| part.div(&cross(a, d, b, c), bits))
    }
}
