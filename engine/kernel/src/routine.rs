//! Runs a graph on one point, in a kind of number that vector units do not have.

use std::collections::HashMap;

use cardioid_numbers::{Big, FloatExp};

use crate::Real;
use crate::graph::{Id, Node, Op};

/// A real number. `bits` is the precision wanted of a result, for a type that has a choice.
pub trait Scalar: Clone + From<f64> {
    fn to_floatexp(&self) -> FloatExp;
    fn neg(&self) -> Self;
    fn add(&self, other: &Self, bits: usize) -> Self;
    fn sub(&self, other: &Self, bits: usize) -> Self;
    fn mul(&self, other: &Self, bits: usize) -> Self;
    fn div(&self, other: &Self, bits: usize) -> Self;
    fn sqrt(&self, bits: usize) -> Self;
    fn floor(&self) -> Self;
    fn exp(&self, bits: usize) -> Self;
    fn log(&self, bits: usize) -> Self;
    fn sin_cos(&self, bits: usize) -> (Self, Self);
    fn sinh_cosh(&self, bits: usize) -> (Self, Self);
    fn atan2(&self, x: &Self, bits: usize) -> Self;
}

/// The part of a graph that some results need. Unlike the graph, it can be kept and shared.
pub struct Routine {
    /// Their operands are places in this list.
    nodes: Vec<Node>,
    /// For a sine or cosine whose twin comes earlier, the place of that twin. They are computed together.
    twins: HashMap<Id, Id>,
    results: Vec<Id>,
}

/// The working memory of a [`Routine`].
pub struct Workspace<T> {
    values: Vec<T>,
    /// The other half of each pair of twins, by the place of the first.
    spare: Vec<(Id, T)>,
}

impl<T> Default for Workspace<T> {
    fn default() -> Self {
        Self { values: Vec::new(), spare: Vec::new() }
    }
}

impl Routine {
    pub fn new(results: &[Real]) -> Self {
        let cone = results.first().map(|first| first.graph.cone(results)).unwrap_or_default();
        let places: HashMap<Id, Id> = cone.iter().enumerate().map(|(place, &(id, _))| (id, place)).collect();
        let (mut firsts, mut twins) = (HashMap::new(), HashMap::new());
        let relocate = |(place, &(_, node)): (Id, &(Id, Node))| match node {
            Node::Apply(op, operands) => {
                if let Op::Sin | Op::Cos | Op::Sinh | Op::Cosh = op
                    && let Some(first) = firsts.insert((matches!(op, Op::Sin | Op::Cos), operands[0]), place)
                {
                    twins.insert(place, first);
                }
                Node::Apply(op, operands.map(|id| places[&id]))
            }
            leaf => leaf,
        };
        let nodes = cone.iter().enumerate().map(relocate).collect();
        Self { nodes, twins, results: results.iter().map(|result| places[&result.id]).collect() }
    }

    /// The results, given the columns and the streamed row.
    pub fn run<'w, T: Scalar>(
        &'w self,
        columns: &[T],
        row: &[T],
        bits: usize,
        workspace: &'w mut Workspace<T>,
    ) -> impl Iterator<Item = &'w T> + use<'w, T> {
        let Workspace { values, spare } = workspace;
        values.clear();
        spare.clear();
        for (place, node) in self.nodes.iter().enumerate() {
            values.push(match *node {
                Node::Constant(constant) => f64::from_bits(constant).into(),
                Node::Column(index) => columns[index].clone(),
                Node::Streamed(index) => row[index].clone(),
                Node::Apply(op @ (Op::Sin | Op::Cos | Op::Sinh | Op::Cosh), [a, ..]) => {
                    let twin =
                        self.twins.get(&place).and_then(|&twin| spare.iter().position(|&(first, _)| first == twin));
                    twin.map(|at| spare.swap_remove(at).1).unwrap_or_else(|| {
                        let (value, other) = wanted_and_twin(op, &values[a], bits);
                        spare.push((place, other));
                        value
                    })
                }
                Node::Apply(op, [a, b, c]) => apply(op, &values[a], &values[b], &values[c], bits),
            });
        }
        self.results.iter().map(|&result| &values[result])
    }

    /// As [`Self::run`], where speed does not matter.
    pub fn results<T: Scalar>(&self, columns: &[T], row: &[T], bits: usize) -> Vec<T> {
        self.run(columns, row, bits, &mut Workspace::default()).cloned().collect()
    }
}

