//! Parses arithmetic straight into the IR, by recursive descent.
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/") signed | power}
//! signed  = ("+" | "-") signed | power
//! power   = atom {superscript} ["^" signed]
//! atom    = number ["i"] | name | function "(" sum ")" | "(" sum ")" | "|" sum "|"
//! ```

use super::lexer::{Dialect, Token, TokenKind};
use crate::program::{Builder, Id};
use crate::{Block, Diagnostic, Exact, Function, Operator, did_you_mean};

const MAX_DEPTH: usize = 200;

pub(crate) struct Parser<'a> {
    source: &'a str,
    /// The tokens still to be read. The last, which marks the end, always stays.
    pub(crate) tokens: &'a [Token],
    dialect: Dialect,
    /// The name of each variable. Without one called `c`, that is the input.
    pub(crate) variables: Vec<String>,
    builder: Builder,
    depth: usize,
    /// Whether a `|` after a value closes a modulus, rather than opening a factor.
    in_bars: bool,
}

type Parsed = Result<Id, Diagnostic>;

impl<'a> Parser<'a> {
    pub(crate) fn new(source: &'a str, tokens: &'a [Token], dialect: Dialect, variables: Vec<String>) -> Self {
        Self { source, tokens, dialect, variables, builder: Builder::default(), depth: 0, in_bars: false }
    }

    /// Reads as far as the arithmetic goes.
    pub(crate) fn expression(&mut self) -> Result<Block, Diagnostic> {
        let value = self.sum()?;
        Ok(std::mem::take(&mut self.builder).block(&[value]))
    }

    /// Reads an expression that nothing may follow.
    pub(super) fn whole_expression(&mut self) -> Result<Block, Diagnostic> {
        let block = self.expression()?;
        if self.peek().kind == TokenKind::End { Ok(block) } else { Err(self.unexpected()) }
    }

    /// All recursion passes through here and [`Self::ascend`], so that its depth is limited.
    pub(crate) fn descend(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        let excess = if self.depth > MAX_DEPTH {
            format!("is nested more than {MAX_DEPTH} deep")
        } else if self.builder.has_too_many_nodes() {
            format!("has more than {} operations", Builder::MAX_NODES)
        } else {
            return Ok(());
        };
        Err(self.error(self.peek(), format!("the {} {excess}", self.dialect.noun())))
    }

    pub(crate) fn ascend(&mut self) {
        self.depth -= 1;
    }

    fn sum(&mut self) -> Parsed {
        let mut sum = self.product()?;
        loop {
            let operator = match self.peek().kind {
                TokenKind::Symbol('+') => Operator::Add,
                TokenKind::Symbol('-') => Operator::Subtract,
                _ => return Ok(sum),
            };
            self.advance();
            let term = self.product()?;
            sum = self.builder.binary(operator, sum, term);
        }
    }

    fn product(&mut self) -> Parsed {
        let mut product = self.signed()?;
        loop {
            let operator = if self.take('/') {
                Operator::Divide
            } else if self.take('*') || self.at_implicit_factor() {
                Operator::Multiply
            } else {
                return Ok(product);
            };
            let factor = self.signed()?;
            product = self.builder.binary(operator, product, factor);
        }
    }

    /// Whether a factor follows with no `*` before it, as in `2z`.
    fn at_implicit_factor(&self) -> bool {
        match self.peek().kind {
            TokenKind::Name(_) | TokenKind::Symbol('(') => true,
            TokenKind::Symbol('|') => !self.in_bars,
            _ => false,
        }
    }

    fn signed(&mut self) -> Parsed {
        self.descend()?;
        let value = if self.take('-') {
            self.signed().map(|operand| self.builder.negate(operand))
        } else if self.take('+') {
            self.signed()
        } else {
            self.power()
        };
        self.ascend();
        value
    }

    fn power(&mut self) -> Parsed {
        let mut base = self.atom()?;
        while let TokenKind::Superscript(exponent) = &self.peek().kind {
            self.advance();
            let exponent = self.builder.constant(Exact::Decimal(exponent.clone()));
            base = self.builder.binary(Operator::Power, base, exponent);
        }
        if !self.take('^') {
            return Ok(base);
        }
        let exponent = self.signed()?;
        Ok(self.builder.binary(Operator::Power, base, exponent))
    }

