//! Arithmetic and comparisons on [`Real`]s, and logic on [`Mask`]s.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::dag::{Graph, Real};
use super::op::{Comparison, Op};
use super::simplify;

/// The outcome of comparing [`Real`]s.
#[derive(Clone, Copy)]
pub struct Mask<'g>(pub(crate) Real<'g>);

/// A [`Real`], or an `f64` that becomes a constant beside one.
pub trait Operand<'g> {
    fn in_graph(self, graph: &'g Graph) -> Real<'g>;
}

impl<'g> Operand<'g> for Real<'g> {
    fn in_graph(self, _: &'g Graph) -> Self {
        self
    }
}

impl<'g> Operand<'g> for f64 {
    fn in_graph(self, graph: &'g Graph) -> Real<'g> {
        graph.constant(self)
    }
}

macro_rules! unary_methods {
    ($($method:ident => $op:ident),*) => {$(
        pub fn $method(self) -> Self {
            self.unary(Op::$op)
        }
    )*};
}

impl<'g> Real<'g> {
    unary_methods!(abs => Abs, sqrt => Sqrt, floor => Floor, exp => Exp, log => Log);
    unary_methods!(sin => Sin, cos => Cos, sinh => Sinh, cosh => Cosh);

    /// The angle of the point `(x, self)`, in `(−π, π]`.
    pub fn atan2(self, x: Self) -> Self {
        self.binary(Op::Atan2, x)
    }

    /// The smaller of the two, or `self` if either is NaN.
    pub fn min(self, other: impl Operand<'g>) -> Self {
        other.in_graph(self.graph).binary(Op::Min, self)
    }

    /// The larger of the two, or `self` if either is NaN.
    pub fn max(self, other: impl Operand<'g>) -> Self {
        other.in_graph(self.graph).binary(Op::Max, self)
    }

    pub fn clamp(self, low: f64, high: f64) -> Self {
        self.max(low).min(high)
    }

    pub fn less(self, other: impl Operand<'g>) -> Mask<'g> {
        Mask(self.binary(Op::Compare(Comparison::Less), other))
    }

    pub fn less_or_equal(self, other: impl Operand<'g>) -> Mask<'g> {
        Mask(self.binary(Op::Compare(Comparison::LessOrEqual), other))
    }

    pub fn greater(self, other: impl Operand<'g>) -> Mask<'g> {
        other.in_graph(self.graph).less(self)
    }

    pub fn equals(self, other: impl Operand<'g>) -> Mask<'g> {
        Mask(self.binary(Op::Compare(Comparison::Equal), other))
    }

    pub(crate) fn unary(self, op: Op) -> Self {
        simplify::apply(op, &[self])
    }

    pub(crate) fn binary(self, op: Op, other: impl Operand<'g>) -> Self {
        simplify::apply(op, &[self, other.in_graph(self.graph)])
    }
}

impl<'g> Mask<'g> {
    /// The number `then` where the truth holds, and `otherwise` elsewhere. Both are computed.
    pub fn select(self, then: impl Operand<'g>, otherwise: impl Operand<'g>) -> Real<'g> {
        let graph = self.0.graph;
        simplify::apply(Op::Select, &[self.0, then.in_graph(graph), otherwise.in_graph(graph)])
    }
}

macro_rules! arithmetic {
    ($($name:ident $method:ident),*) => {$(
        impl<'g, T: Operand<'g>> $name<T> for Real<'g> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.binary(Op::$name, other)
            }
        }

        impl<'g> $name<Real<'g>> for f64 {
            type Output = Real<'g>;

            fn $method(self, other: Real<'g>) -> Real<'g> {
                other.graph.constant(self).binary(Op::$name, other)
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Real<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(Op::Neg)
    }
}

impl Not for Mask<'_> {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.unary(Op::Not))
    }
}

impl BitAnd for Mask<'_> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0.binary(Op::And, other.0))
    }
}

impl BitOr for Mask<'_> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0.binary(Op::Or, other.0))
    }
}
