//! The formulas that other deep zoomers have: powers of `z` with folds and flips, plus `c`.

use cardioid_compiler::{Inputs, Plain, Rule};
use cardioid_scene::{Fractal, Iteration, Source, catalogue};
use num_complex::Complex64;

pub(super) const MAX_POWER: u32 = 1000;

/// Something done to `z`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Move {
    AbsRe,
    AbsIm,
    NegateRe,
    NegateIm,
    Power(u32),
    Store,
    TimesStored,
}

use Move::*;

/// A formula's name, and its moves before and after the power.
pub(super) struct Family(pub(super) &'static str, pub(super) &'static [Move], pub(super) &'static [Move]);

/// In the order of Kalles Fraktaler's type numbers.
pub(super) const FAMILIES: [Family; 10] = [
    Family("Mandelbrot", &[], &[]),
    Family("Burning Ship", &[AbsRe, AbsIm], &[]),
    Family("Buffalo", &[], &[AbsRe, AbsIm]),
    Family("Celtic", &[], &[AbsRe]),
    Family("Mandelbar", &[NegateIm], &[]),
    Family("Mandelbar Celtic", &[NegateIm], &[AbsRe]),
    Family("Perpendicular Mandelbrot", &[AbsRe, NegateIm], &[]),
    Family("Perpendicular Burning Ship", &[AbsIm, NegateIm], &[]),
    Family("Perpendicular Celtic", &[AbsRe, NegateIm], &[AbsRe]),
    Family("Perpendicular Buffalo", &[AbsIm, NegateIm], &[AbsRe]),
];

impl Family {
    pub(super) fn moves(&self, power: u32) -> Vec<Move> {
        [self.1, &[Power(power)], self.2].concat()
    }
}

/// A script that makes these moves and adds `c`: the catalogue's, if it has one.
pub(super) fn source(name: &str, moves: &[Move]) -> Source {
    let built_in = FAMILIES.iter().find(|family| family.moves(2) == moves);
    built_in.and_then(|family| catalogue::find(&family.0.replace(' ', "-"))).unwrap_or_else(|| {
        let lines = moves.iter().map(|step| match step {
            AbsRe => "z = complex(abs(z.re), z.im)".into(),
            AbsIm => "z = complex(z.re, abs(z.im))".into(),
            NegateRe => "z = -conj(z)".into(),
            NegateIm => "z = conj(z)".into(),
            Power(power) => format!("z = z ^ {power}"),
            Store => "stored = z".into(),
            TimesStored => "z = z * stored".into(),
        });
        let stored = moves.contains(&TimesStored) || moves.contains(&Store);
        let lines: Vec<String> = stored.then(|| "local stored = z".into()).into_iter().chain(lines).collect();
        Source::lua(
            name,
            &format!("return {{ step = function(z, c)\n  {}\n  return z + c\nend }}\n", lines.join("\n  ")),
        )
    })
}

/// The index of the family, and the power, that a fractal behaves as, however it was written.
pub(super) fn identify(fractal: &Fractal, iteration: &Iteration) -> Result<(usize, u32), String> {
    if iteration.julia.is_some() {
        return Err("this format has no Julia sets; save a .toml scene instead".into());
    }
    let power = fractal.degree.unwrap_or(0.0).round() as u32;
    let behaves_as = |family: &Family| {
        let Rule::Program(program) = &fractal.rule else { return false };
        let mut points = (0..40).map(|index| {
            [0.7, 2.3].map(|turn| Complex64::from_polar(0.1 + 0.04 * f64::from(index), turn * f64::from(index)))
        });
        let starts_at_zero =
            program.start.evaluate(&Plain, &Inputs::plain(Complex64::I, None, 1.0), &[]) == [Complex64::ZERO];
        starts_at_zero
            && !program.has_own_stop
            && points.all(|[z, c]| {
                let ours = program.step.evaluate(&Plain, &Inputs::plain(c, None, 1.0), &[z])[0];
                (ours - apply(&family.moves(power), z) - c).norm() <= 1e-12 * (1.0 + ours.norm())
            })
    };
    let family = FAMILIES.iter().position(behaves_as).filter(|_| power >= 2);
    family
        .map(|family| (family, power))
        .ok_or_else(|| format!("this format cannot describe `{:.60}`; save a .toml scene instead", fractal.title()))
}

fn apply(moves: &[Move], start: Complex64) -> Complex64 {
    let make = |(z, stored): (Complex64, Complex64), step: &Move| match *step {
        AbsRe => (Complex64::new(z.re.abs(), z.im), stored),
        AbsIm => (Complex64::new(z.re, z.im.abs()), stored),
        NegateRe => (-z.conj(), stored),
        NegateIm => (z.conj(), stored),
        Power(power) => (z.powu(power), stored),
        Store => (z, z),
        TimesStored => (z * stored, stored),
    };
    moves.iter().fold((start, start), make).0
}
