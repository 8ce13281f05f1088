//! Runs a script on symbols. A step of the program is one pass through the body of a loop.
//!
//! Most scripts end in their only loop. In any other, a variable says which loop the orbit is
//! waiting at, and a step takes it from there to the next.

use super::realness::Realness;
use super::syntax::{C, Command, Condition, Script, Z};
use crate::program::{Builder, Id};
use crate::{Block, Diagnostic, Operator, Program};

const MAX_COMMANDS: usize = 100_000;

pub(super) fn lower(
    script: &Script,
    min_radius: f64,
    epsilon: f64,
    longest_cycle: usize,
) -> Result<Program, Diagnostic> {
    let mut builder = Builder::default();
    let (mut inputs, zero, one) = (builder.inputs(), builder.integer(0), builder.integer(1));
    if !script.mentions_c {
        inputs.is_dynamical = one;
    }
    let mut values = vec![zero; script.variables + 1];
    let seed = builder.select(inputs.is_dynamical, inputs.pixel, zero);
    (values[Z], values[script.orbit], values[C]) = (seed, seed, inputs.c);
    let mut run = Run {
        builder,
        values,
        is_running: one,
        waiting_at: zero,
        loops: 0,
        commands: 0,
        passes: Vec::new(),
        history: Vec::new(),
        is_dynamical: inputs.is_dynamical,
        realness: Realness::of(script),
        min_radius,
        epsilon,
    };
    // The orbit's variable comes first, and the last holds the loop that it waits at.
    let place = |index: usize| {
        if index == Z {
            script.orbit
        } else if index == script.orbit {
            Z
        } else {
            index
        }
    };
    let count = script.variables + 1;
    let mut steps_ago = |back| (0..count).map(|index| run.builder.variable(back * count + place(index))).collect();
    let history: Vec<Vec<Id>> = (0..=longest_cycle).map(&mut steps_ago).collect();
    let state = history[0].clone();
    run.history = history[1..longest_cycle].to_vec();

    let (start, next, stop);
    match script.commands.split_last() {
        Some((Command::Loop { body, until }, before)) if !has_loop(before) && !has_loop(body) => {
            run.commands(before)?;
            start = std::mem::replace(&mut run.values, state.clone());
            run.passes = history[..longest_cycle].to_vec();
            run.commands(body)?;
            next = std::mem::replace(&mut run.values, state.clone());
            // A variable that the loop leaves alone was the same a step ago.
            let settled = |earlier: &Vec<Id>| {
                (0..count).map(|at| if next[at] == state[at] { state[at] } else { earlier[at] }).collect()
            };
            run.passes = history[1..].iter().map(settled).collect();
            stop = run.condition(until);
        }
        _ => {
            run.commands(&script.commands)?;
            start = std::mem::replace(&mut run.values, state.clone());
            (run.is_running, run.waiting_at, run.loops, run.values[count - 1]) = (zero, state[count - 1], 0, zero);
            run.commands(&script.commands)?;
            next = run.values;
            stop = run.builder.not(state[count - 1]);
        }
    }
    let in_order = |values: &Vec<Id>| (0..count).map(|at| values[place(at)]).collect::<Vec<_>>();
    let next: Vec<Id> = [&next].into_iter().chain(&history[..longest_cycle]).flat_map(in_order).collect();
    Ok(run.builder.program(&in_order(&start).repeat(history.len()), &next, Some(stop)).0)
}

fn has_loop(commands: &[Command]) -> bool {
    commands.iter().any(|command| match command {
        Command::Set(..) => false,
        Command::Loop { .. } => true,
        Command::Block(body) | Command::Repeat(_, body) => has_loop(body),
        Command::If { branches, .. } => branches.iter().any(|branch| has_loop(branch)),
    })
}

struct Run {
    builder: Builder,
    /// Each variable's, and then the number of the loop that the next step goes into, or 0.
    values: Vec<Id>,
    /// Whether the pixel has reached the present command.
    is_running: Id,
    /// The number of the loop that this step goes into.
    waiting_at: Id,
    loops: i64,
    commands: usize,
    /// What `stops` compares with: the values as this pass of the loop began, and as those before it did.
    passes: Vec<Vec<Id>>,
    /// The values as each earlier step began, as far back as a cycle is looked for.
    history: Vec<Vec<Id>>,
    is_dynamical: Id,
    realness: Realness,
    min_radius: f64,
    epsilon: f64,
}

