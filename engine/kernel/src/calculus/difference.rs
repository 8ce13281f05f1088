//! Perturbation: `f(A + a) − f(A)`, arranged so that no two nearly equal numbers are subtracted.
//! Capitals are values at the reference point, and small letters their changes.

use std::f64::consts::TAU;

use super::{ReferenceValues, Site, walk};
use crate::graph::Op;
use crate::{Real, Truth};

impl<'g, 'd> ReferenceValues<'g, 'd> {
    /// How much `results` differ from their values at the reference point, when each column
    /// differs by its `change`.
    pub fn deltas(&mut self, results: &[Real<'g>], change: impl Fn(usize) -> Real<'d>) -> Vec<Real<'d>> {
        let zero = self.derived.constant(0.0);
        walk(results, |column| column.map_or(zero, &change), |site| self.difference(site))
    }

    /// For a truth, this gives the truth at the moved point.
    fn difference(&mut self, site: Site<'g, Real<'d>>) -> Real<'d> {
        let Site { op, value, operands: [first, second, third], derived: [a, b, c] } = site;
        match op {
            Op::Compare(_) => (self.of(first - second) + (a - b)).binary(op, 0.0),
            Op::Not => a.unary(op),
            Op::And | Op::Or => a.binary(op, b),
            Op::Select => self.choose(Truth(a), value, (second, b), (third, c)),
            _ if a.is_zero() && b.is_zero() => a,

            Op::Add => a + b,
            Op::Sub => a - b,
            Op::Neg => -a,
            Op::Mul if first == second => a * (self.of(first + first) + a),
            Op::Mul if b.is_zero() => a * self.of(second),
            Op::Mul if a.is_zero() => self.of(first) * b,
            Op::Mul => self.of(first) * b + a * (self.of(second) + b),
            Op::Div => (a - self.of(value) * b) / (self.of(second) + b),
            Op::Sqrt => a.equals(0.0).select(0.0, a / (self.of(value) + (self.of(first) + a).max(0.0).sqrt())),
            Op::Exp => self.of(value) * exp_minus_one(a),
            Op::Log => log_one_plus(a / self.of(first)),
            Op::Sin | Op::Cos => {
                let (sin, cos) = ((a * 0.5).sin(), (a * 0.5).cos());
                let slope = if op == Op::Sin { self.of(first.cos()) } else { -self.of(first.sin()) };
                (sin + sin) * (slope * cos - self.of(value) * sin)
            }
            Op::Sinh | Op::Cosh => {
                let (sinh, cosh) = ((a * 0.5).sinh(), (a * 0.5).cosh());
                let slope = self.of(if op == Op::Sinh { first.cosh() } else { first.sinh() });
                (sinh + sinh) * (slope * cosh + self.of(value) * sinh)
            }
            Op::Atan2 => {
                let (y, x) = (self.of(first), self.of(second));
                let turn = (x * a - y * b).atan2(x * (x + b) + y * (y + a));
                let across_cut = (y + a).atan2(x + b) - self.of(value) - turn;
                turn + (across_cut / TAU + 0.5).floor() * TAU
            }
            Op::Abs => {
                let is_negative = (self.of(first) + a).less(0.0);
                self.choose(is_negative, value, (-first, -a), (first, a))
            }
            Op::Min | Op::Max => {
                let gap = self.of(first - second) + (a - b);
                self.choose(
                    if op == Op::Min { gap.less(0.0) } else { gap.greater(0.0) },
                    value,
                    (first, a),
                    (second, b),
                )
            }
            Op::Floor => {
                let (above, below) = (self.of(first - value) + a, self.of(first - value - 1.0) + a);
                below.less(0.0).select(above.floor().min(0.0), below.floor() + 1.0)
            }
            _ => unreachable!("{op:?} appears only in machine code"),
        }
    }

    /// A choice between two values, each given with its change. The gap from each to what the
    /// reference `chose` is exactly zero on its own branch, and precise on the other.
    fn choose(
        &mut self,
        condition: Truth<'d>,
        chose: Real<'g>,
        then: (Real<'g>, Real<'d>),
        otherwise: (Real<'g>, Real<'d>),
    ) -> Real<'d> {
        condition.select(self.of(then.0 - chose) + then.1, self.of(otherwise.0 - chose) + otherwise.1)
    }
}

fn exp_minus_one(x: Real<'_>) -> Real<'_> {
    let (sinh, cosh) = ((x * 0.5).sinh(), (x * 0.5).cosh());
    let growth = cosh + sinh.abs();
    (sinh + sinh) * x.less(0.0).select(1.0 / growth, growth)
}

/// The quotient undoes the rounding of the sum.
fn log_one_plus(x: Real<'_>) -> Real<'_> {
    let sum = x + 1.0;
    sum.equals(1.0).select(x, sum.log() * (x / (sum - 1.0)))
}
