//! Parses terms by precedence climbing.

use super::arguments::Applied;
use super::{Parse, Parser};
use crate::source::Span;
use crate::syntax::ast::{DEPTH_LIMIT, TermKind};
use crate::syntax::builder::{Builder, TermOf};
use crate::syntax::lexer::{NumberSign, Token, integer, keyword_term, unescape};
use crate::term::{Binary, Name, Unary};

/// An operator that stands between its operands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Infix {
    Interval,
    Arithmetic(Binary),
}

impl Infix {
    fn of(token: Token) -> Option<Self> {
        let operator = match token {
            Token::Dots => return Some(Self::Interval),
            Token::Caret => Binary::Xor,
            Token::Question => Binary::Or,
            Token::Ampersand => Binary::And,
            Token::Plus => Binary::Add,
            Token::Minus => Binary::Subtract,
            Token::Star => Binary::Multiply,
            Token::Slash => Binary::Divide,
            Token::Backslash => Binary::Remainder,
            Token::Power => Binary::Power,
            _ => return None,
        };
        Some(Self::Arithmetic(operator))
    }

    /// An operator with a greater number binds tighter.
    fn precedence(self) -> u8 {
        match self {
            Self::Interval => 1,
            Self::Arithmetic(Binary::Xor) => 2,
            Self::Arithmetic(Binary::Or) => 3,
            Self::Arithmetic(Binary::And) => 4,
            Self::Arithmetic(Binary::Add | Binary::Subtract) => 5,
            Self::Arithmetic(Binary::Multiply | Binary::Divide | Binary::Remainder) => 6,
            Self::Arithmetic(Binary::Power) => 7,
        }
    }

    /// The least precedence of an operator in its right operand. Only `**` groups to the right.
    fn right_precedence(self) -> u8 {
        if self == Self::Arithmetic(Binary::Power) { self.precedence() } else { self.precedence() + 1 }
    }
}

