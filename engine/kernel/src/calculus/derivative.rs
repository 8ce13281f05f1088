//! Forward-mode automatic differentiation.

use super::reference::ReferenceValues;
use super::walk::{Operation, walk};
use crate::graph::{Mask, Op, Real, lowered_ops};

/// The derivatives of `results` along a direction, which gives each column's rate of change.
pub fn derivatives<'g>(results: &[Real<'g>], direction: impl Fn(usize) -> Real<'g>) -> Vec<Real<'g>> {
    derive(results, direction, |value| value)
}

impl<'g, 'd> ReferenceValues<'g, 'd> {
    /// The derivatives of `results` with respect to a column, at the reference point.
    pub fn slopes(&mut self, results: &[Real<'g>], column: usize) -> Vec<Real<'d>> {
        let derived = self.derived;
        derive(results, |index| derived.constant(f64::from(index == column)), |value| self.of(value))
    }
}

/// The derivatives of `results`. `at` gives a node's value in the graph that the derivatives are written to.
fn derive<'g, 'd>(
    results: &[Real<'g>],
    direction: impl Fn(usize) -> Real<'d>,
    mut at: impl FnMut(Real<'g>) -> Real<'d>,
) -> Vec<Real<'d>> {
    let zero = direction(0).graph.constant(0.0);
    let rule = |operation: Operation<'g, Real<'d>>| {
        let Operation { op, value, operands: [a, b, _], derived: [da, db, dc] } = operation;
        if da.is_zero() && db.is_zero() && dc.is_zero() {
            return zero;
        }
        match op {
            Op::Add => da + db,
            Op::Sub => da - db,
            Op::Neg => -da,
            Op::Mul if a == b => at(a + a) * da,
            Op::Mul => da * at(b) + at(a) * db,
            Op::Div => (da - at(value) * db) / at(b),
            Op::Sqrt => da * 0.5 / at(value),
            Op::Exp => da * at(value),
            Op::Log => da / at(a),
            Op::Sin => da * at(a.cos()),
            Op::Cos => -da * at(a.sin()),
            Op::Sinh => da * at(a.cosh()),
            Op::Cosh => da * at(a.sinh()),
            Op::Atan2 => (at(b) * da - at(a) * db) / (at(a) * at(a) + at(b) * at(b)),
            Op::Abs => at(a).less(0.0).select(-da, da),
            Op::Min => at(a - b).less(0.0).select(da, db),
            Op::Max => at(a - b).greater(0.0).select(da, db),
            Op::Select => at(Mask(a).select(1.0, 0.0)).equals(1.0).select(db, dc),
            // Truths and floors are flat wherever they have a slope.
            Op::Compare(_) | Op::Not | Op::And | Op::Or | Op::Floor => zero,
            lowered_ops!() => unreachable!("{op:?} appears only in machine code"),
        }
    };
    walk(results, |column| column.map_or(zero, &direction), rule)
}
