//! Parses a cdScript into a syntax tree.
//!
//! ```text
//! command   = "set" name "to" sum | ("par" | "dyn") command | ("block" | ":") {command} "end"
//!           | "if" condition "then" command ["else" command] | "repeat" number "times" command
//!           | "iterate" sum ["on" name] ["until" condition] | "do" {command} "until" condition
//! condition = test {("and" | "xor" | "or") test}, which bind in that order
//! test      = sum ("escapes" | "vanishes" | "stops" | comparison sum) | "(" condition ")"
//! ```
//!
//! Full stops may follow any command, and are never needed.

use crate::expression::{Dialect, Parser, Token, TokenKind, tokens};
use crate::program::Builder;
use crate::{Block, Diagnostic, Function, did_you_mean};

/// The indices of the variables `z` and `c`.
pub(super) const Z: usize = 0;
pub(super) const C: usize = 1;
const MAX_VARIABLES: usize = 64;
const COMMANDS: [&str; 8] = ["set", "iterate", "do", "repeat", "if", "par", "dyn", "block"];

pub(super) struct Script {
    pub(super) commands: Vec<Command>,
    /// The number of variables.
    pub(super) variables: usize,
    /// The variable that the last `iterate` is on.
    pub(super) orbit: usize,
    pub(super) mentions_c: bool,
    pub(super) has_loop: bool,
    pub(super) has_stops: bool,
}

pub(super) enum Command {
    Set(usize, Block),
    Block(Vec<Command>),
    If { condition: Condition, branches: [Vec<Command>; 2] },
    Repeat(u64, Vec<Command>),
    Loop { body: Vec<Command>, until: Condition },
}

pub(super) enum Condition {
    IsDynamical,
    Escapes(Block),
    Vanishes(Block),
    Stops(Block),
    /// A comparison by one of `< > ≤ ≥ =`.
    Compare(char, [Block; 2]),
    /// Two or more conditions, joined by one connective.
    Join(Connective, Vec<Condition>),
}

#[derive(Clone, Copy)]
pub(super) enum Connective {
    And,
    Xor,
    Or,
}

type Parsed<T> = Result<T, Diagnostic>;

pub(super) fn parse(source: &str) -> Parsed<Script> {
    let tokens = tokens(source, Dialect::CdScript)?;
    let parser = Parser::new(source, &tokens, Dialect::CdScript, variable_names(source, &tokens)?);
    let mut reader = CommandParser { parser, orbit: Z, open_loops: 0, has_loop: false, has_stops: false };
    let commands = reader.commands(TokenKind::End)?;
    if commands.is_empty() {
        return Err(reader.error_here("the script is empty; try `iterate z^2 + c until z escapes.`"));
    }
    let mentions_c = tokens.iter().any(|token| token.kind == TokenKind::Name("c".into()));
    let CommandParser { parser, orbit, has_loop, has_stops, .. } = reader;
    Ok(Script { commands, variables: parser.variables.len(), orbit, mentions_c, has_loop, has_stops })
}

/// The names of the variables. Whatever is set anywhere is a variable everywhere, so any other name is a mistake.
fn variable_names(source: &str, tokens: &[Token]) -> Parsed<Vec<String>> {
    let mut names: Vec<String> = vec!["z".into(), "c".into()];
    for [before, token] in tokens.array_windows() {
        let (TokenKind::Keyword("set" | "on"), TokenKind::Name(name)) = (&before.kind, &token.kind) else { continue };
        if names.contains(name) {
            continue;
        }
        let refuse = |message: String| Err(Diagnostic::at(source, token.span.clone(), message));
        if name == "i" || Function::named(name).is_some() {
            return refuse(format!("`{name}` cannot be a variable"));
        }
        if names.len() == MAX_VARIABLES {
            return refuse(format!("a script may have up to {MAX_VARIABLES} variables"));
        }
        names.push(name.clone());
    }
    Ok(names)
}

struct CommandParser<'a> {
    parser: Parser<'a>,
    orbit: usize,
    open_loops: usize,
    has_loop: bool,
    has_stops: bool,
}

