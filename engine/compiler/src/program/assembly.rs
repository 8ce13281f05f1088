//! Moves work between a [`Builder`] and finished blocks.

use std::cell::RefCell;

use super::{Arithmetic, Block, Builder, Constant, Id, Inputs, Node, Operator, Program};
use crate::Function;

impl Builder {
    /// The program that gives each variable its `start`, and then its `next` until `stop` holds,
    /// or else until `z` escapes. It drops the variables that make no difference, and lists those that it keeps.
    pub(crate) fn program(&mut self, start: &[Id], next: &[Id], stop: Option<Id>) -> (Program, Vec<usize>) {
        let z = self.variable(0);
        let escaped = self.escapes(z);
        let stop = stop.unwrap_or(escaped);

        // A variable that never changes is replaced by its value, which a kernel computes once.
        let mut values: Vec<Id> = (0..start.len()).map(|index| self.variable(index)).collect();
        (1..start.len())
            .for_each(|index| values[index] = if next[index] == values[index] { start[index] } else { values[index] });
        let mut next = self.inline(&self.block(&[next, &[stop]].concat()), &values);
        let stop = next.pop().expect("the stop condition is the last output");

        let mut kept = vec![0];
        let mut pending = vec![stop, next[0]];
        while let Some(value) = pending.pop() {
            for variable in self.block(&[value]).variables() {
                if !kept.contains(&variable) {
                    kept.push(variable);
                    pending.push(next[variable]);
                }
            }
        }
        let [start, next] = [start, &next].map(|all| kept.iter().map(|&variable| all[variable]).collect::<Vec<_>>());
        let has_own_stop = stop != escaped;
        let [start, step, stop] = [&start[..], &next, &[stop]].map(|outputs| self.block(outputs).renumbered(&kept));
        (Program { start, step, stop, has_own_stop }, kept)
    }

    /// The part of the builder that `outputs` need.
    pub(crate) fn block(&self, outputs: &[Id]) -> Block {
        let mut nodes = self.nodes.clone();
        let mut needed = vec![false; nodes.len()];
        outputs.iter().for_each(|&output| needed[output] = true);
        for id in (0..nodes.len()).rev() {
            if needed[id] {
                nodes[id].operands_mut().iter().for_each(|&operand| needed[operand] = true);
            }
        }
        let mut new_ids = vec![0; nodes.len()];
        let mut kept = Vec::new();
        for (id, mut node) in nodes.into_iter().enumerate().filter(|&(id, _)| needed[id]) {
            node.operands_mut().iter_mut().for_each(|operand| *operand = new_ids[*operand]);
            new_ids[id] = kept.len();
            kept.push(node);
        }
        Block { nodes: kept, outputs: outputs.iter().map(|&output| new_ids[output]).collect() }
    }

    /// Adds a block's work, with `variables` in the places of its own.
    pub(crate) fn inline(&mut self, block: &Block, variables: &[Id]) -> Vec<Id> {
        let inputs = self.inputs();
        self.inline_with(block, &inputs, variables)
    }

    pub(crate) fn inline_with(&mut self, block: &Block, inputs: &Inputs<Id>, variables: &[Id]) -> Vec<Id> {
        block.evaluate(&Recording(RefCell::new(self)), inputs, variables)
    }
}

impl Block {
    /// With each of `variables` numbered by its place there.
    fn renumbered(mut self, variables: &[usize]) -> Self {
        for node in &mut self.nodes {
            if let Node::Variable(index) = node {
                *index = variables.iter().position(|variable| variable == index).unwrap_or(*index);
            }
        }
        self
    }
}

/// The arithmetic whose operations add themselves to a builder.
pub(crate) struct Recording<'b>(pub(crate) RefCell<&'b mut Builder>);

impl Arithmetic for Recording<'_> {
    type Value = Id;

    fn constant(&self, constant: &Constant) -> Id {
        self.0.borrow_mut().add(Node::Constant(constant.clone()))
    }

    fn negate(&self, &operand: &Id) -> Id {
        self.0.borrow_mut().negate(operand)
    }

    fn binary(&self, operator: Operator, &left: &Id, &right: &Id) -> Id {
        self.0.borrow_mut().binary(operator, left, right)
    }

    fn call(&self, function: Function, &argument: &Id) -> Id {
        self.0.borrow_mut().call(function, argument)
    }

    fn select(&self, &condition: &Id, &then: &Id, &otherwise: &Id) -> Id {
        self.0.borrow_mut().select(condition, then, otherwise)
    }
}
