//! The formulas that other deep zoomers have: powers of `z` with folds and flips, plus `c`.

use cardioid_compiler::{Inputs, Plain, Rule};
use cardioid_scene::{Fractal, Iteration, Source, catalogue};
use num_complex::Complex64;

pub(super) const MAX_POWER: u32 = 1000;

/// A fractal is compared with a family at this many points.
const TEST_POINTS: i32 = 40;

/// One operation on `z`. A formula is a list of them, as in Fraktaler 3.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Opcode {
    AbsRe,
    AbsIm,
    NegateRe,
    NegateIm,
    Power(u32),
    /// Keeps a copy of `z`, for `TimesStored` to multiply by.
    Store,
    TimesStored,
}

use Opcode::*;

/// A formula for any power.
pub(super) struct Family {
    pub(super) name: &'static str,
    /// The folds and flips before the power.
    pub(super) before: &'static [Opcode],
    /// The folds after the power.
    pub(super) after: &'static [Opcode],
}

/// In the order of Kalles Fraktaler's type numbers.
pub(super) const FAMILIES: [Family; 10] = [
    Family::new("Mandelbrot", &[], &[]),
    Family::new("Burning Ship", &[AbsRe, AbsIm], &[]),
    Family::new("Buffalo", &[], &[AbsRe, AbsIm]),
    Family::new("Celtic", &[], &[AbsRe]),
    Family::new("Mandelbar", &[NegateIm], &[]),
    Family::new("Mandelbar Celtic", &[NegateIm], &[AbsRe]),
    Family::new("Perpendicular Mandelbrot", &[AbsRe, NegateIm], &[]),
    Family::new("Perpendicular Burning Ship", &[AbsIm, NegateIm], &[]),
    Family::new("Perpendicular Celtic", &[AbsRe, NegateIm], &[AbsRe]),
    Family::new("Perpendicular Buffalo", &[AbsIm, NegateIm], &[AbsRe]),
];

impl Family {
    const fn new(name: &'static str, before: &'static [Opcode], after: &'static [Opcode]) -> Self {
        Self { name, before, after }
    }

    pub(super) fn opcodes(&self, power: u32) -> Vec<Opcode> {
        [self.before, &[Power(power)], self.after].concat()
    }
}

/// A script that runs these opcodes and adds `c`: the catalogue's, if it has one.
pub(super) fn source(name: &str, opcodes: &[Opcode]) -> Source {
    if let Some(family) = FAMILIES.iter().find(|family| family.opcodes(2) == opcodes)
        && let Some(built_in) = catalogue::find(&family.name.replace(' ', "-"))
    {
        return built_in;
    }
    let mut lines: Vec<String> = Vec::new();
    if opcodes.contains(&TimesStored) || opcodes.contains(&Store) {
        lines.push("local stored = z".into());
    }
    lines.extend(opcodes.iter().map(|opcode| match opcode {
        AbsRe => "z = complex(abs(z.re), z.im)".into(),
        AbsIm => "z = complex(z.re, abs(z.im))".into(),
        NegateRe => "z = -conj(z)".into(),
        NegateIm => "z = conj(z)".into(),
        Power(power) => format!("z = z ^ {power}"),
        Store => "stored = z".into(),
        TimesStored => "z = z * stored".into(),
    }));
    Source::lua(name, &format!("return {{ step = function(z, c)\n  {}\n  return z + c\nend }}\n", lines.join("\n  ")))
}

/// The index of the family, and the power, that a fractal behaves as, however it was written.
pub(super) fn identify(fractal: &Fractal, iteration: &Iteration) -> Result<(usize, u32), String> {
    if iteration.julia.is_some() {
        return Err("this format has no Julia sets; save a .toml scene instead".into());
    }
    let power = fractal.degree.unwrap_or(0.0).round() as u32;
    match FAMILIES.iter().position(|family| behaves_as(fractal, &family.opcodes(power))) {
        Some(family) if power >= 2 => Ok((family, power)),
        _ => Err(format!("this format cannot describe `{:.60}`; save a .toml scene instead", fractal.title())),
    }
}

/// Whether a fractal starts at 0, stops only by escaping, and has the step of `opcodes` at points along two spirals.
fn behaves_as(fractal: &Fractal, opcodes: &[Opcode]) -> bool {
    let Rule::Program(program) = &fractal.rule else { return false };
    let start = program.start.evaluate(&Plain, &Inputs::plain(Complex64::I, None, 1.0), &[]);
    if start != [Complex64::ZERO] || program.has_own_stop {
        return false;
    }
    (0..TEST_POINTS).map(f64::from).all(|index| {
        let radius = 0.1 + 0.04 * index;
        let z = Complex64::from_polar(radius, 0.7 * index);
        let c = Complex64::from_polar(radius, 2.3 * index);
        let ours = program.step.evaluate(&Plain, &Inputs::plain(c, None, 1.0), &[z])[0];
        (ours - apply(opcodes, z) - c).norm() <= 1e-12 * (1.0 + ours.norm())
    })
}

fn apply(opcodes: &[Opcode], mut z: Complex64) -> Complex64 {
    let mut stored = z;
    for &opcode in opcodes {
        match opcode {
            AbsRe => z.re = z.re.abs(),
            AbsIm => z.im = z.im.abs(),
            NegateRe => z = -z.conj(),
            NegateIm => z = z.conj(),
            Power(power) => z = z.powu(power),
            Store => stored = z,
            TimesStored => z *= stored,
        }
    }
    z
}
