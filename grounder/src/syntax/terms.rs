//! Parses terms by precedence climbing.

use super::ast::{Term, TermKind};
use super::facts::extreme;
use super::lexer::{Token, unescape};
use super::parser::{Parse, Parser};
use crate::source::Span;
use crate::term::{Binary, Name, Unary};

/// How deep a syntax tree may be. Later passes recurse over it; ground terms need no tree.
const DEPTH_LIMIT: usize = 1000;
/// From this depth on, a ground term is read without a tree.
const GROUND_DEPTH: usize = 32;

/// An operator's precedence and meaning; the interval has no [`Binary`].
fn infix(token: Token) -> Option<(u8, Option<Binary>)> {
    Some(match token {
        Token::Dots => (1, None),
        Token::Caret => (2, Some(Binary::Xor)),
        Token::Question => (3, Some(Binary::Or)),
        Token::Ampersand => (4, Some(Binary::And)),
        Token::Plus => (5, Some(Binary::Add)),
        Token::Minus => (5, Some(Binary::Subtract)),
        Token::Star => (6, Some(Binary::Multiply)),
        Token::Slash => (6, Some(Binary::Divide)),
        Token::Backslash => (6, Some(Binary::Remainder)),
        Token::Power => (7, Some(Binary::Power)),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn starts_term(&self) -> bool {
        use Token::{Anonymous, At, Bar, Identifier, Minus, Number, OpenParen, String, Tilde, Variable};
        matches!(
            self.cursor.token,
            Identifier | Variable | Anonymous | Number | String | OpenParen | Minus | Tilde | Bar | At
        ) || extreme(self.keyword()).is_some()
    }

    pub(super) fn term(&mut self) -> Parse<Term> {
        self.term_above(0)
    }

    fn deepen(&mut self) -> Parse<()> {
        self.depth += 1;
        if self.depth <= DEPTH_LIMIT {
            return Ok(());
        }
        let message = format!("a term with variables or operators is nested more than {DEPTH_LIMIT} deep");
        self.fail(
            self.span(),
            message,
            "build it in several rules; only terms without them may be of any depth",
        )
    }

    fn term_above(&mut self, floor: u8) -> Parse<Term> {
        let outer_depth = self.depth;
        let first = self.span();
        let mut left = self.prefixed()?;
        while let Some((precedence, operator)) =
            infix(self.cursor.token).filter(|&(precedence, _)| precedence > floor)
        {
            self.advance();
            // The operator pushes all of `left` one level down.
            self.depth =
                self.depth.max(outer_depth + if self.depth == outer_depth { height(&left) } else { 0 });
            self.deepen()?;
            let right = self.term_above(precedence - u8::from(operator == Some(Binary::Power)))?;
            let operands = Box::new([left, right]);
            let kind = match operator {
                Some(operator) => TermKind::Binary(operator, operands),
                None => TermKind::Interval(operands),
            };
            left = Term { kind, span: self.since(first) };
        }
        self.depth = outer_depth;
        Ok(left)
    }

    /// A term without an infix operator at its top.
    pub(super) fn prefixed(&mut self) -> Parse<Term> {
        let first = self.span();
        self.deepen()?;
        let kind = match self.depth.is_multiple_of(GROUND_DEPTH).then(|| self.ground_term()).flatten() {
            Some(value) => TermKind::Value(value),
            None => self.prefixed_kind(first)?,
        };
        self.depth -= 1;
        Ok(Term { kind, span: self.since(first) })
    }

    fn prefixed_kind(&mut self, first: Span) -> Parse<TermKind> {
        if !self.starts_term() {
            return self.unexpected("a term");
        }
        let (token, text) = (self.cursor.token, self.slice());
        self.advance();
        Ok(match token {
            Token::Minus if self.at(Token::Number) => {
                let digits = self.slice();
                self.advance();
                self.number_literal(digits, true, first)?
            }
            Token::Number => self.number_literal(text, false, first)?,
            Token::Minus => TermKind::Unary(Unary::Negate, Box::new(self.prefixed()?)),
            Token::Tilde => TermKind::Unary(Unary::Complement, Box::new(self.prefixed()?)),
            Token::Bar => {
                let alternatives = self.separated(Token::Semicolon, Self::term)?;
                self.expect(Token::Bar, "|")?;
                TermKind::Unary(
                    Unary::Absolute,
                    Box::new(Term { kind: pool(alternatives), span: self.since(first) }),
                )
            }
            Token::OpenParen => self.arguments(Name::TUPLE, first)?,
            Token::Identifier => {
                let name = self.symbols.name(text);
                if self.eat(Token::OpenParen) {
                    self.arguments(name, first)?
                } else {
                    TermKind::Function(name, Vec::new())
                }
            }
            _ => self.leaf(token, text, first)?,
        })
    }

    fn leaf(&mut self, token: Token, text: &str, span: Span) -> Parse<TermKind> {
        Ok(match (token, extreme(text)) {
            (_, Some(value)) => TermKind::Value(value),
            (Token::String, _) => TermKind::Value(self.symbols.string(&unescape(text))),
            (Token::Variable, _) if self.at(Token::OpenParen) => {
                return self.unexpected_with(
                    "an operator",
                    "the name of a predicate or function starts with a lower-case letter",
                );
            }
            (Token::Variable, _) => TermKind::Variable(self.symbols.name(text)),
            (Token::Anonymous, _) => TermKind::Anonymous,
            _ => {
                let message = format!("external functions are not supported: @{}", self.slice());
                return self.fail(
                    span.to(self.span()),
                    message,
                    "wellset runs no scripts; compute the values beforehand and pass them as facts",
                );
            }
        })
    }

    fn number_literal(&mut self, digits: &str, negative: bool, first: Span) -> Parse<TermKind> {
        match self.number(digits, negative) {
            Some(value) => Ok(TermKind::Value(value)),
            None => self.fail(self.since(first), "integer overflow: this number does not fit 64 bits", ""),
        }
    }

    /// What follows an opening parenthesis: argument lists, pooled by semicolons.
    fn arguments(&mut self, name: Name, first: Span) -> Parse<TermKind> {
        let mut alternatives = Vec::with_capacity(1);
        loop {
            let at_end = |parser: &Self| parser.at(Token::CloseParen) || parser.at(Token::Semicolon);
            let mut arguments = Vec::with_capacity(1);
            let mut comma = name == Name::TUPLE && self.eat(Token::Comma);
            let mut more = !comma && !at_end(self);
            while more {
                arguments.push(self.term()?);
                comma = self.eat(Token::Comma);
                more = comma && !(name == Name::TUPLE && at_end(self));
            }
            if name == Name::TUPLE && !comma && arguments.len() == 1 {
                alternatives.extend(arguments);
            } else {
                alternatives.push(Term { kind: TermKind::Function(name, arguments), span: first });
            }
            if !self.eat(Token::Semicolon) {
                break;
            }
        }
        if !self.eat(Token::CloseParen) {
            let hint = if self.at(Token::Period) || self.at(Token::If) {
                "a parenthesis is still open here"
            } else {
                ""
            };
            return self.unexpected_with(") or ;", hint);
        }
        let whole = self.since(first);
        alternatives.iter_mut().filter(|term| term.span == first).for_each(|term| term.span = whole);
        Ok(pool(alternatives))
    }
}

fn height(term: &Term) -> usize {
    1 + term.children().iter().map(height).max().unwrap_or(0)
}

fn pool(mut alternatives: Vec<Term>) -> TermKind {
    if alternatives.len() == 1 { alternatives.remove(0).kind } else { TermKind::Pool(alternatives) }
}
