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
        let re = self.call(Function::RE, value);
        let im = self.call(Function::IM, value);
        let re_squared = self.binary(Operator::Multiply, re, re);
        let im_squared = self.binary(Operator::Multiply, im, im);
        self.binary(Operator::Add, re_squared, im_squared)
    }

    pub(crate) fn escapes(&mut self, value: Id) -> Id {
        let norm = self.norm(value);
        let bailout = self.inputs().bailout;
        let radius_squared = self.binary(Operator::Multiply, bailout, bailout);
        // "Not within" rather than "beyond", so that NaN escapes too.
        let within = self.binary(Operator::LessOrEqual, norm, radius_squared);
        self.not(within)
    }

    /// Whether the modulus of `value` is less than `radius`.
    pub(crate) fn is_within(&mut self, value: Id, radius: f64) -> Id {
        let norm = self.norm(value);
        let radius = self.float(radius);
        let radius_squared = self.binary(Operator::Multiply, radius, radius);
        self.binary(Operator::Less, norm, radius_squared)
    }

    pub(crate) fn is_near_any(&mut self, value: Id, others: &[Id], radius: f64) -> Id {
        let truths: Vec<Id> = others.iter().map(|&other| self.are_near(value, other, radius)).collect();
        truths.into_iter().reduce(|left, right| self.or(left, right)).unwrap_or_else(|| self.integer(0))
    }

    pub(crate) fn are_near(&mut self, left: Id, right: Id, radius: f64) -> Id {
        let gap = self.binary(Operator::Subtract, left, right);
        self.is_within(gap, radius)
    }
}