    fn atom(&mut self) -> Parsed {
        let token = self.advance();
        match &token.kind {
            TokenKind::Number(number) if number.to_f64().is_infinite() => {
                Err(self.error(token, "this number is too large: the limit is about 1e308"))
            }
            TokenKind::Number(number) => {
                let value = self.builder.constant(Exact::Decimal(number.clone()));
                // `0.5i` is one number, so that `z/2i` and `z^2i` mean what they seem to.
                if self.peek().kind != TokenKind::Name("i".into()) || self.peek().span.start != token.span.end {
                    return Ok(value);
                }
                self.advance();
                let zero = self.builder.integer(0);
                Ok(self.builder.complex(zero, value))
            }
            TokenKind::Name(name) => self.name(token, name),
            TokenKind::Symbol('(') => self.enclosed(token, ')'),
            TokenKind::Symbol('|') => self.enclosed(token, '|').map(|inner| self.builder.call(Function::ABS, inner)),
            TokenKind::End => {
                Err(self.error(token, format!("the {} ends where a value should follow", self.dialect.noun())))
            }
            _ => Err(self.error(token, format!("expected a value, found `{}`", &self.source[token.span.clone()]))),
        }
    }

    fn name(&mut self, token: &Token, name: &str) -> Parsed {
        if let Some(index) = self.variables.iter().position(|variable| variable == name) {
            return Ok(self.builder.variable(index));
        }
        match name {
            "c" => Ok(self.builder.inputs().c),
            "i" => Ok(self.builder.constant(Exact::I)),
            "pi" => Ok(self.builder.constant(Exact::Pi)),
            _ => {
                let function = Function::named(name).ok_or_else(|| self.unknown_name(token, name))?;
                let open = self.peek();
                if !self.take('(') {
                    return Err(self.error(token, format!("`{name}` needs its argument in brackets: `{name}(z)`")));
                }
                let wrong_count = format!("`{name}` takes one argument");
                if self.peek().kind == TokenKind::Symbol(')') {
                    return Err(self.error(self.peek(), wrong_count));
                }
                let argument = self.enclosed(open, ')').map_err(|error| match self.peek().kind {
                    TokenKind::Symbol(',') => self.error(self.peek(), wrong_count),
                    _ => error,
                })?;
                Ok(self.builder.call(function, argument))
            }
        }
    }

    fn enclosed(&mut self, open: &Token, close: char) -> Parsed {
        let outer = std::mem::replace(&mut self.in_bars, close == '|');
        let inner = self.sum()?;
        self.in_bars = outer;
        if self.take(close) {
            return Ok(inner);
        }
        match self.peek().kind {
            TokenKind::End | TokenKind::Keyword(_) | TokenKind::Symbol('.') => {
                Err(self.error(open, format!("this `{}` is never closed", &self.source[open.span.clone()])))
            }
            _ => Err(self.unexpected()),
        }
    }

    fn unknown_name(&self, token: &Token, name: &str) -> Diagnostic {
        let functions = Function::ALL.map(Function::name);
        let variables = self.variables.iter().map(String::as_str).filter(|variable| variable.len() > 1);
        let known = functions.into_iter().chain(["pi"]).chain(variables).chain(self.dialect.keywords().iter().copied());
        let suggestion = did_you_mean(name, known);
        let hint = match (name, self.dialect) {
            ("ln", _) => "; the natural logarithm is `log`".into(),
            ("e", _) => "; write `exp(z)` for a power of e".into(),
            (_, Dialect::CdScript) if suggestion.is_empty() => "; nothing sets it".into(),
            (_, Dialect::Formula) if suggestion.is_empty() => {
                format!("; a formula can use z, c, i, pi, {}", functions.join(", "))
            }
            _ => suggestion,
        };
        self.error(token, format!("unknown name `{name:.40}`{hint}"))
    }

    /// The error for a token that follows a complete value.
    pub(crate) fn unexpected(&self) -> Diagnostic {
        let message = match self.peek().kind {
            TokenKind::Symbol(')') => "this `)` has no `(` to match",
            TokenKind::Symbol('=') if self.dialect == Dialect::Formula => {
                "only `z` can stand before `=`, as in `z = z^2 + c`"
            }
            TokenKind::Symbol(',') => "unexpected `,`; write decimals with a point, as in `0.5`",
            _ => "expected an operator such as `+` or `*` before this",
        };
        self.error(self.peek(), message)
    }

    pub(crate) fn error(&self, token: &Token, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.source, token.span.clone(), message)
    }

    pub(crate) fn peek(&self) -> &'a Token {
        &self.tokens[0]
    }

    pub(crate) fn advance(&mut self) -> &'a Token {
        let token = self.peek();
        if token.kind != TokenKind::End {
            self.tokens = &self.tokens[1..];
        }
        token
    }

    /// Reads past `symbol` if it comes next, and says whether it did.
    pub(crate) fn take(&mut self, symbol: char) -> bool {
        let found = self.peek().kind == TokenKind::Symbol(symbol);
        if found {
            self.advance();
        }
        found
    }
}
