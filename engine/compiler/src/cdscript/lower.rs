//! Lowers a cdScript to a program, by running it on symbols. A step is one pass through the body of a loop.
//!
//! Most scripts end in their only loop. In any other, a variable says which loop the orbit is
//! waiting at, and a step takes it from there to the next.

use super::realness::Realness;
use super::syntax::{C, Command, Condition, Connective, Script, Z};
use crate::program::{Builder, Id};
use crate::{Block, Diagnostic, Operator, Program};

/// Bounds the time that writing out `repeat` can take, even where it adds no nodes.
const MAX_COMMANDS: usize = 100_000;
/// Inlining this many nodes counts as one more command.
const NODES_PER_COMMAND: usize = 8;

pub(super) fn lower(
    script: &Script,
    min_radius: f64,
    epsilon: f64,
    longest_cycle: usize,
) -> Result<Program, Diagnostic> {
    let mut builder = Builder::default();
    let mut inputs = builder.inputs();
    let zero = builder.integer(0);
    let one = builder.integer(1);
    if !script.mentions_c {
        inputs.is_dynamical = one;
    }
    let mut values = vec![zero; script.variables + 1];
    let seed = builder.select(inputs.is_dynamical, inputs.pixel, zero);
    values[Z] = seed;
    values[script.orbit] = seed;
    values[C] = inputs.c;
    let mut lowering = Lowering {
        builder,
        values,
        is_running: one,
        waiting_at: zero,
        loops: 0,
        commands_run: 0,
        passes: Vec::new(),
        history: Vec::new(),
        is_dynamical: inputs.is_dynamical,
        realness: Realness::of(script),
        min_radius,
        epsilon,
    };
    // A program's first variable is its `z`, so the orbit's variable changes places with the script's `z`.
    let place = |index: usize| {
        if index == Z {
            script.orbit
        } else if index == script.orbit {
            Z
        } else {
            index
        }
    };
    // One more variable holds the loop that the orbit waits at. All are kept for each step of the longest cycle.
    let count = script.variables + 1;
    let mut steps_ago = |back| (0..count).map(|index| lowering.builder.variable(back * count + place(index))).collect();
    let history: Vec<Vec<Id>> = (0..=longest_cycle).map(&mut steps_ago).collect();
    lowering.history = history[1..longest_cycle].to_vec();

    let Outputs { start, next, stop } = match script.commands.split_last() {
        Some((Command::Loop { body, until }, before)) if !has_loop(before) && !has_loop(body) => {
            lowering.single_loop(before, body, until, &history)?
        }
        _ => lowering.state_machine(&script.commands, &history[0])?,
    };
    let in_order = |values: &Vec<Id>| (0..count).map(|at| values[place(at)]).collect::<Vec<_>>();
    let next: Vec<Id> = [&next].into_iter().chain(&history[..longest_cycle]).flat_map(in_order).collect();
    Ok(lowering.builder.program(&in_order(&start).repeat(history.len()), &next, Some(stop)).0)
}

fn has_loop(commands: &[Command]) -> bool {
    commands.iter().any(|command| match command {
        Command::Set(..) => false,
        Command::Loop { .. } => true,
        Command::Block(body) | Command::Repeat(_, body) => has_loop(body),
        Command::If { branches, .. } => branches.iter().any(|branch| has_loop(branch)),
    })
}

/// The values of a program's three blocks, with the variables in the script's order.
struct Outputs {
    start: Vec<Id>,
    next: Vec<Id>,
    stop: Id,
}

struct Lowering {
    builder: Builder,
    /// Each variable's value, and then the number of the loop that the next step goes into, or 0.
    values: Vec<Id>,
    /// Whether the pixel has reached the present command.
    is_running: Id,
    /// The number of the loop that this step goes into.
    waiting_at: Id,
    /// The loops met so far, which are numbered from 1.
    loops: i64,
    /// The work done so far, to hold against `MAX_COMMANDS`.
    commands_run: usize,
    /// What `stops` compares with: the values as this pass of the loop began, and as those before it did.
    passes: Vec<Vec<Id>>,
    /// The values as each earlier step began, as far back as a cycle is looked for.
    history: Vec<Vec<Id>>,
    is_dynamical: Id,
    realness: Realness,
    min_radius: f64,
    epsilon: f64,
}

impl Lowering {
    /// Lowers a script that ends in its only loop. `history` has the variables now, and then at each earlier step.
    fn single_loop(
        &mut self,
        before: &[Command],
        body: &[Command],
        until: &Condition,
        history: &[Vec<Id>],
    ) -> Result<Outputs, Diagnostic> {
        let state = &history[0];
        self.commands(before)?;
        let start = std::mem::replace(&mut self.values, state.clone());
        self.passes = history[..history.len() - 1].to_vec();
        self.commands(body)?;
        let next = std::mem::replace(&mut self.values, state.clone());
        // A variable that the loop leaves alone was the same a step ago.
        let settled = |earlier: &Vec<Id>| {
            (0..state.len()).map(|at| if next[at] == state[at] { state[at] } else { earlier[at] }).collect()
        };
        self.passes = history[1..].iter().map(settled).collect();
        Ok(Outputs { start, next, stop: self.condition(until) })
    }

    /// Lowers any script. The start runs as far as the first loop, and a step resumes at the loop that `state` names.
    fn state_machine(&mut self, commands: &[Command], state: &[Id]) -> Result<Outputs, Diagnostic> {
        let zero = self.builder.integer(0);
        let wait = state.len() - 1;
        self.commands(commands)?;
        let start = std::mem::replace(&mut self.values, state.to_vec());
        self.is_running = zero;
        self.waiting_at = state[wait];
        self.loops = 0;
        self.values[wait] = zero;
        self.commands(commands)?;
        Ok(Outputs { start, next: self.values.clone(), stop: self.builder.not(state[wait]) })
    }

