//! Parses terms by precedence climbing.

use super::{Parse, Parser};
use crate::source::Span;
use crate::syntax::ast::{Term, TermKind};
use crate::syntax::lexer::{NumberSign, Token, integer, keyword_term, unescape};
use crate::term::{Binary, Name, Unary};

/// How deep a syntax tree may be. The parser and later passes recurse over it.
const DEPTH_LIMIT: usize = 1000;
/// At each multiple of this depth, the parser tries to read a subterm as a ground term, which needs no tree.
/// So a ground term in a rule can be of any depth.
const GROUND_ATTEMPT_DEPTH: usize = 32;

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

impl Parser<'_> {
    /// Whether a term can start with the current token.
    pub(super) fn is_at_term(&self) -> bool {
        match self.tokens.current() {
            Token::Identifier | Token::Variable | Token::Anonymous | Token::Number | Token::String => true,
            Token::OpenParen | Token::Minus | Token::Tilde | Token::Bar | Token::At => true,
            Token::Keyword => keyword_term(self.tokens.text()).is_some(),
            _ => false,
        }
    }

    pub(super) fn term(&mut self) -> Parse<Term> {
        self.term_with_precedence(0)
    }

    /// A term that ends before the first infix operator with a precedence below `least`.
    fn term_with_precedence(&mut self, least: u8) -> Parse<Term> {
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
                self.depth += left.height();
            }
            self.descend()?;
            let right = self.term_with_precedence(operator.right_precedence())?;
            let operands = Box::new([left, right]);
            let kind = match operator {
                Infix::Arithmetic(operator) => TermKind::Binary(operator, operands),
                Infix::Interval => TermKind::Interval(operands),
            };
            left = Term { kind, span: self.tokens.since(first) };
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
    pub(super) fn operand(&mut self) -> Parse<Term> {
        let first = self.tokens.span();
        self.descend()?;
        let kind = if self.depth.is_multiple_of(GROUND_ATTEMPT_DEPTH)
            && let Some(value) = self.facts.ground_term(&mut self.tokens, self.symbols)
        {
            TermKind::Value(value)
        } else {
            self.operand_kind()?
        };
        self.depth -= 1;
        Ok(Term { kind, span: self.tokens.since(first) })
    }

    fn operand_kind(&mut self) -> Parse<TermKind> {
        if !self.is_at_term() {
            return Err(self.unexpected("a term", None));
        }
        let first = self.tokens.span();
        let token = self.tokens.current();
        let text = self.tokens.text();
        self.tokens.advance();
        match token {
            Token::Number => self.number(integer(text, NumberSign::Plus), first),
            // The sign belongs to the number, since the least integer has no positive counterpart.
            Token::Minus if self.tokens.at(Token::Number) => {
                let number = integer(self.tokens.text(), NumberSign::Minus);
                self.tokens.advance();
                self.number(number, first)
            }
            Token::Minus => Ok(TermKind::Unary(Unary::Negate, Box::new(self.operand()?))),
            Token::Tilde => Ok(TermKind::Unary(Unary::Complement, Box::new(self.operand()?))),
            Token::Bar => self.absolute_value(first),
            Token::OpenParen => self.argument_lists(Name::TUPLE, first),
            Token::Identifier => {
                let name = self.symbols.name(text);
                self.function_named(name, first)
            }
            Token::String => Ok(TermKind::Value(self.symbols.string(&unescape(text)))),
            Token::Variable if self.tokens.at(Token::OpenParen) => {
                let hint = "the name of a predicate or function starts with a lower-case letter";
                Err(self.unexpected("an operator", Some(hint)))
            }
            Token::Variable => Ok(TermKind::Variable(self.symbols.name(text))),
            Token::Anonymous => Ok(TermKind::Anonymous),
            Token::At => Ok(as_call(self.function(first)?)),
            _ => Ok(TermKind::Value(keyword_term(text).expect("no other token starts a term"))),
        }
    }

    /// The term for a number that has just been taken, or an error if it did not fit.
    fn number(&mut self, number: Option<i64>, first: Span) -> Parse<TermKind> {
        let Some(number) = number else {
            let message = "integer overflow: this number does not fit 64 bits";
            return Err(self.error(self.tokens.since(first), message, None));
        };
        Ok(TermKind::Value(self.symbols.number(number)))
    }

    /// The rest of `|a;b|`, after the first bar.
    fn absolute_value(&mut self, first: Span) -> Parse<TermKind> {
        let alternatives = self.separated(Token::Semicolon, Self::term)?;
        self.expect(Token::Bar, "|")?;
        let operand = Term { kind: pool(alternatives), span: self.tokens.since(first) };
        Ok(TermKind::Unary(Unary::Absolute, Box::new(operand)))
    }

    /// The rest of `f(a,b;c)` or `(a,b;c)`, after the opening parenthesis.
    fn argument_lists(&mut self, name: Name, first: Span) -> Parse<TermKind> {
        let mut alternatives = vec![self.argument_list(name, first)?];
        while self.tokens.eat(Token::Semicolon) {
            alternatives.push(self.argument_list(name, first)?);
        }
        if matches!(self.tokens.current(), Token::Period | Token::If) {
            return Err(self.unexpected(") or ;", Some("a parenthesis is still open here")));
        }
        self.expect(Token::CloseParen, ") or ;")?;
        for alternative in &mut alternatives {
            if alternative.span == first {
                alternative.span = self.tokens.since(first);
            }
        }
        Ok(pool(alternatives))
    }

    /// One list of arguments, as a function term whose span is `first` until the caller knows where it ends.
    /// `(t)` is just `t`, while `(t,)` is a tuple of one and `(,)` the empty tuple.
    fn argument_list(&mut self, name: Name, first: Span) -> Parse<Term> {
        let is_tuple = name == Name::TUPLE;
        let at_end = |parser: &Self| matches!(parser.tokens.current(), Token::CloseParen | Token::Semicolon);
        let mut arguments = Vec::with_capacity(1);
        let is_empty = at_end(self) || is_tuple && self.tokens.eat(Token::Comma);
        if !is_empty {
            loop {
                let argument = self.term()?;
                let has_comma = self.tokens.eat(Token::Comma);
                if is_tuple && arguments.is_empty() && !has_comma {
                    return Ok(argument);
                }
                arguments.push(argument);
                if !has_comma || is_tuple && at_end(self) {
                    break;
                }
            }
        }
        Ok(Term { kind: TermKind::Function(name, arguments), span: first })
    }

    /// `name` or `name(a,b;c)`, for a term that starts at `first`.
    pub(super) fn function(&mut self, first: Span) -> Parse<TermKind> {
        let name = self.identifier()?;
        self.function_named(name, first)
    }

    /// The arguments, if any, of a function whose name has been taken.
    #[inline]
    fn function_named(&mut self, name: Name, first: Span) -> Parse<TermKind> {
        if self.tokens.eat(Token::OpenParen) {
            self.argument_lists(name, first)
        } else {
            Ok(TermKind::Function(name, Vec::new()))
        }
    }
}

/// Makes a function, or each of a pool of them, a call of the external function of that name.
fn as_call(kind: TermKind) -> TermKind {
    match kind {
        TermKind::Function(name, arguments) => TermKind::Call(name, arguments),
        TermKind::Pool(alternatives) => {
            let calls =
                alternatives.into_iter().map(|Term { kind, span }| Term { kind: as_call(kind), span });
            TermKind::Pool(calls.collect())
        }
        _ => unreachable!("a name is followed by argument lists"),
    }
}

/// The pool of the alternatives, or the only one.
fn pool(mut alternatives: Vec<Term>) -> TermKind {
    if alternatives.len() == 1 { alternatives.remove(0).kind } else { TermKind::Pool(alternatives) }
}
