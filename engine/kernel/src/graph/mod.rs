//! The IR: real arithmetic as an expression graph that shares and simplifies its nodes as they are added.

mod complex;
mod dag;
mod op;
mod real;
mod rewrite;
mod simplify;

pub use complex::Complex;
pub use dag::{Graph, Real};
pub(crate) use dag::{Id, Node};
pub(crate) use op::{Comparison, Op, lowered_ops};
pub use real::Mask;
