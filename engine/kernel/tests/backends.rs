//! Every backend, and the GPU, against plain `f64` arithmetic.

use std::sync::LazyLock;

use cardioid_gpu::Gpu;
use cardioid_kernel::{Accelerator, Backend, Graph, Kernel, Lanes, Real, Shader};
use fastrand::Rng;

type Unary = (&'static str, for<'g> fn(Real<'g>) -> Real<'g>, fn(f64) -> f64);

/// With no backend, on the GPU.
fn apply(
    backend: Option<Backend>,
    function: impl for<'g> Fn(Real<'g>, Real<'g>) -> Real<'g>,
    points: &[[f64; 2]],
) -> Vec<f64> {
    let graph = Graph::new();
    let updates = [(2, function(graph.column(0), graph.column(1)))];
    let mut lanes = Lanes::new(5);
    for (lane, &[x, y]) in points.iter().enumerate() {
        lanes.column_mut(0)[lane] = x;
        lanes.column_mut(1)[lane] = y;
    }
    lanes.column_mut(2).fill(f64::NAN);
    match backend {
        Some(backend) => {
            Kernel::compile(&updates, None, backend).unwrap().runner().step_all(&mut lanes, 0..points.len())
        }
        None => run_shader(&Shader::new(&updates, graph.constant(0.0), 3, None).unwrap(), &mut lanes, points.len(), 1),
    }
    lanes.column(2)[..points.len()].to_vec()
}

fn run_shader(shader: &Shader, lanes: &mut Lanes, count: usize, steps: u32) {
    static GPU: LazyLock<Gpu> = LazyLock::new(Gpu::default);
    GPU.load(shader, &[], 0).unwrap().run(lanes, count, steps, &Default::default()).unwrap();
}

fn is_close(backend: Option<Backend>, actual: f64, expected: f64, argument: f64) -> bool {
    if backend.is_none() {
        // A step that overflows is not taken. Large arguments lose their last bits as they are reduced.
        let is_out_of_range = !(1e-37..1e38).contains(&expected.abs()) && (actual.is_nan() || actual.abs() < 1e-37);
        return is_out_of_range
            || (actual - expected).abs()
                < 2e-7 * (3.0 + argument.abs()) * expected.abs().max(1e-3 * argument.abs().min(1.0));
    }
    let [actual, expected] = [actual, expected].map(|value| value.clamp(-1e307, 1e307));
    actual == expected || (actual.is_nan() && expected.is_nan()) || (actual / expected - 1.0).abs() < 1e-15
}

#[test]
fn elementary_functions_match_the_standard_library() {
    let functions: [Unary; 8] = [
        ("exp", |x| x.exp(), f64::exp),
        ("log", |x| x.log(), f64::ln),
        ("sin", |x| x.sin(), f64::sin),
        ("cos", |x| x.cos(), f64::cos),
        ("sinh", |x| x.sinh(), f64::sinh),
        ("cosh", |x| x.cosh(), f64::cosh),
        ("sqrt", |x| x.sqrt(), f64::sqrt),
        ("floor", |x| x.floor(), f64::floor),
    ];
    let mut random = Rng::with_seed(1);
    let mut draw = || (random.f64() - 0.5) * 2f64.powi(random.i32(-12..11));
    let mut points: Vec<[f64; 2]> = (0..4000).map(|_| [draw(), draw()]).collect();
    points.extend([[0.0, 0.0], [0.0, -1.0], [1.0, 0.0], [1e-200, 1.0], [f64::NAN, 1.0], [1.0, f64::NAN]]);
    points.extend([[800.0, 1.0], [-800.0, 1.0], [1e5, 1.0]]);
    points.push([3e-30, 1.0]);
    for backend in Backend::available().into_iter().map(Some).chain([None]) {
        if backend.is_none() {
            points.retain(|point| point.iter().all(|part| part.is_finite()));
            points.iter_mut().flatten().for_each(|part| *part = (*part as f32).into());
        }
        for (name, ours, plain) in functions {
            for (&[x, _], actual) in points.iter().zip(apply(backend, |x, _| ours(x), &points)) {
                assert!(
                    is_close(backend, actual, plain(x), x),
                    "{backend:?}: {name}({x}) is {actual}, not {}",
                    plain(x)
                );
            }
        }
        for (&[y, x], actual) in points.iter().zip(apply(backend, |y, x| y.atan2(x), &points)) {
            assert!(is_close(backend, actual, y.atan2(x), 0.0), "{backend:?}: atan2({y}, {x}) is {actual}");
        }
    }
}

#[test]
fn huge_angles_give_bounded_sines() {
    let points: Vec<[f64; 2]> = (10..300).map(|power| [1.234 * 10f64.powi(power), 0.0]).collect();
    assert!(apply(Some(Backend::fastest()), |x, _| x.sin(), &points).iter().all(|sine| sine.abs() <= 1.0));
}

/// A random step over `columns` columns, as the graph and as plain arithmetic on small integers,
/// where fusing and regrouping change nothing.
struct RandomStep {
    operations: Vec<(u8, [usize; 4])>,
    results: Vec<usize>,
}

impl RandomStep {
    fn new(random: &mut Rng, columns: usize) -> Self {
        let count = random.usize(1..60);
        let operations =
            (0..count).map(|at| (random.u8(0..10), [(); 4].map(|()| random.usize(..columns + at)))).collect();
        Self { operations, results: (0..columns).map(|_| random.usize(..columns + count)).collect() }
    }

    fn record<'g>(&self, mut values: Vec<Real<'g>>) -> Vec<Real<'g>> {
        for &(kind, operands) in &self.operations {
            let [a, b, c, d] = operands.map(|at| values[at]);
            let value = match kind {
                0 => a + b,
                1 => 3.0 - a,
                2 => a * b - c,
                3 => c - (a * b - d * a),
                4 => -(a * b) - 2.0,
                5 => a.less(b).select(c, d),
                6 => (a.equals(b) | !(c.less_or_equal(d) & a.less(c))).select(5.0, d),
                7 => (a / 2.0).floor().abs(),
                8 => a * 3.0 + 7.0,
                _ => -a,
            };
            values.push(if (2..5).contains(&kind) { value.clamp(-99.0, 99.0) } else { value });
        }
        self.results.iter().map(|&at| values[at].min(50.0).max(-50.0)).collect()
    }

    fn compute(&self, mut values: Vec<f64>) -> Vec<f64> {
        for &(kind, operands) in &self.operations {
            let [a, b, c, d] = operands.map(|at| values[at]);
            let pick = |first: bool, x: f64, y: f64| if first { x } else { y };
            values.push(match kind {
                0 => a + b,
                1 => 3.0 - a,
                2 => (a * b - c).clamp(-99.0, 99.0),
                3 => (c - (a * b - d * a)).clamp(-99.0, 99.0),
                4 => (-(a * b) - 2.0).clamp(-99.0, 99.0),
                5 => pick(a < b, c, d),
                6 => pick(a == b || !(c <= d && a < c), 5.0, d),
                7 => (a / 2.0).floor().abs(),
                8 => a * 3.0 + 7.0,
                _ => -a,
            });
        }
        self.results.iter().map(|&at| values[at].clamp(-50.0, 50.0)).collect()
    }
}

