//! Smooths the counts of any stop condition.
//!
//! A condition's margin is how far it is from holding: above zero while it fails, and below once it
//! holds. The fraction of a count is how far along the last step the margin passed through zero.

use cardioid_compiler::{Arithmetic, Block, Constant, Function, Inputs, Operator, Vector};
use cardioid_kernel::{Complex, Real};

/// The margin of a condition that has no degrees.
const CERTAIN: f64 = 1e6;

/// What to add to a count, from the states before and after the last step.
pub(crate) fn fraction<'g>(stop: &Block, inputs: &Inputs<Complex<'g>>, states: [&[Complex<'g>]; 2]) -> Real<'g> {
    let math = Margins(Vector(inputs.pixel.re.graph()));
    let Inputs { pixel, c, is_dynamical, bailout } = *inputs;
    let [pixel, c, is_dynamical, bailout] = [pixel, c, is_dynamical, bailout].map(with_certain_margin);
    let [before, after] = states.map(|state| {
        let state: Vec<WithMargin> = state.iter().copied().map(with_certain_margin).collect();
        stop.evaluate(&math, &Inputs { pixel, c, is_dynamical, bailout }, &state)[0].margin
    });
    let along = before / (before - after);
    (along.greater(0.0) & before.greater(0.0)).select(along.min(1.0), 0.0) - 1.0
}

/// Arithmetic that carries a margin beside each value.
struct Margins<'g>(Vector<'g>);

#[derive(Clone, Copy)]
struct WithMargin<'g> {
    value: Complex<'g>,
    /// The margin of the condition that the value is not zero.
    margin: Real<'g>,
}

/// A value that is simply zero or not, with no degrees between.
fn with_certain_margin(value: Complex) -> WithMargin {
    WithMargin { value, margin: value.re.equals(0.0).select(CERTAIN, -CERTAIN) }
}

/// log log, on both sides of 1. An orbit that escapes or converges as a power does moves evenly in it.
fn log_log(size: Real) -> Real {
    let log = size.graph().constant(1e300).min(size).max(1e-300).log();
    let magnitude = (log.abs() + 1.0).log();
    log.less(0.0).select(-magnitude, magnitude)
}

impl<'g> Arithmetic for Margins<'g> {
    type Value = WithMargin<'g>;

    fn constant(&self, constant: &Constant) -> WithMargin<'g> {
        with_certain_margin(self.0.constant(constant))
    }

    fn negate(&self, operand: &WithMargin<'g>) -> WithMargin<'g> {
        with_certain_margin(-operand.value)
    }

    fn binary(&self, operator: Operator, left: &WithMargin<'g>, right: &WithMargin<'g>) -> WithMargin<'g> {
        let value = self.0.binary(operator, &left.value, &right.value);
        let sides = [left.value.re, right.value.re];
        let has_radius = sides.iter().any(|side| side.known().is_some_and(|radius| radius > 0.0));
        let margin = match operator {
            Operator::Less | Operator::LessOrEqual if has_radius => log_log(sides[0]) - log_log(sides[1]),
            Operator::Less | Operator::LessOrEqual => sides[0] - sides[1],
            Operator::Equal if sides[1].is_zero() => -left.margin,
            _ => return with_certain_margin(value),
        };
        WithMargin { value, margin }
    }

    fn call(&self, function: Function, argument: &WithMargin<'g>) -> WithMargin<'g> {
        with_certain_margin(self.0.call(function, &argument.value))
    }

    fn select(&self, condition: &WithMargin<'g>, then: &WithMargin<'g>, otherwise: &WithMargin<'g>) -> WithMargin<'g> {
        let margin = condition.margin.max(then.margin).min((-condition.margin).max(otherwise.margin));
        WithMargin { value: self.0.select(&condition.value, &then.value, &otherwise.value), margin }
    }
}
