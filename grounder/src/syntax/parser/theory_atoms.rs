//! Parses theory atoms, such as `&sum { 2*x : p; y } <= 5`.
//!
//! Inside one, any run of operator characters is one operator, whatever tokens it would be elsewhere.

use wellset_program::theory::Bracket;

use super::{Parse, Parser};
use crate::source::Span;
use crate::syntax::builder::{Builder, TheoryTermOf};
use crate::syntax::lexer::{Token, keyword_term};
use crate::syntax::theory::{Operand, TheoryAtom, TheoryElement, TheoryGuard, TheoryTermKind};
use crate::term::Name;

const OPERATOR_CHARACTERS: &[u8] = b"/!<=>+-*\\?&@|:;~^.";
/// The runs of operator characters that keep their usual meaning.
const PUNCTUATION: [&str; 4] = [".", ":", ";", ":-"];

impl<'a, B: Builder> Parser<'a, B> {
    /// The operator that starts at the current token, if there is one.
    fn current_theory_operator(&self) -> Option<&'a str> {
        if self.tokens.at(Token::Not) {
            return Some(self.tokens.text());
        }
        let rest = &self.tokens.source()[self.tokens.span().start as usize..];
        let length = rest.bytes().take_while(|byte| OPERATOR_CHARACTERS.contains(byte)).count();
        Some(&rest[..length]).filter(|run| !run.is_empty() && !PUNCTUATION.contains(run))
    }

    /// Takes an operator, if one follows.
    pub(super) fn theory_operator(&mut self) -> Option<Name> {
        let operator = self.current_theory_operator()?;
        self.tokens.skip_to(self.tokens.span().start as usize + operator.len());
        Some(self.builder.symbols().name(operator))
    }

    /// A theory atom, from its `&` on.
    pub(super) fn theory_atom(&mut self) -> Parse<TheoryAtom<B::Nodes>> {
        self.tokens.advance();
        let first = self.tokens.span();
        let identifier = self.identifier()?;
        let name = self.function_named(identifier, first)?;
        let mut elements = Vec::new();
        let mut guard = None;
        if self.tokens.at(Token::OpenBrace) {
            elements = self.braced(Self::theory_element)?;
            if let Some(operator) = self.theory_operator() {
                guard = Some(TheoryGuard { operator, term: self.theory_term()? });
            }
        }
        Ok(TheoryAtom { name, elements, guard, span: self.tokens.since(first) })
    }

    fn theory_element(&mut self) -> Parse<TheoryElement<B::Nodes>> {
        let has_tuple = !self.tokens.at(Token::Colon) || self.current_theory_operator().is_some();
        let tuple = if has_tuple { self.separated(Token::Comma, Self::theory_term)? } else { Vec::new() };
        Ok(TheoryElement { tuple, condition: self.optional_condition()? })
    }

    /// Operands with operators before and between them.
    fn theory_term(&mut self) -> Parse<TheoryTermOf<B>> {
        let first = self.tokens.span();
        let mut operands = Vec::new();
        loop {
            let mut operators = Vec::new();
            while let Some(operator) = self.theory_operator() {
                operators.push(operator);
            }
            if operators.is_empty() && !operands.is_empty() {
                break;
            }
            operands.push(Operand { operators, term: self.theory_operand()? });
        }
        if operands.len() == 1 && operands[0].operators.is_empty() {
            return Ok(operands.remove(0).term);
        }
        Ok(self.builder.theory_term(TheoryTermKind::Unparsed(operands), self.tokens.since(first)))
    }

    fn theory_operand(&mut self) -> Parse<TheoryTermOf<B>> {
        self.descend()?;
        let term = self.theory_operand_from(self.tokens.span())?;
        self.depth -= 1;
        Ok(term)
    }

    fn theory_operand_from(&mut self, first: Span) -> Parse<TheoryTermOf<B>> {
        let kind = match self.tokens.current() {
            Token::OpenParen => return self.parenthesized_theory_term(first),
            Token::OpenBrace => {
                TheoryTermKind::Sequence(Bracket::Set, self.theory_terms_up_to(Token::CloseBrace, "}")?)
            }
            Token::OpenBracket => {
                TheoryTermKind::Sequence(Bracket::List, self.theory_terms_up_to(Token::CloseBracket, "]")?)
            }
            Token::Identifier => self.theory_function()?,
            Token::Variable | Token::Number | Token::String => TheoryTermKind::Plain(self.operand()?),
            Token::Keyword if keyword_term(self.tokens.text()).is_some() => {
                TheoryTermKind::Plain(self.operand()?)
            }
            _ => return Err(self.unexpected("a theory term", None)),
        };
        Ok(self.builder.theory_term(kind, self.tokens.since(first)))
    }

    /// `name(a,b)`, `name()` or the constant `name`.
    fn theory_function(&mut self) -> Parse<TheoryTermKind<B::Nodes>> {
        let span = self.tokens.span();
        let name = self.identifier()?;
        if self.tokens.at(Token::OpenParen) {
            return Ok(TheoryTermKind::Function(name, self.theory_terms_up_to(Token::CloseParen, ")")?));
        }
        Ok(TheoryTermKind::Plain(self.builder.constant(name, span)))
    }

    /// `(t)`, which is just `t`, or one of the tuples `()`, `(t,)` and `(t,u)`.
    fn parenthesized_theory_term(&mut self, first: Span) -> Parse<TheoryTermOf<B>> {
        self.tokens.advance();
        let mut members = Vec::new();
        if !self.tokens.eat(Token::CloseParen) {
            let first_inside = self.tokens.span();
            let first_member = self.theory_term()?;
            let inside = self.tokens.since(first_inside);
            if self.tokens.eat(Token::CloseParen) {
                return Ok(self.builder.parenthesized_theory_term(
                    first_member,
                    inside,
                    self.tokens.since(first),
                ));
            }
            members.push(first_member);
            self.expect(Token::Comma, ", or )")?;
            if !self.tokens.at(Token::CloseParen) {
                members.extend(self.separated(Token::Comma, Self::theory_term)?);
            }
            self.expect(Token::CloseParen, ")")?;
        }
        Ok(self
            .builder
            .theory_term(TheoryTermKind::Sequence(Bracket::Tuple, members), self.tokens.since(first)))
    }

    /// An opening bracket, any number of terms, and the `closing` bracket.
    fn theory_terms_up_to(&mut self, closing: Token, expected: &str) -> Parse<Vec<TheoryTermOf<B>>> {
        self.tokens.advance();
        let mut terms = Vec::new();
        if !self.tokens.at(closing) {
            terms = self.separated(Token::Comma, Self::theory_term)?;
        }
        self.expect(closing, expected)?;
        Ok(terms)
    }
}
