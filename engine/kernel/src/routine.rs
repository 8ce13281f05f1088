//! The scalar interpreter. It runs a graph on one point, in a kind of number that vector units do not have.

use std::collections::HashMap;

use cardioid_numbers::FloatExp;

use crate::graph::{Id, Node, Op, Real, lowered_ops};
use crate::scalar::Scalar;

/// The part of a graph that some results need. Unlike the graph, it can be kept and shared.
pub struct Routine {
    /// The nodes, operands first. Their operands are places in this list.
    nodes: Vec<Node>,
    /// The sine and cosine of one argument are twins, and are computed together, as are sinh and cosh.
    /// The map is from the later twin's index to the earlier's.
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
        let reachable = results.first().map(|first| first.graph.reachable(results)).unwrap_or_default();
        let places: HashMap<Id, Id> = reachable.iter().enumerate().map(|(place, &(id, _))| (id, place)).collect();
        let mut first_twins = HashMap::new();
        let mut twins = HashMap::new();
        let mut nodes = Vec::with_capacity(reachable.len());
        for (place, &(_, node)) in reachable.iter().enumerate() {
            let Node::Apply(op, operands) = node else {
                nodes.push(node);
                continue;
            };
            if let Op::Sin | Op::Cos | Op::Sinh | Op::Cosh = op {
                let is_circular = matches!(op, Op::Sin | Op::Cos);
                if let Some(first) = first_twins.insert((is_circular, operands[0]), place) {
                    twins.insert(place, first);
                }
            }
            nodes.push(Node::Apply(op, operands.map(|id| places[&id])));
        }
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
                    if let Some(at) = twin {
                        spare.swap_remove(at).1
                    } else {
                        let (value, other) = wanted_and_twin(op, &values[a], bits);
                        spare.push((place, other));
                        value
                    }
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

/// One operation in the number type `T`. Here a truth is any number but zero.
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
        Op::Sin | Op::Cos | Op::Sinh | Op::Cosh => unreachable!("{op:?} is computed with its twin"),
        lowered_ops!() => unreachable!("{op:?} appears only in machine code"),
    }
}