fn wanted_and_twin<T: Scalar>(op: Op, argument: &T, bits: usize) -> (T, T) {
    let (odd, even) = if let Op::Sin | Op::Cos = op { argument.sin_cos(bits) } else { argument.sinh_cosh(bits) };
    if let Op::Sin | Op::Sinh = op { (odd, even) } else { (even, odd) }
}

/// Here a truth is any number but zero.
#[inline(always)]
fn apply<T: Scalar>(op: Op, a: &T, b: &T, c: &T, bits: usize) -> T {
    let is_true = |value: &T| !value.to_floatexp().is_zero();
    let truth = |holds: bool| T::from(f64::from(holds));
    let gap = || a.sub(b, bits).to_floatexp();
    match op {
        Op::Add => a.add(b, bits),
        Op::Sub => a.sub(b, bits),
        Op::Mul => a.mul(b, bits),
        Op::Div => a.div(b, bits),
        Op::Neg => a.neg(),
        Op::Abs if a.to_floatexp() < FloatExp::ZERO => a.neg(),
        Op::Abs => a.clone(),
        Op::Min => (if gap() < FloatExp::ZERO { a } else { b }).clone(),
        Op::Max => (if gap() > FloatExp::ZERO { a } else { b }).clone(),
        Op::Sqrt => a.sqrt(bits),
        Op::Floor => a.floor(),
        Op::Exp => a.exp(bits),
        Op::Log => a.log(bits),
        Op::Atan2 => a.atan2(b, bits),
        Op::Compare(comparison) => truth(comparison.holds(gap(), FloatExp::ZERO)),
        Op::Select => (if is_true(a) { b } else { c }).clone(),
        Op::Not => truth(!is_true(a)),
        Op::And => truth(is_true(a) && is_true(b)),
        Op::Or => truth(is_true(a) || is_true(b)),
        _ => unreachable!("{op:?} appears only in machine code"),
    }
}

/// Implements methods that pass their arguments on.
macro_rules! forward {
    ($($name:ident($($argument:ident: $kind:ty),*) -> $result:ty = |$this:ident| $body:expr;)*) => {$(
        #[inline]
        fn $name(&self $(, $argument: $kind)*) -> $result {
            let $this = self;
            $body
        }
    )*};
}

impl Scalar for FloatExp {
    forward! {
        to_floatexp() -> FloatExp = |a| *a;
        neg() -> Self = |a| -*a;
        add(b: &Self, _bits: usize) -> Self = |a| *a + *b;
        sub(b: &Self, _bits: usize) -> Self = |a| *a - *b;
        mul(b: &Self, _bits: usize) -> Self = |a| *a * *b;
        div(b: &Self, _bits: usize) -> Self = |a| *a / *b;
        sqrt(_bits: usize) -> Self = |a| FloatExp::sqrt(*a);
        floor() -> Self = |a| FloatExp::floor(*a);
        exp(_bits: usize) -> Self = |a| FloatExp::exp(*a);
        log(_bits: usize) -> Self = |a| FloatExp::ln(*a);
        sin_cos(_bits: usize) -> (Self, Self) = |a| (a.odd(f64::sin), a.to_f64().cos().into());
        sinh_cosh(_bits: usize) -> (Self, Self) = |a| (a.odd(f64::sinh), a.to_f64().cosh().into());
        atan2(x: &Self, _bits: usize) -> Self = |y| FloatExp::atan2(*y, *x);
    }
}

impl Scalar for Big {
    forward! {
        to_floatexp() -> FloatExp = |a| Big::to_floatexp(a);
        neg() -> Self = |a| -a;
        add(b: &Self, bits: usize) -> Self = |a| Big::add(a, b, bits);
        sub(b: &Self, bits: usize) -> Self = |a| Big::sub(a, b, bits);
        mul(b: &Self, bits: usize) -> Self = |a| Big::mul(a, b, bits);
        div(b: &Self, bits: usize) -> Self = |a| Big::div(a, b, bits);
        sqrt(bits: usize) -> Self = |a| Big::sqrt(a, bits);
        floor() -> Self = |a| Big::floor(a);
        exp(bits: usize) -> Self = |a| Big::exp(a, bits);
        log(bits: usize) -> Self = |a| Big::log(a, bits);
        sin_cos(bits: usize) -> (Self, Self) = |a| Big::sin_cos(a, bits);
        sinh_cosh(bits: usize) -> (Self, Self) = |a| Big::sinh_cosh(a, bits);
        atan2(x: &Self, bits: usize) -> Self = |y| Big::atan2(y, x, bits);
    }
}