    fn commands(&mut self, commands: &[Command]) -> Result<(), Diagnostic> {
        commands.iter().try_for_each(|command| self.command(command))
    }

    fn command(&mut self, command: &Command) -> Result<(), Diagnostic> {
        self.commands_run += 1;
        if self.commands_run > MAX_COMMANDS || self.builder.has_too_many_nodes() {
            let most = Builder::MAX_NODES;
            return Err(Diagnostic::new(format!(
                "with `repeat` written out, the script has more than {most} operations"
            )));
        }
        match command {
            Command::Set(variable, value) => {
                let value = self.value(value);
                self.assign(*variable, self.is_running, value);
            }
            Command::Block(body) => self.commands(body)?,
            Command::Repeat(count, body) => (0..*count).try_for_each(|_| self.commands(body))?,
            Command::If { condition, branches } => self.branch(condition, branches)?,
            Command::Loop { body, until } => self.pass(body, until)?,
        }
        Ok(())
    }

    fn branch(&mut self, condition: &Condition, branches: &[Vec<Command>; 2]) -> Result<(), Diagnostic> {
        let holds = self.condition(condition);
        let fails = self.builder.not(holds);
        let [then, otherwise] = branches;
        // A loop can keep a pixel waiting in one branch, so each branch runs only for its own pixels.
        if has_loop(then) || has_loop(otherwise) {
            let was_running = self.is_running;
            self.is_running = self.builder.and(was_running, holds);
            self.commands(then)?;
            let finished_then = self.is_running;
            self.is_running = self.builder.and(was_running, fails);
            self.commands(otherwise)?;
            self.is_running = self.builder.or(finished_then, self.is_running);
            return Ok(());
        }
        let before = self.values.clone();
        self.commands(then)?;
        let after_then = std::mem::replace(&mut self.values, before);
        self.commands(otherwise)?;
        for (variable, value) in after_then.into_iter().enumerate() {
            self.assign(variable, holds, value);
        }
        Ok(())
    }

    /// Pixels that come to a loop wait there for the next step. Those that were waiting go through it once.
    fn pass(&mut self, body: &[Command], until: &Condition) -> Result<(), Diagnostic> {
        self.loops += 1;
        let number = self.builder.integer(self.loops);
        let wait = self.values.len() - 1;
        self.assign(wait, self.is_running, number);
        self.is_running = self.builder.binary(Operator::Equal, self.waiting_at, number);
        let mut passes = vec![self.values.clone()];
        for earlier in &self.history {
            let was_here = self.builder.binary(Operator::Equal, earlier[wait], number);
            let pairs = earlier.iter().zip(&self.values);
            passes.push(pairs.map(|(&then, &now)| self.builder.select(was_here, then, now)).collect());
        }
        let outer = std::mem::replace(&mut self.passes, passes);
        self.commands(body)?;
        let is_over = self.condition(until);
        let goes_on = self.builder.not(is_over);
        let goes_on = self.builder.and(self.is_running, goes_on);
        let is_over = self.builder.and(self.is_running, is_over);
        self.assign(wait, goes_on, number);
        self.is_running = is_over;
        self.passes = outer;
        Ok(())
    }

    fn assign(&mut self, variable: usize, only_if: Id, value: Id) {
        self.values[variable] = self.builder.select(only_if, value, self.values[variable]);
    }

    fn value(&mut self, block: &Block) -> Id {
        self.commands_run += block.length() / NODES_PER_COMMAND;
        self.builder.inline(block, &self.values)[0]
    }

    fn condition(&mut self, condition: &Condition) -> Id {
        match condition {
            Condition::IsDynamical => self.is_dynamical,
            Condition::Escapes(value) => {
                let value = self.value(value);
                self.builder.escapes(value)
            }
            Condition::Vanishes(value) => {
                let value = self.value(value);
                self.builder.is_within(value, self.min_radius)
            }
            Condition::Stops(value) => {
                let now = self.value(value);
                let before: Vec<Id> = self.passes.iter().map(|pass| self.builder.inline(value, pass)[0]).collect();
                self.commands_run += before.len() * value.length() / NODES_PER_COMMAND;
                self.builder.is_near_any(now, &before, self.epsilon)
            }
            Condition::Compare(sign, sides) => self.compare(*sign, sides),
            Condition::Join(connective, parts) => {
                let truths: Vec<Id> = parts.iter().map(|part| self.condition(part)).collect();
                let join = |left, right| match connective {
                    Connective::And => self.builder.and(left, right),
                    Connective::Or => self.builder.or(left, right),
                    Connective::Xor => {
                        let opposite = self.builder.not(right);
                        self.builder.select(left, opposite, right)
                    }
                };
                truths.into_iter().reduce(join).expect("a join has parts")
            }
        }
    }

    fn compare(&mut self, sign: char, sides: &[Block; 2]) -> Id {
        let mut left = self.value(&sides[0]);
        let mut right = self.value(&sides[1]);
        if sign == '=' {
            return self.builder.are_near(left, right, self.epsilon);
        }
        if !sides.iter().all(|side| self.realness.holds_for(side)) {
            left = self.builder.norm(left);
            right = self.builder.norm(right);
        }
        if matches!(sign, '>' | '≥') {
            std::mem::swap(&mut left, &mut right);
        }
        let operator = if matches!(sign, '<' | '>') { Operator::Less } else { Operator::LessOrEqual };
        self.builder.binary(operator, left, right)
    }
}