impl<B: Builder> Parser<'_, B> {
    /// Whether a term can start with the current token.
    pub(super) fn is_at_term(&self) -> bool {
        match self.tokens.current() {
            Token::Identifier | Token::Variable | Token::Anonymous | Token::Number | Token::String => true,
            Token::OpenParen | Token::Minus | Token::Tilde | Token::Bar | Token::At => true,
            Token::Keyword => keyword_term(self.tokens.text()).is_some(),
            _ => false,
        }
    }

    pub(super) fn term(&mut self) -> Parse<TermOf<B>> {
        self.term_with_precedence(0)
    }

    /// A term that ends before the first infix operator with a precedence below `least`.
    fn term_with_precedence(&mut self, least: u8) -> Parse<TermOf<B>> {
        let outer_depth = self.depth;
        let first = self.tokens.span();
        let mut left = self.operand()?;
        while let Some(operator) = Infix::of(self.tokens.current())
            && operator.precedence() >= least
        {
            self.tokens.advance();
            // `a+b+c` is parsed by this loop, but each operator still moves all of `left` one level down.
            let is_first_operator = self.depth == outer_depth;
            if is_first_operator {
                self.depth += B::height(&left);
            }
            self.descend()?;
            let right = self.term_with_precedence(operator.right_precedence())?;
            let operands = Box::new([left, right]);
            let kind = match operator {
                Infix::Arithmetic(operator) => TermKind::Binary(operator, operands),
                Infix::Interval => TermKind::Interval(operands),
            };
            left = self.builder.term(kind, self.tokens.since(first));
        }
        self.depth = outer_depth;
        Ok(left)
    }

    /// Counts one more level of nesting, and fails if that is too many.
    pub(super) fn descend(&mut self) -> Parse<()> {
        self.depth += 1;
        if self.depth <= DEPTH_LIMIT {
            return Ok(());
        }
        let message = format!("a term with variables or operators is nested more than {DEPTH_LIMIT} deep");
        let hint = "build it in several rules; only terms without them may be of any depth";
        Err(self.error(self.tokens.span(), message, Some(hint)))
    }

    /// A term without an infix operator at its top.
    pub(super) fn operand(&mut self) -> Parse<TermOf<B>> {
        let first = self.tokens.span();
        self.descend()?;
        let term = if self.depth.is_multiple_of(B::GROUND_ATTEMPT_DEPTH)
            && let Some(value) = self.facts.ground_term(&mut self.tokens, self.builder.symbols())
        {
            self.builder.term(TermKind::Value(value), self.tokens.since(first))
        } else {
            self.operand_from(first)?
        };
        self.depth -= 1;
        Ok(term)
    }

    #[inline]
    fn operand_from(&mut self, first: Span) -> Parse<TermOf<B>> {
        if !self.is_at_term() {
            return Err(self.unexpected("a term", None));
        }
        let token = self.tokens.current();
        let text = self.tokens.text();
        self.tokens.advance();
        let kind = match token {
            Token::Number => {
                let number = self.fitting(integer(text, NumberSign::Plus), first)?;
                TermKind::Value(self.builder.symbols().number(number))
            }
            // The sign belongs to the number, since the least integer has no positive counterpart.
            Token::Minus if self.tokens.at(Token::Number) => {
                let digits = self.tokens.span();
                let number = integer(self.tokens.text(), NumberSign::Minus);
                self.tokens.advance();
                let number = self.fitting(number, first)?;
                return Ok(self.builder.negative_number(number, digits, self.tokens.since(first)));
            }
            Token::Minus => TermKind::Unary(Unary::Negate, Box::new(self.operand()?)),
            Token::Tilde => TermKind::Unary(Unary::Complement, Box::new(self.operand()?)),
            Token::Bar => self.absolute_value(first)?,
            Token::OpenParen => return self.argument_lists(Applied::Tuple, first),
            Token::Identifier => {
                let name = self.builder.symbols().name(text);
                return self.function_named(name, first);
            }
            Token::String => TermKind::Value(self.builder.symbols().string(&unescape(text))),
            Token::Variable if self.tokens.at(Token::OpenParen) => {
                let hint = "the name of a predicate or function starts with a lower-case letter";
                return Err(self.unexpected("an operator", Some(hint)));
            }
            Token::Variable => TermKind::Variable(self.builder.symbols().name(text)),
            Token::Anonymous => TermKind::Anonymous,
            Token::At => {
                let name = self.identifier()?;
                if self.tokens.eat(Token::OpenParen) {
                    return self.argument_lists(Applied::Call(name), first);
                }
                TermKind::Call(name, Vec::new())
            }
            _ => TermKind::Value(keyword_term(text).expect("no other token starts a term")),
        };
        Ok(self.builder.term(kind, self.tokens.since(first)))
    }

    /// The number that has just been taken, or an error if it did not fit.
    #[inline]
    fn fitting(&mut self, number: Option<i64>, first: Span) -> Parse<i64> {
        let message = "integer overflow: this number does not fit 64 bits";
        number.ok_or_else(|| self.error(self.tokens.since(first), message, None))
    }

    /// The rest of `|a;b|`, after the first bar.
    fn absolute_value(&mut self, first: Span) -> Parse<TermKind<B::Nodes>> {
        let mut alternatives = self.separated(Token::Semicolon, Self::term)?;
        self.expect(Token::Bar, "|")?;
        let span = self.tokens.since(first);
        let operand = match alternatives.len() {
            1 => self.builder.parenthesized(alternatives.remove(0), span),
            _ => self.builder.term(TermKind::Pool(alternatives), span),
        };
        Ok(TermKind::Unary(Unary::Absolute, Box::new(operand)))
    }

    /// The arguments, if any, of a function that starts at `first` and whose name has been taken.
    #[inline]
    pub(super) fn function_named(&mut self, name: Name, first: Span) -> Parse<TermOf<B>> {
        if self.tokens.eat(Token::OpenParen) {
            self.argument_lists(Applied::Function(name), first)
        } else {
            Ok(self.builder.constant(name, first))
        }
    }
}