#[test]
fn random_loops_stop_where_plain_arithmetic_does() {
    let mut random = Rng::with_seed(2);
    for round in 0..400 {
        let columns = random.usize(2..14);
        let (step, probe) = (RandomStep::new(&mut random, columns), RandomStep::new(&mut random, columns));
        // Some columns just take over another's value, as an earlier term of a sequence does.
        let copies: Vec<Option<usize>> = (0..columns).map(|_| random.bool().then(|| random.usize(..columns))).collect();
        let graph = Graph::new();
        let inputs: Vec<Real> = (0..columns).map(|column| graph.column(column)).collect();
        let next = step.record(inputs.clone());
        let updates: Vec<_> = (0..columns).map(|at| (at, copies[at].map_or(next[at], |from| inputs[from]))).collect();
        let probed = probe.record(inputs.clone());
        let stop = probed[0].equals(13.0) | (probed[1].greater(40.0) & inputs[0].less(-20.0));
        let stops = |state: &Vec<f64>| {
            let probed = probe.compute(state.clone());
            probed[0] == 13.0 || (probed[1] > 40.0 && state[0] < -20.0)
        };

        let after = |state: &Vec<f64>| -> Vec<f64> {
            let next = step.compute(state.clone());
            (0..columns).map(|at| copies[at].map_or(next[at], |from| state[from])).collect()
        };

        // A shader takes long to compile, and its lanes stop one by one.
        if round % 8 == 0 {
            let (shader, mut lanes) =
                (Shader::new(&updates, stop.select(1.0, 0.0), columns, None).unwrap(), Lanes::new(columns + 2));
            (0..columns).for_each(|column| lanes.column_mut(column).fill_with(|| random.i32(-9..9).into()));
            let state =
                |lanes: &Lanes, lane: usize| (0..columns).map(|column| lanes.column(column)[lane]).collect::<Vec<_>>();
            let first = lanes.clone();
            run_shader(&shader, &mut lanes, 70, 5);
            for lane in 0..70 {
                let orbit =
                    std::iter::successors(Some(state(&first, lane)), |state| (!stops(state)).then(|| after(state)));
                assert_eq!(Some((shader.steps(&lanes, lane), state(&lanes, lane))), (0..=5).zip(orbit).last());
            }
        }
        for backend in Backend::available() {
            let kernel = Kernel::compile(&updates, Some(stop), backend).unwrap();
            let mut states: Vec<Vec<f64>> =
                (0..kernel.width()).map(|_| (0..columns).map(|_| random.i32(-9..9).into()).collect()).collect();
            let mut lanes = Lanes::new(columns);
            for (lane, state) in states.iter().enumerate() {
                (0..columns).for_each(|column| lanes.column_mut(column)[8 + lane] = state[column]);
            }
            let live = random.u64(..) >> (64 - kernel.width());
            let halt = kernel.runner().run(&mut lanes, 8, live, 5);

            let stopped =
                |states: &[Vec<f64>]| live & states.iter().rev().fold(0, |mask, s| mask << 1 | u64::from(stops(s)));
            let mut steps = 0;
            while steps < 5 && stopped(&states) == 0 {
                states = states.iter().map(after).collect();
                steps += 1;
            }
            assert_eq!((halt.steps, halt.stopped), (steps, stopped(&states)), "{backend:?}");
            for (lane, state) in states.iter().enumerate() {
                let actual: Vec<f64> = (0..columns).map(|column| lanes.column(column)[8 + lane]).collect();
                assert_eq!(&actual, state, "{backend:?}");
            }
        }
    }
}

#[test]
fn a_new_table_has_nothing_left_of_an_old_one() {
    for (count, columns) in [(Lanes::CAPACITY, 3), (16, 5), (1000, 2), (Lanes::CAPACITY, 7)] {
        let mut lanes = Lanes::for_first(count, columns);
        for column in 0..columns {
            assert!(lanes.column(column)[..count].iter().all(|&number| number == 0.0));
            lanes.column_mut(column).fill(f64::NAN);
        }
    }
}
