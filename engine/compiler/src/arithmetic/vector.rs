//! Lowers the IR to a kernel's graph, which is compiled to SIMD code.

use cardioid_kernel::{Complex, Graph, Mask};

use crate::{Arithmetic, Constant, Function, Operator};

/// Records the work in a kernel graph, to be run on many points at once.
pub struct Vector<'g>(pub &'g Graph);

impl<'g> Arithmetic for Vector<'g> {
    type Value = Complex<'g>;

    fn constant(&self, constant: &Constant) -> Complex<'g> {
        let [re, im] = constant.nearest();
        Complex::constant(self.0, re, im)
    }

    fn negate(&self, operand: &Complex<'g>) -> Complex<'g> {
        -*operand
    }

    fn binary(&self, operator: Operator, &left: &Complex<'g>, &right: &Complex<'g>) -> Complex<'g> {
        let number = |truth: Mask<'g>| truth.select(1.0, 0.0).into();
        match operator {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide => left / right,
            Operator::Power => power(left, right),
            Operator::Less => number(left.re.less(right.re)),
            Operator::LessOrEqual => number(left.re.less_or_equal(right.re)),
            Operator::Equal => number(left.re.equals(right.re) & left.im.equals(right.im)),
        }
    }

    fn call(&self, function: Function, argument: &Complex<'g>) -> Complex<'g> {
        function.vector(*argument)
    }

    fn select(&self, condition: &Complex<'g>, then: &Complex<'g>, otherwise: &Complex<'g>) -> Complex<'g> {
        Complex::select(condition.re.equals(0.0), *otherwise, *then)
    }
}

fn power<'g>(base: Complex<'g>, exponent: Complex<'g>) -> Complex<'g> {
    let exponent_is_zero = exponent.re.equals(0.0) & exponent.im.equals(0.0);
    let of_zero = exponent_is_zero.select(1.0, exponent.re.greater(0.0).select(0.0, f64::INFINITY));
    Complex::select(base.norm().equals(0.0), of_zero.into(), (exponent * base.log()).exp())
}
