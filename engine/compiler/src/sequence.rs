//! Sequences that are defined by Rust closures.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_complex::Complex64;

use crate::program::{Builder, Id};
use crate::{Diagnostic, Function, Operator, Program};

/// A complex number in the definition of a sequence.
///
/// It has no value of its own. Arithmetic on it records a formula, which is then run on every pixel
/// in whatever precision the picture needs. It mixes with `f64` and `Complex64`.
#[derive(Clone, Copy)]
pub struct Term<'a> {
    builder: &'a RefCell<Builder>,
    id: Id,
}

/// The program whose first `N` terms are `first`, and whose others are `next` of the `N` before,
/// oldest first. Both are given the pixel.
pub fn compile_sequence<const N: usize>(
    first: impl for<'a> FnOnce(Term<'a>) -> [Term<'a>; N],
    next: impl for<'a> FnOnce([Term<'a>; N], Term<'a>) -> Term<'a>,
) -> Result<Program, Diagnostic> {
    const { assert!(N > 0, "a sequence needs a first term") };
    let builder = RefCell::new(Builder::default());
    let term = |id| Term { builder: &builder, id };
    let pixel = term(builder.borrow_mut().inputs().pixel);
    // Variable 0 is `z`, which is the newest term.
    let earlier: [Id; N] = std::array::from_fn(|index| builder.borrow_mut().variable(N - 1 - index));
    let start: Vec<Id> = first(pixel).iter().rev().map(|term| term.id).collect();
    let newest = next(earlier.map(term), pixel).id;
    let step: Vec<Id> = [newest].into_iter().chain(earlier.into_iter().rev()).take(N).collect();
    let mut builder = builder.into_inner();
    if builder.has_too_many_nodes() {
        return Err(Diagnostic::new(format!("the sequence has more than {} operations", Builder::MAX_NODES)));
    }
    Ok(builder.program(&start, &step, None).0)
}

macro_rules! functions {
    ($($method:ident => $function:ident: $meaning:literal,)*) => {$(
        #[doc = $meaning]
        pub fn $method(self) -> Self {
            self.record(|builder| builder.call(Function::$function, self.id))
        }
    )*};
}

impl Term<'_> {
    functions! {
        re => RE: "The real part.",
        im => IM: "The imaginary part.",
        abs => ABS: "The modulus.",
        arg => ARG: "The angle, in (−π, π].",
        conj => CONJ: "The complex conjugate.",
        floor => FLOOR: "Each part rounded down.",
        exp => EXP: "The exponential.",
        ln => LOG: "The principal natural logarithm.",
        sqrt => SQRT: "The principal square root.",
        sin => SIN: "The sine.",
        cos => COS: "The cosine.",
        tan => TAN: "The tangent.",
        sinh => SINH: "The hyperbolic sine.",
        cosh => COSH: "The hyperbolic cosine.",
        tanh => TANH: "The hyperbolic tangent.",
    }

    /// A fixed number, as a term of the same sequence. A float stands for its shortest decimal.
    pub fn constant(self, value: impl Into<Complex64>) -> Self {
        let value = value.into();
        self.record(|builder| {
            let re = builder.float(value.re);
            let im = builder.float(value.im);
            builder.complex(re, im)
        })
    }

    /// A whole power.
    pub fn powi(self, exponent: i32) -> Self {
        self.pow(self.constant(f64::from(exponent)))
    }

    /// The principal value of any power.
    pub fn pow(self, exponent: Self) -> Self {
        self.binary(Operator::Power, exponent)
    }

    /// `then` where this term's real part is below zero, and `otherwise` elsewhere.
    pub fn if_negative(self, then: Self, otherwise: Self) -> Self {
        let condition = self.binary(Operator::Less, self.constant(0.0));
        self.record(|builder| builder.select(condition.id, then.id, otherwise.id))
    }

    fn binary(self, operator: Operator, other: Self) -> Self {
        self.record(|builder| builder.binary(operator, self.id, other.id))
    }

    fn record(self, work: impl FnOnce(&mut Builder) -> Id) -> Self {
        Self { id: work(&mut self.builder.borrow_mut()), ..self }
    }
}

impl Neg for Term<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.record(|builder| builder.negate(self.id))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $operator:ident),*) => {$(
        impl $name for Term<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.binary(Operator::$operator, other)
            }
        }

        operators!(@mixed $name $method f64);
        operators!(@mixed $name $method Complex64);
    )*};
    (@mixed $name:ident $method:ident $number:ty) => {
        impl $name<$number> for Term<'_> {
            type Output = Self;

            fn $method(self, other: $number) -> Self {
                self.$method(self.constant(other))
            }
        }

        impl<'a> $name<Term<'a>> for $number {
            type Output = Term<'a>;

            fn $method(self, other: Term<'a>) -> Term<'a> {
                other.constant(self).$method(other)
            }
        }
    };
}

operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);
