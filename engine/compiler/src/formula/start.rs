//! Notices a start from which every pixel of the parameter plane does the same, and looks for a better one.

use std::fmt;

use num_complex::Complex64;

use crate::{Expression, Inputs, Orbit, Plain, Program};

/// The length of each sample orbit.
const STEPS: usize = 6;
/// The values of `c` that are tried.
const SAMPLES: [Complex64; 4] =
    [Complex64::new(0.31, 0.17), Complex64::new(-0.83, 0.41), Complex64::new(0.09, -1.37), Complex64::new(1.9, 0.7)];
/// Terms of two orbits that are nearer than this count as the same.
const SAME_TERM: f64 = 1e-12;
/// A point is critical if the central difference over this step is below `FLAT_DIFFERENCE`.
const DIFFERENCE_STEP: f64 = 1e-5;
const FLAT_DIFFERENCE: f64 = 1e-11;

/// A start that shows nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct DegenerateStart {
    /// Whether the orbit has no values. Otherwise it has the same ones for every `c`.
    pub is_undefined: bool,
    /// A formula for a better start: a critical point, if a simple one is found.
    pub better: Option<String>,
}

impl DegenerateStart {
    pub fn of(program: &Program) -> Option<Self> {
        let orbits: Orbits = SAMPLES.map(|c| {
            let mut orbit = Orbit::new(program, Inputs::plain(c, None, 1.0));
            std::array::from_fn(|_| orbit.step())
        });
        let is_undefined = is_undefined(&orbits);
        // Another variable may carry the pixel, and bring it in later.
        let is_dull = is_undefined || (is_alike(&orbits) && (program.variables() == 1 || is_at_rest(program)));
        is_dull.then(|| Self { is_undefined, better: better_start(program) })
    }
}

impl fmt::Display for DegenerateStart {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let fault = if self.is_undefined { "is undefined" } else { "is the same for every c" };
        write!(out, "the orbit of the start {fault}, so the parameter plane is blank")
    }
}

type Orbits = [[Complex64; STEPS]; SAMPLES.len()];

fn is_undefined(orbits: &Orbits) -> bool {
    orbits.iter().all(|orbit| !orbit[1].is_finite())
}

fn is_alike(orbits: &Orbits) -> bool {
    let agrees = |(a, b): (&Complex64, &Complex64)| (a - b).norm() < SAME_TERM || !(a.is_finite() || b.is_finite());
    orbits.iter().all(|orbit| orbit.iter().zip(&orbits[0]).all(agrees))
}

/// Whether the whole state is fixed after one step.
fn is_at_rest(program: &Program) -> bool {
    let inputs = Inputs::plain(SAMPLES[0], None, 1.0);
    let start = program.start.evaluate(&Plain, &inputs, &[]);
    let next = program.step.evaluate(&Plain, &inputs, &start);
    program.step.evaluate(&Plain, &inputs, &next) == next
}

fn better_start(program: &Program) -> Option<String> {
    let step = |z, c| program.step.evaluate(&Plain, &Inputs::plain(c, None, 1.0), &vec![z; program.variables()])[0];
    let depends_on_c = |start: &Expression| {
        let orbits: Orbits = SAMPLES.map(|c| {
            let mut z = start.value(c, c);
            std::array::from_fn(|_| {
                z = step(z, c);
                z
            })
        });
        !is_undefined(&orbits) && !is_alike(&orbits)
    };
    let is_critical = |start: &Expression| {
        SAMPLES.into_iter().all(|c| {
            let z = start.value(c, c);
            (step(z + DIFFERENCE_STEP, c) - step(z - DIFFERENCE_STEP, c)).norm() < FLAT_DIFFERENCE
        })
    };
    let parse = |text: String| Expression::parse(&text).ok();
    let fallbacks = ["c", "1"].into_iter().filter_map(|text| parse(text.into()));
    let best = candidates().filter_map(parse).filter(is_critical).chain(fallbacks).find(depends_on_c)?;
    Some(best.text().into())
}

/// The critical points that common formulas have, simplest first.
fn candidates() -> impl Iterator<Item = String> {
    let constants = "1 -1 1/2 -1/2 2 -2 i 1/3 2/3 3/4 pi/2 pi i*pi/2 exp(-1) sqrt(1/2) sqrt(1/3) sqrt(2) sqrt(3)";
    let multiples = "c -c c/2 -c/2 2*c -2*c c/3 -c/3 2*c/3 -2*c/3 3*c 3*c/2 c/4 1/c -1/c";
    let roots = (2..=8).flat_map(move |root| {
        multiples.split(' ').map(move |of| if root == 2 { format!("sqrt({of})") } else { format!("({of})^(1/{root})") })
    });
    constants.split(' ').chain(multiples.split(' ')).map(String::from).chain(roots)
}
