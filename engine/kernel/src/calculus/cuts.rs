//! Finds the discontinuities of a graph: branch cuts, floors and conditions.

use super::walk::{Operation, walk};
use crate::graph::{Op, Real, lowered_ops};

/// Whether any of `results` can jump when the columns move only a little.
pub fn can_cross_cut(results: &[Real]) -> bool {
    let can_jump = |operation: Operation<bool>| has_cut(operation.op) || operation.derived.contains(&true);
    walk(results, |_| false, can_jump).contains(&true)
}

fn has_cut(op: Op) -> bool {
    match op {
        Op::Select | Op::Atan2 | Op::Floor => true,
        // A truth reaches a number only through a select.
        Op::Compare(_) | Op::Not | Op::And | Op::Or => false,
        // A fold is continuous.
        Op::Abs | Op::Min | Op::Max => false,
        Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Neg | Op::Sqrt => false,
        Op::Exp | Op::Log | Op::Sin | Op::Cos | Op::Sinh | Op::Cosh => false,
        lowered_ops!() => unreachable!("{op:?} appears only in machine code"),
    }
}
