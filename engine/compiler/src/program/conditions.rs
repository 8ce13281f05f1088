//! The conditions that orbits end on. A truth is 1 or 0.

use super::{Builder, Id, Operator};
use crate::Function;

impl Builder {
    pub(crate) fn not(&mut self, truth: Id) -> Id {
        let zero = self.integer(0);
        self.binary(Operator::Equal, truth, zero)
    }

    pub(crate) fn and(&mut self, left: Id, right: Id) -> Id {
        let zero = self.integer(0);
        self.select(left, right, zero)
    }

    pub(crate) fn or(&mut self, left: Id, right: Id) -> Id {
        let one = self.integer(1);
        self.select(left, one, right)
    }

    /// The square of the modulus.
    pub(crate) fn norm(&mut self, value: Id) -> Id {
        let [re, im] = [Function::RE, Function::IM].map(|part| self.call(part, value));
        let [re, im] = [re, im].map(|part| self.binary(Operator::Multiply, part, part));
        self.binary(Operator::Add, re, im)
    }

    pub(crate) fn escapes(&mut self, value: Id) -> Id {
        let (norm, bailout) = (self.norm(value), self.inputs().bailout);
        let limit = self.binary(Operator::Multiply, bailout, bailout);
        // "Not within" rather than "beyond", so that NaN escapes too.
        let within = self.binary(Operator::LessOrEqual, norm, limit);
        self.not(within)
    }

    pub(crate) fn is_shorter(&mut self, value: Id, radius: f64) -> Id {
        let (norm, radius) = (self.norm(value), self.float(radius));
        let limit = self.binary(Operator::Multiply, radius, radius);
        self.binary(Operator::Less, norm, limit)
    }

    pub(crate) fn is_near_any(&mut self, value: Id, others: &[Id], radius: f64) -> Id {
        let truths: Vec<Id> = others.iter().map(|&other| self.are_near(value, other, radius)).collect();
        truths.into_iter().reduce(|left, right| self.or(left, right)).unwrap_or_else(|| self.integer(0))
    }

    pub(crate) fn are_near(&mut self, left: Id, right: Id, radius: f64) -> Id {
        let gap = self.binary(Operator::Subtract, left, right);
        self.is_shorter(gap, radius)
    }
}
