//! Finds the values that are certain to be real. Those compare by their signs too, and others by modulus.

use super::syntax::{C, Command, Script, Z};
use crate::{Arithmetic, Block, Constant, Exact, Function, Inputs, Operator};

/// For each variable, whether it is only ever given real values.
pub(super) struct Realness(Vec<bool>);

impl Realness {
    pub(super) fn of(script: &Script) -> Self {
        let mut realness = Self((0..script.variables).map(|index| ![Z, C, script.orbit].contains(&index)).collect());
        while realness.rule_out(&script.commands) {}
        realness
    }

    pub(super) fn holds_for(&self, value: &Block) -> bool {
        value.evaluate(self, &Inputs::all(false), &self.0)[0]
    }

    /// Marks the variables that `commands` may give a complex value, and says whether any was not marked before.
    fn rule_out(&mut self, commands: &[Command]) -> bool {
        let mut has_changed = false;
        for command in commands {
            has_changed |= match command {
                Command::Set(variable, value) => {
                    let turns_complex = self.0[*variable] && !self.holds_for(value);
                    if turns_complex {
                        self.0[*variable] = false;
                    }
                    turns_complex
                }
                Command::If { branches: [then, otherwise], .. } => self.rule_out(then) | self.rule_out(otherwise),
                Command::Block(body) | Command::Repeat(_, body) | Command::Loop { body, .. } => self.rule_out(body),
            };
        }
        has_changed
    }
}

impl Arithmetic for Realness {
    type Value = bool;

    fn constant(&self, constant: &Constant) -> bool {
        match constant.exact {
            Exact::Decimal(_) | Exact::Pi => true,
            Exact::I => false,
        }
    }

    fn negate(&self, operand: &bool) -> bool {
        *operand
    }

    fn binary(&self, operator: Operator, left: &bool, right: &bool) -> bool {
        use Operator::{Add, Divide, Equal, Less, LessOrEqual, Multiply, Power, Subtract};
        match operator {
            Add | Subtract | Multiply | Divide | Less | LessOrEqual | Equal => *left && *right,
            Power => false,
        }
    }

    fn call(&self, function: Function, argument: &bool) -> bool {
        function.gives_real(*argument)
    }

    fn select(&self, _: &bool, then: &bool, otherwise: &bool) -> bool {
        *then && *otherwise
    }
}
