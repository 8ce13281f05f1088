//! Simplification: constant folding, and the identities applied to each node as it is added.
//!
//! The identities treat numbers as finite and zero as unsigned. That is what lets a complex number with a
//! zero imaginary part cost no more than a real one.

use super::dag::{Graph, Node, Real};
use super::op::{Comparison, Op};

/// The simplest node for `op` of `operands`.
pub(super) fn apply<'g>(op: Op, operands: &[Real<'g>]) -> Real<'g> {
    let graph = operands[0].graph;
    let mut a = operands[0];
    let mut b = operands.get(1).copied().unwrap_or(a);
    let c = operands.get(2).copied().unwrap_or(a);
    if let (Some(a), Some(b), Some(c)) = (a.known(), b.known(), c.known()) {
        let value = op.evaluate(a, b, c);
        if !graph.is_exact || folds_exactly(op, [a, b, c], value) {
            return graph.constant(value);
        }
    }
    // One order for both spellings, with any constant second.
    if op.commutes() && (a.known().is_some(), a.id) > (b.known().is_some(), b.id) {
        (a, b) = (b, a);
    }
    identity(op, a, b, c).unwrap_or_else(|| {
        let mut ids = [a.id, b.id, c.id];
        ids[op.arity()..].fill(a.id);
        graph.insert(Node::Apply(op, ids))
    })
}

/// Whether `value`, which `op` gave in `f64`, is also its result in any higher precision.
fn folds_exactly(op: Op, [a, b, c]: [f64; 3], value: f64) -> bool {
    let never_rounds = matches!(op, Op::Compare(_) | Op::Not | Op::And | Op::Or | Op::Select | Op::Neg | Op::Abs);
    let has_underflowed = op == Op::Exp && value == 0.0;
    never_rounds || ([a, b, c, value].into_iter().all(Graph::is_short) && !has_underflowed)
}

/// A simpler node that equals `op` of the operands, if an identity gives one.
fn identity<'g>(op: Op, a: Real<'g>, b: Real<'g>, c: Real<'g>) -> Option<Real<'g>> {
    let bits = |value: Real| value.known().map(f64::to_bits);
    Some(match (op, negated(a), negated(b)) {
        (Op::Add | Op::Sub, ..) if b.is_zero() => a,
        (Op::Sub, ..) if a.is_zero() => -b,
        (Op::Mul, ..) if b.is_zero() => b,
        (Op::Div, ..) if a.is_zero() => a,
        (Op::Mul | Op::Div, ..) if b.known() == Some(1.0) => a,
        (Op::Mul | Op::Div, ..) if b.known() == Some(-1.0) => -a,
        (Op::Div, ..) if b.known().is_some_and(is_power_of_two) => a * (1.0 / b.known()?),

        // Signs move outward until a sum absorbs them.
        (Op::Neg, Some(a), _) => a,
        (Op::Add, _, Some(b)) => a - b,
        (Op::Add, Some(a), _) => b - a,
        (Op::Sub, _, Some(b)) => a + b,
        (Op::Sub, Some(a), _) => -(a + b),
        (Op::Mul | Op::Div, Some(a), _) => -a.binary(op, b),
        (Op::Mul | Op::Div, _, Some(b)) => -a.binary(op, b),
        (Op::Abs | Op::Cos | Op::Cosh, Some(a), _) => a.unary(op),
        (Op::Sin | Op::Sinh, Some(a), _) => -a.unary(op),
        (Op::Mul, ..) if a == b => {
            let [inner, ..] = operands_of(a, Op::Abs)?;
            inner * inner
        }

        (Op::Not, ..) => match a.node() {
            Node::Apply(Op::Compare(comparison), [x, y, _]) => {
                a.graph.real(x).binary(Op::Compare(comparison.negated()), a.graph.real(y))
            }
            _ => operands_of(a, Op::Not)?[0],
        },
        (Op::And, ..) if bits(b) == Some(u64::MAX) => a,
        (Op::And, ..) if bits(b) == Some(0) => b,
        (Op::Or, ..) if bits(b) == Some(0) => a,
        (Op::Select, ..) if b == c || bits(a) == Some(u64::MAX) => b,
        (Op::Select, ..) if bits(a) == Some(0) => c,
        // A truth that was turned into a number, and is now being turned back.
        (Op::Compare(Comparison::Equal), ..) => {
            let [condition, then, otherwise] = operands_of(a, Op::Select)?;
            match (then.known()? == b.known()?, otherwise.known()? == b.known()?) {
                (true, false) => condition,
                (false, true) => condition.unary(Op::Not),
                _ => return None,
            }
        }
        _ => return None,
    })
}

/// The operands of `value`, if it is the `wanted` operation.
fn operands_of(value: Real<'_>, wanted: Op) -> Option<[Real<'_>; 3]> {
    match value.node() {
        Node::Apply(op, operands) if op == wanted => Some(operands.map(|id| value.graph.real(id))),
        _ => None,
    }
}

/// The `x` of a value that is `−x`.
fn negated(value: Real<'_>) -> Option<Real<'_>> {
    operands_of(value, Op::Neg).map(|[inner, ..]| inner)
}

fn is_power_of_two(value: f64) -> bool {
    const SIGN_AND_EXPONENT_BITS: u32 = 12;
    value.is_normal() && value.to_bits() << SIGN_AND_EXPONENT_BITS == 0
}
