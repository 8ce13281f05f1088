//! A parsed expression in `z` and `c`, which keeps its text.

use std::sync::Arc;

use num_complex::Complex64;

use super::derivative::differentiate;
use super::lexer::{self, Dialect, Token, TokenKind};
use super::parser::Parser;
use crate::program::{Builder, Id};
use crate::{Block, Diagnostic, Inputs, Plain};

/// A function of `z` and `c`.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    text: Arc<str>,
    /// The expression's block, whose one variable is `z`.
    block: Arc<Block>,
}

impl Expression {
    /// Parses a formula, which may begin with `z =`.
    pub fn parse(source: &str) -> Result<Self, Diagnostic> {
        Self::parse_in("z", source)
    }

    /// Parses a formula in which `variable` is the name for `z`.
    pub fn parse_in(variable: &str, source: &str) -> Result<Self, Diagnostic> {
        let tokens = lexer::tokens(source, Dialect::Formula)?;
        let tokens = match &tokens[..] {
            [Token { kind: TokenKind::Name(name), .. }, Token { kind: TokenKind::Symbol('='), .. }, rest @ ..]
                if name == variable =>
            {
                rest
            }
            all => all,
        };
        let mut parser = Parser::new(source, tokens, Dialect::Formula, vec![variable.into()]);
        if parser.peek().kind == TokenKind::End {
            return Err(parser.error(parser.peek(), "the formula is empty; try `z^2 + c`"));
        }
        Ok(Self { text: source.trim().into(), block: parser.whole_expression()?.into() })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn block(&self) -> &Block {
        &self.block
    }

    pub fn value(&self, z: Complex64, c: Complex64) -> Complex64 {
        self.block.evaluate(&Plain, &Inputs::all(c), &[z])[0]
    }

    /// The derivative by `z`, unless it has too many operations.
    pub fn derivative(&self) -> Option<Self> {
        let block = differentiate(&self.block);
        (block.length() <= Builder::MAX_NODES)
            .then(|| Self { text: format!("({})′", self.text).into(), block: block.into() })
    }

    /// Adds the expression to `builder`, with these values for `z` and `c`.
    pub(crate) fn record(&self, builder: &mut Builder, z: Id, c: Id) -> Id {
        builder.inline_with(&self.block, &Inputs::all(c), &[z])[0]
    }
}
