//! Finds out whether a program is entire, by evaluating it on kinds of function in place of numbers.

use crate::{Arithmetic, Constant, Function, Inputs, Operator, Program};

impl Program {
    /// Whether the state after any number of steps is an entire function of the pixel.
    pub fn is_entire(&self) -> bool {
        let inputs = Inputs::new(Regularity::Entire, None, 0.0, |_| Regularity::Constant);
        let state = vec![Regularity::Entire; self.variables()];
        let mut outputs =
            [&self.start, &self.step].into_iter().flat_map(|block| block.evaluate(&Analysis, &inputs, &state));
        outputs.all(|output| output != Regularity::Other)
    }
}

/// What kind of function of the pixel a value is. Each kind includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Regularity {
    Constant,
    Entire,
    /// It may have poles, cuts or folds.
    Other,
}

/// Computes with [`Regularity`] in place of numbers.
struct Analysis;

impl Regularity {
    /// After an operation that is sound only for constants.
    fn spoilt(self) -> Self {
        if self == Self::Constant { self } else { Self::Other }
    }
}

impl Arithmetic for Analysis {
    type Value = Regularity;

    fn constant(&self, _: &Constant) -> Regularity {
        Regularity::Constant
    }

    fn negate(&self, operand: &Regularity) -> Regularity {
        *operand
    }

    fn binary(&self, operator: Operator, &left: &Regularity, &right: &Regularity) -> Regularity {
        match operator {
            Operator::Add | Operator::Subtract | Operator::Multiply => left.max(right),
            Operator::Divide => left.max(right.spoilt()),
            Operator::Power | Operator::Less | Operator::LessOrEqual | Operator::Equal => left.max(right).spoilt(),
        }
    }

    fn call(&self, function: Function, argument: &Regularity) -> Regularity {
        if function.is_entire() { *argument } else { argument.spoilt() }
    }

    fn select(&self, condition: &Regularity, then: &Regularity, otherwise: &Regularity) -> Regularity {
        condition.spoilt().max(*then).max(*otherwise)
    }
}
