//! Derives, from a graph, how its results change when its columns do.
//!
//! The rules are for real operations, so every complex function gets them by being lowered.

mod bounds;
mod derivative;
mod difference;

use std::collections::HashMap;

pub use bounds::Bounds;
pub use derivative::derivatives;

use crate::graph::{Id, Node, Op};
use crate::{Graph, Real};

/// The values at a reference point that derived graphs need. The caller computes them in high
/// precision, and streams them in the order of [`Self::list`].
pub struct ReferenceValues<'g, 'd> {
    derived: &'d Graph,
    list: Vec<Real<'g>>,
    places: HashMap<Id, usize>,
}

impl<'g, 'd> ReferenceValues<'g, 'd> {
    pub fn new(derived: &'d Graph) -> Self {
        Self { derived, list: Vec::new(), places: HashMap::new() }
    }

    pub fn list(&self) -> &[Real<'g>] {
        &self.list
    }

    /// What `value` is at the reference point.
    pub fn of(&mut self, value: Real<'g>) -> Real<'d> {
        match value.node() {
            Node::Constant(bits) => self.derived.bits(bits),
            Node::Apply(Op::Neg, [inner, ..]) => -self.of(value.graph.real(inner)),
            _ => self.derived.streamed(*self.places.entry(value.id).or_insert_with(|| {
                self.list.push(value);
                self.list.len() - 1
            })),
        }
    }

    /// The derivatives of `results` with respect to a column, at the reference point.
    pub fn slopes(&mut self, results: &[Real<'g>], column: usize) -> Vec<Real<'d>> {
        let derived = self.derived;
        derivative::derive(results, |index| derived.constant(f64::from(index == column)), |value| self.of(value))
    }
}

/// An operation of the graph that is being derived from, with what was derived for its operands.
struct Site<'g, T> {
    op: Op,
    value: Real<'g>,
    /// Those past the operation's arity repeat the first.
    operands: [Real<'g>; 3],
    derived: [T; 3],
}

/// Derives something for every node that `results` need, operands first. `leaf` is told the
/// column, if the leaf is one.
fn walk<'g, T: Copy>(
    results: &[Real<'g>],
    leaf: impl Fn(Option<usize>) -> T,
    mut operation: impl FnMut(Site<'g, T>) -> T,
) -> Vec<T> {
    let Some(graph) = results.first().map(|first| first.graph) else { return Vec::new() };
    let mut derived: HashMap<Id, T> = HashMap::new();
    for (id, node) in graph.cone(results) {
        let value = match node {
            Node::Apply(op, ids) => {
                let operands = ids.map(|id| graph.real(id));
                operation(Site { op, value: graph.real(id), operands, derived: ids.map(|id| derived[&id]) })
            }
            Node::Column(index) => leaf(Some(index)),
            _ => leaf(None),
        };
        derived.insert(id, value);
    }
    results.iter().map(|result| derived[&result.id]).collect()
}

/// Whether any of `results` can leap when the columns move only a little.
pub fn can_cross_cut(results: &[Real]) -> bool {
    let leaps =
        |site: Site<bool>| matches!(site.op, Op::Select | Op::Atan2 | Op::Floor) || site.derived.contains(&true);
    walk(results, |_| false, leaps).contains(&true)
}
