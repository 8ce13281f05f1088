//! The one form that every formula and traced script takes.

mod assembly;
mod builder;
mod conditions;
mod derivative;

use cardioid_numbers::Decimal;
use num_complex::Complex64;

pub(crate) use builder::Builder;

use crate::arithmetic::{Analysis, Regularity};
use crate::{Arithmetic, Function};

/// An iteration over complex state variables, of which the first is `z`.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// Gives each variable's first value.
    pub start: Block,
    /// Gives each variable's next value.
    pub step: Block,
    /// Gives one value, which is not zero when the orbit has ended.
    pub stop: Block,
    /// Whether `stop` is anything other than that `z` has escaped.
    pub has_own_stop: bool,
}

impl Program {
    pub fn variables(&self) -> usize {
        self.step.outputs.len()
    }

    /// Whether the state after any number of steps is an entire function of the pixel.
    pub fn is_entire(&self) -> bool {
        let inputs = Inputs::new(Regularity::Entire, None, 0.0, |_| Regularity::Constant);
        let state = vec![Regularity::Entire; self.variables()];
        let mut outputs =
            [&self.start, &self.step].into_iter().flat_map(|block| block.evaluate(&Analysis, &inputs, &state));
        outputs.all(|output| output != Regularity::Other)
    }
}

/// What a program is given besides its variables.
#[derive(Clone, Copy, Debug)]
pub struct Inputs<T> {
    pub pixel: T,
    pub c: T,
    /// 1 where `c` is fixed, and 0 where it is the pixel.
    pub is_dynamical: T,
    pub bailout: T,
}

impl<T: Clone> Inputs<T> {
    /// With a `julia` constant, the pixel is in the dynamical plane.
    pub fn new(pixel: T, julia: Option<T>, bailout: f64, number: impl Fn(f64) -> T) -> Self {
        let (is_dynamical, bailout) = (number(julia.is_some().into()), number(bailout));
        Self { c: julia.unwrap_or_else(|| pixel.clone()), pixel, is_dynamical, bailout }
    }

    /// For a block that reads none of them, or only `c`.
    pub fn all(value: T) -> Self {
        Self { pixel: value.clone(), c: value.clone(), is_dynamical: value.clone(), bailout: value }
    }
}

impl Inputs<Complex64> {
    pub fn plain(pixel: Complex64, julia: Option<Complex64>, bailout: f64) -> Self {
        Self::new(pixel, julia, bailout, Complex64::from)
    }
}

/// A node's place in its list. Operands come before the nodes that use them.
pub(crate) type Id = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Constant(Constant),
    Pixel,
    C,
    IsDynamical,
    Bailout,
    Variable(usize),
    Negate(Id),
    Binary(Operator, [Id; 2]),
    Call(Function, Id),
    /// A condition, the value when it is not zero, and the value when it is.
    Select([Id; 3]),
}

impl Node {
    fn operands_mut(&mut self) -> &mut [Id] {
        match self {
            Self::Negate(operand) | Self::Call(_, operand) => std::slice::from_mut(operand),
            Self::Binary(_, operands) => operands,
            Self::Select(operands) => operands,
            _ => &mut [],
        }
    }
}

/// Comparisons give 1 or 0. `Less` and `LessOrEqual` look at the real parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    LessOrEqual,
    Equal,
}

/// A number as it was written, so that it can be had in any precision.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Exact {
    Decimal(Decimal),
    Pi,
    I,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constant {
    pub exact: Exact,
    nearest_bits: [u64; 2],
}

impl Constant {
    fn new(exact: Exact) -> Self {
        let nearest = match &exact {
            Exact::Decimal(decimal) => [decimal.to_f64(), 0.0],
            Exact::Pi => [std::f64::consts::PI, 0.0],
            Exact::I => [0.0, 1.0],
        };
        Self { exact, nearest_bits: nearest.map(f64::to_bits) }
    }

    /// The real and imaginary parts.
    #[inline]
    pub fn nearest(&self) -> [f64; 2] {
        self.nearest_bits.map(f64::from_bits)
    }
}

/// Straight-line code with no unused or repeated work.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    nodes: Vec<Node>,
    outputs: Vec<Id>,
}

impl Block {
    /// The number of its operations.
    pub(crate) fn length(&self) -> usize {
        self.nodes.len()
    }

    pub fn reads_c(&self) -> bool {
        self.nodes.contains(&Node::C)
    }

    /// Whether it may depend on the pixel other than through the variables.
    pub fn reads_pixel(&self) -> bool {
        self.reads_c() || self.nodes.contains(&Node::Pixel)
    }

    /// The variables that it depends on.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.nodes.iter().filter_map(|node| if let Node::Variable(index) = node { Some(*index) } else { None })
    }

    /// The block's outputs, in any kind of arithmetic.
    pub fn evaluate<A: Arithmetic>(&self, math: &A, inputs: &Inputs<A::Value>, state: &[A::Value]) -> Vec<A::Value> {
        self.evaluate_in(&mut Vec::new(), math, inputs, state).collect()
    }

    /// As [`Self::evaluate`], in working memory that a loop can use again.
    pub(crate) fn evaluate_in<'a, A: Arithmetic>(
        &'a self,
        values: &'a mut Vec<A::Value>,
        math: &A,
        inputs: &Inputs<A::Value>,
        state: &[A::Value],
    ) -> impl Iterator<Item = A::Value> + use<'a, A> {
        values.clear();
        for node in &self.nodes {
            let value = match *node {
                Node::Constant(ref constant) => math.constant(constant),
                Node::Pixel => inputs.pixel.clone(),
                Node::IsDynamical => inputs.is_dynamical.clone(),
                Node::C => inputs.c.clone(),
                Node::Bailout => inputs.bailout.clone(),
                Node::Variable(index) => state[index].clone(),
                Node::Negate(operand) => math.negate(&values[operand]),
                Node::Binary(operator, [left, right]) => math.binary(operator, &values[left], &values[right]),
                Node::Call(function, argument) => math.call(function, &values[argument]),
                Node::Select([condition, then, otherwise]) => {
                    math.select(&values[condition], &values[then], &values[otherwise])
                }
            };
            values.push(value);
        }
        self.outputs.iter().map(|&output| values[output].clone())
    }
}