impl Run {
    fn commands(&mut self, commands: &[Command]) -> Result<(), Diagnostic> {
        commands.iter().try_for_each(|command| self.command(command))
    }

    fn command(&mut self, command: &Command) -> Result<(), Diagnostic> {
        self.commands += 1;
        if self.commands > MAX_COMMANDS || self.builder.is_overfull() {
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
        let (holds, was_running) = (self.condition(condition), self.is_running);
        let (fails, before) = (self.builder.not(holds), self.values.clone());
        if branches.iter().any(|branch| has_loop(branch)) {
            let mut ends = [holds, fails];
            for (branch, taken) in branches.iter().zip(&mut ends) {
                self.is_running = self.builder.and(was_running, *taken);
                self.commands(branch)?;
                *taken = self.is_running;
            }
            self.is_running = self.builder.or(ends[0], ends[1]);
            return Ok(());
        }
        self.commands(&branches[0])?;
        let then = std::mem::replace(&mut self.values, before);
        self.commands(&branches[1])?;
        then.into_iter().enumerate().for_each(|(variable, value)| self.assign(variable, holds, value));
        Ok(())
    }

    /// Pixels that come to a loop wait there for the next step. Those that were waiting go through it once.
    fn pass(&mut self, body: &[Command], until: &Condition) -> Result<(), Diagnostic> {
        self.loops += 1;
        let (number, wait) = (self.builder.integer(self.loops), self.values.len() - 1);
        self.assign(wait, self.is_running, number);
        self.is_running = self.builder.binary(Operator::Equal, self.waiting_at, number);
        let mut passes = vec![self.values.clone()];
        for earlier in &self.history {
            let was_here = self.builder.binary(Operator::Equal, earlier[wait], number);
            passes.push(
                earlier
                    .iter()
                    .zip(&self.values)
                    .map(|(&then, &now)| self.builder.select(was_here, then, now))
                    .collect(),
            );
        }
        let outer = std::mem::replace(&mut self.passes, passes);
        self.commands(body)?;
        let is_over = self.condition(until);
        let goes_on = self.builder.not(is_over);
        let [goes_on, is_over] = [goes_on, is_over].map(|verdict| self.builder.and(self.is_running, verdict));
        self.assign(wait, goes_on, number);
        (self.is_running, self.passes) = (is_over, outer);
        Ok(())
    }

    fn assign(&mut self, variable: usize, only_if: Id, value: Id) {
        self.values[variable] = self.builder.select(only_if, value, self.values[variable]);
    }

    fn value(&mut self, block: &Block) -> Id {
        self.commands += block.length() / 8;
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
                self.builder.is_shorter(value, self.min_radius)
            }
            Condition::Stops(value) => {
                let now = self.value(value);
                let before: Vec<Id> = self.passes.iter().map(|pass| self.builder.inline(value, pass)[0]).collect();
                self.commands += before.len() * value.length() / 8;
                self.builder.is_near_any(now, &before, self.epsilon)
            }
            Condition::Compare(sign, sides) => self.compare(*sign, sides),
            Condition::Join(word, parts) => {
                let truths: Vec<Id> = parts.iter().map(|part| self.condition(part)).collect();
                let join = |left, right| match *word {
                    "and" => self.builder.and(left, right),
                    "or" => self.builder.or(left, right),
                    _ => {
                        let opposite = self.builder.not(right);
                        self.builder.select(left, opposite, right)
                    }
                };
                truths.into_iter().reduce(join).expect("a join has parts")
            }
        }
    }

    fn compare(&mut self, sign: char, sides: &[Block; 2]) -> Id {
        let mut values = sides.each_ref().map(|side| self.value(side));
        if sign == '=' {
            return self.builder.are_near(values[0], values[1], self.epsilon);
        } else if !sides.iter().all(|side| self.realness.holds_for(side)) {
            values = values.map(|value| self.builder.norm(value));
        }
        if matches!(sign, '>' | '≥') {
            values.reverse();
        }
        self.builder.binary(
            if matches!(sign, '<' | '>') { Operator::Less } else { Operator::LessOrEqual },
            values[0],
            values[1],
        )
    }
}
