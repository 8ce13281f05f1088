//! The derivative of a block by its first variable. Where it is not analytic, that is along the real axis.

use std::cell::RefCell;

use super::assembly::Recording;
use super::{Block, Builder, Constant, Id, Inputs, Operator};
use crate::{Arithmetic, Expression, Function};

impl Block {
    pub(crate) fn derivative(&self) -> Self {
        let mut builder = Builder::default();
        let (zero, one) = (builder.integer(0), builder.integer(1));
        let Inputs { pixel, c, is_dynamical, bailout } = builder.inputs();
        let [pixel, c, is_dynamical, bailout] = [pixel, c, is_dynamical, bailout].map(|input| (input, zero));
        let z = (builder.variable(0), one);
        let math = Rates { values: Recording(RefCell::new(&mut builder)), zero, one };
        let outputs = self.evaluate(&math, &Inputs { pixel, c, is_dynamical, bailout }, &[z]);
        builder.block(&outputs.into_iter().map(|(_, rate)| rate).collect::<Vec<_>>())
    }
}

/// Each value goes with its rate of change.
struct Rates<'b> {
    values: Recording<'b>,
    zero: Id,
    one: Id,
}

impl Arithmetic for Rates<'_> {
    type Value = (Id, Id);

    fn constant(&self, constant: &Constant) -> (Id, Id) {
        (self.values.constant(constant), self.zero)
    }

    fn negate(&self, (value, rate): &(Id, Id)) -> (Id, Id) {
        (self.values.negate(value), self.values.negate(rate))
    }

    fn binary(&self, operator: Operator, &(a, da): &(Id, Id), &(b, db): &(Id, Id)) -> (Id, Id) {
        use Operator::{Add, Divide, Multiply, Power, Subtract};
        let apply = |operator, left: Id, right: Id| self.values.binary(operator, &left, &right);
        let value = apply(operator, a, b);
        let rate = match operator {
            _ if da == self.zero && db == self.zero => self.zero,
            Add | Subtract => apply(operator, da, db),
            Multiply => apply(Add, apply(Multiply, da, b), apply(Multiply, db, a)),
            Divide => apply(Divide, apply(Subtract, da, apply(Multiply, value, db)), b),
            Power => {
                let by_base = apply(Multiply, b, apply(Power, a, apply(Subtract, b, self.one)));
                let by_exponent = apply(Multiply, value, self.values.call(Function::LOG, &a));
                apply(Add, apply(Multiply, by_base, da), apply(Multiply, by_exponent, db))
            }
            Operator::Less | Operator::LessOrEqual | Operator::Equal => self.zero,
        };
        (value, rate)
    }

    fn call(&self, function: Function, &(argument, rate): &(Id, Id)) -> (Id, Id) {
        let value = self.values.call(function, &argument);
        if rate == self.zero {
            return (value, rate);
        }
        let rule = Expression::parse(function.rate()).expect("the tests derive every function");
        (value, rule.record(&mut self.values.0.borrow_mut(), argument, rate))
    }

    fn select(&self, (condition, _): &(Id, Id), then: &(Id, Id), otherwise: &(Id, Id)) -> (Id, Id) {
        (self.values.select(condition, &then.0, &otherwise.0), self.values.select(condition, &then.1, &otherwise.1))
    }
}