impl CommandParser<'_> {
    /// Reads up to `closer`, and past it.
    fn commands(&mut self, closer: TokenKind) -> Parsed<Vec<Command>> {
        let mut commands = Vec::new();
        loop {
            self.skip_full_stops();
            match (&self.parser.peek().kind, &closer) {
                (next, _) if *next == closer => break,
                (TokenKind::End, TokenKind::Keyword(word)) => {
                    return Err(self.error_here(format!("`{word}` is missing")));
                }
                _ => commands.push(self.command()?),
            }
        }
        self.parser.advance();
        Ok(commands)
    }

    fn command(&mut self) -> Parsed<Command> {
        self.parser.descend()?;
        let token = self.parser.advance();
        let command = match &token.kind {
            TokenKind::Keyword("set") => {
                let variable = self.variable()?;
                self.expect("to")?;
                Command::Set(variable, self.parser.expression()?)
            }
            TokenKind::Keyword("block") | TokenKind::Symbol(':') => {
                Command::Block(self.commands(TokenKind::Keyword("end"))?)
            }
            TokenKind::Keyword(plane @ ("par" | "dyn")) => {
                let body = vec![self.command()?];
                let branches = if *plane == "dyn" { [body, Vec::new()] } else { [Vec::new(), body] };
                Command::If { condition: Condition::IsDynamical, branches }
            }
            TokenKind::Keyword("if") => self.branch()?,
            TokenKind::Keyword("repeat") => self.repeat()?,
            TokenKind::Keyword("iterate") => self.looping(Self::iterate)?,
            TokenKind::Keyword("do") => self.looping(|reader| {
                Ok(Command::Loop { body: reader.commands(TokenKind::Keyword("until"))?, until: reader.condition()? })
            })?,
            other => {
                let hint = match other {
                    TokenKind::Name(name) => did_you_mean(name, COMMANDS),
                    TokenKind::Symbol(')') => "; this `)` has no `(` to match".into(),
                    _ => String::new(),
                };
                return Err(self.parser.error(token, format!("expected a command such as `set` or `iterate`{hint}")));
            }
        };
        self.parser.ascend();
        Ok(command)
    }

    fn branch(&mut self) -> Parsed<Command> {
        let condition = self.condition()?;
        self.expect("then")?;
        let then = vec![self.command()?];
        self.skip_full_stops();
        let otherwise = if self.take("else") { vec![self.command()?] } else { Vec::new() };
        Ok(Command::If { condition, branches: [then, otherwise] })
    }

    fn repeat(&mut self) -> Parsed<Command> {
        let count = match &self.parser.peek().kind {
            TokenKind::Number(count) => count.to_i64().and_then(|count| u64::try_from(count).ok()),
            _ => None,
        };
        let count = count.ok_or_else(|| self.error_here("expected how many times, as a whole number"))?;
        self.parser.advance();
        self.expect("times")?;
        Ok(Command::Repeat(count, vec![self.command()?]))
    }

    fn looping(&mut self, read: fn(&mut Self) -> Parsed<Command>) -> Parsed<Command> {
        self.has_loop = true;
        self.open_loops += 1;
        let command = read(self);
        self.open_loops -= 1;
        command
    }

    fn iterate(&mut self) -> Parsed<Command> {
        let next = self.parser.expression()?;
        let variable = if self.take("on") { self.variable()? } else { Z };
        self.orbit = variable;
        let until = if matches!(self.parser.peek().kind, TokenKind::End | TokenKind::Symbol('.')) {
            let mut builder = Builder::default();
            let value = builder.variable(variable);
            Condition::Escapes(builder.block(&[value]))
        } else {
            self.expect("until")?;
            self.condition()?
        };
        Ok(Command::Loop { body: vec![Command::Set(variable, next)], until })
    }

    fn condition(&mut self) -> Parsed<Condition> {
        self.joined(&[("or", Connective::Or), ("xor", Connective::Xor), ("and", Connective::And)])
    }

    /// The first of `words` binds most loosely.
    fn joined(&mut self, words: &[(&'static str, Connective)]) -> Parsed<Condition> {
        let [(word, connective), tighter @ ..] = words else { return self.test() };
        let mut parts = vec![self.joined(tighter)?];
        while self.take(word) {
            parts.push(self.joined(tighter)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Condition::Join(*connective, parts) })
    }

    fn test(&mut self) -> Parsed<Condition> {
        if self.opens_condition() {
            self.parser.descend()?;
            let open = self.parser.advance();
            let inner = self.condition()?;
            self.parser.ascend();
            return if self.parser.take(')') {
                Ok(inner)
            } else {
                Err(self.parser.error(open, "this `(` is never closed"))
            };
        }
        let value = self.parser.expression()?;
        let token = self.parser.advance();
        match token.kind {
            TokenKind::Keyword("escapes") => Ok(Condition::Escapes(value)),
            TokenKind::Keyword("vanishes") => Ok(Condition::Vanishes(value)),
            TokenKind::Keyword("stops") if self.open_loops > 0 => {
                self.has_stops = true;
                Ok(Condition::Stops(value))
            }
            TokenKind::Keyword("stops") => Err(self.parser.error(token, "`stops` has a meaning only inside a loop")),
            TokenKind::Symbol(sign @ ('<' | '>' | '≤' | '≥' | '=')) => {
                Ok(Condition::Compare(sign, [value, self.parser.expression()?]))
            }
            _ => Err(self.parser.error(token, "expected `escapes`, `vanishes`, `stops` or a comparison")),
        }
    }

    /// Whether a bracket comes next that holds more than arithmetic.
    fn opens_condition(&self) -> bool {
        let mut depth = 0;
        for token in self.parser.tokens {
            match token.kind {
                TokenKind::Symbol('(') => depth += 1,
                TokenKind::Symbol(')') => depth -= 1,
                TokenKind::Keyword("escapes" | "vanishes" | "stops")
                | TokenKind::Symbol('<' | '>' | '≤' | '≥' | '=') => {
                    return depth > 0;
                }
                _ => {}
            }
            if depth <= 0 {
                break;
            }
        }
        false
    }

    fn variable(&mut self) -> Parsed<usize> {
        let token = self.parser.advance();
        let index = self
            .parser
            .variables
            .iter()
            .position(|name| matches!(&token.kind, TokenKind::Name(typed) if typed == name));
        index.ok_or_else(|| self.parser.error(token, "expected the name of a variable"))
    }

    fn skip_full_stops(&mut self) {
        while self.parser.take('.') {}
    }

    fn take(&mut self, word: &'static str) -> bool {
        let found = self.parser.peek().kind == TokenKind::Keyword(word);
        if found {
            self.parser.advance();
        }
        found
    }

    fn expect(&mut self, word: &'static str) -> Parsed<()> {
        if self.take(word) { Ok(()) } else { Err(self.error_here(format!("expected `{word}`"))) }
    }

    fn error_here(&self, message: impl Into<String>) -> Diagnostic {
        self.parser.error(self.parser.peek(), message)
    }
}
