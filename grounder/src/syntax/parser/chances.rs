//! Parses a probabilistic rule: `chance::atom.` or `chance::atom :- body.`
//!
//! Neither a decimal number nor `::` is a token, since each could change the meaning of another text: `a::-b.` is a
//! rule for `a` with an empty condition. They are recognised only at the start of a statement.

use wellset_program::{Chance, ChanceError};

use super::{Parse, Parser};
use crate::source::Span;
use crate::syntax::ast::TermKind;
use crate::syntax::builder::{Builder, Parsed, TermOf};
use crate::syntax::lexer::Token;

/// The length of what looks like a decimal number at the start of a text, if `::` follows it.
fn decimal_length(text: &str) -> Option<usize> {
    let length = text.find(|letter: char| !letter.is_ascii_digit() && !".eE+-".contains(letter))?;
    let is_number = Chance::of_decimal(&text[..length]) != Err(ChanceError::NotANumber);
    (is_number && text[length..].trim_start().starts_with("::")).then_some(length)
}

impl<'a, B: Builder> Parser<'a, B> {
    /// The source from the current token on.
    fn rest(&self) -> &'a str {
        &self.tokens.source()[self.tokens.span().start as usize..]
    }

    /// Looks ahead for a term and `::`.
    pub(super) fn is_at_chance(&mut self) -> bool {
        if matches!(self.tokens.current(), Token::Number | Token::Minus | Token::Period)
            && decimal_length(self.rest()).is_some()
        {
            return true;
        }
        let start = self.tokens.clone();
        let is_chance = self.skip_chance();
        self.tokens = start;
        is_chance
    }

    /// Skips tokens for as long as they can be a chance, and returns whether they are one.
    fn skip_chance(&mut self) -> bool {
        let mut may_be_atom = true;
        let mut previous = Token::End;
        loop {
            match self.tokens.current() {
                Token::OpenParen if previous == Token::Identifier => return false,
                Token::Bar if previous == Token::End => may_be_atom = false,
                // These can also be a disjunction, as in `a | b::-c.`
                Token::Identifier | Token::Minus | Token::Bar | Token::Semicolon => {}
                Token::Variable | Token::Number | Token::String | Token::OpenParen | Token::CloseParen => {
                    may_be_atom = false;
                }
                Token::Plus | Token::Star | Token::Power | Token::Slash | Token::Backslash | Token::Dots => {
                    may_be_atom = false
                }
                _ => break,
            }
            previous = self.tokens.current();
            self.tokens.advance();
        }
        previous != Token::End
            && self.rest().starts_with("::")
            && !(may_be_atom && self.rest().starts_with("::-"))
    }

    pub(super) fn probabilistic_rule(&mut self) -> Parse<()> {
        let first = self.tokens.span();
        let chance = match decimal_length(self.rest()) {
            Some(length) => self.decimal(length),
            None => self.term()?,
        };
        if !self.rest().starts_with("::") {
            return Err(self.unexpected("::", Some("a chance stands before a single atom")));
        }
        self.tokens.skip_to(self.tokens.span().start as usize + "::".len());
        if self.is_at_aggregate() || self.tokens.at(Token::Not) {
            return Err(self.unexpected("an atom", Some("a chance stands before a single atom")));
        }
        let atom = self.atom()?;
        if matches!(self.tokens.current(), Token::Semicolon | Token::Bar | Token::Comma) {
            let hint =
                "a chance stands before a single atom; to pick one of several, toss a coin for each in turn";
            return Err(self.unexpected(". or :-", Some(hint)));
        }
        let body = self.optional_body(Token::If)?;
        self.finish(Parsed::ProbabilisticRule { chance, atom, body }, first);
        Ok(())
    }

    /// Takes a decimal number, which becomes the string with its text.
    fn decimal(&mut self, length: usize) -> TermOf<B> {
        let text = &self.rest()[..length];
        let start = self.tokens.span();
        let span = Span { end: start.start + length as u32, ..start };
        if let Err(error) = Chance::of_decimal(text) {
            self.error(span, format!("{error}, but this is {text}"), None);
        }
        self.tokens.skip_to(span.end as usize);
        let value = self.builder.symbols().string(text);
        self.builder.term(TermKind::Value(value), span)
    }
}
