//! Reads facts and ground terms straight into values, without a tree or recursion.

use super::lexer::{Token, magnitude, unescape};
use super::parser::Parser;
use crate::term::{Functor, Name, Value};

#[derive(Default)]
pub(super) struct GroundScratch<'a> {
    values: Vec<Value>,
    /// The functions whose closing parenthesis is still to come, and where their arguments start.
    open: Vec<(Functor, usize)>,
    /// Facts come in runs of one predicate, so its name is rarely looked up.
    last_predicate: Option<(&'a str, Name)>,
}

impl<'a> Parser<'a> {
    /// Takes a statement if it is a fact without operators.
    pub(super) fn fact(&mut self) -> bool {
        if !matches!(self.cursor.token, Token::Identifier | Token::Minus) {
            return false;
        }
        let (start, first) = (self.cursor.clone(), self.span());
        let Some(functor) = self.fact_atom().filter(|_| self.eat(Token::Period)) else {
            self.cursor = start;
            return false;
        };
        let span = self.unit.keeps_fact_spans.then(|| self.since(first));
        self.unit.current_part().add_fact(functor, &self.scratch.values, span);
        true
    }

    fn fact_atom(&mut self) -> Option<Functor> {
        let negative = self.eat(Token::Minus);
        let text = self.slice();
        self.eat(Token::Identifier).then_some(())?;
        let name = match self.scratch.last_predicate {
            Some((last, name)) if last == text => name,
            _ => self.scratch.last_predicate.insert((text, self.symbols.name(text))).1,
        };
        self.scratch.values.clear();
        if self.eat(Token::OpenParen) {
            self.push_ground_term()?;
            while self.eat(Token::Comma) {
                self.push_ground_term()?;
            }
            self.eat(Token::CloseParen).then_some(())?;
        }
        Some(Functor { negative, ..Functor::new(name, self.scratch.values.len()) })
    }

    /// Takes a term without variables and operators, or leaves the cursor where it was.
    pub(super) fn ground_term(&mut self) -> Option<Value> {
        let start = self.cursor.clone();
        let value = self.push_ground_term().and_then(|()| self.scratch.values.pop());
        if value.is_none() {
            self.cursor = start;
        }
        value
    }

    #[inline]
    fn push_ground_term(&mut self) -> Option<()> {
        self.scratch.open.clear();
        loop {
            let Some(mut value) = self.leaf_or_opening()? else { continue };
            loop {
                self.scratch.values.push(value);
                let Some(&(functor, start)) = self.scratch.open.last() else { return Some(()) };
                let comma = self.eat(Token::Comma);
                if comma && !(self.at(Token::CloseParen) && functor.name == Name::TUPLE) {
                    break;
                }
                self.eat(Token::CloseParen).then_some(())?;
                value = match &self.scratch.values[start..] {
                    &[only] if functor.name == Name::TUPLE && !comma => {
                        (!functor.negative).then_some(only)?
                    }
                    arguments => {
                        self.symbols.function(Functor { arity: arguments.len() as u32, ..functor }, arguments)
                    }
                };
                self.scratch.values.truncate(start);
                self.scratch.open.pop();
            }
        }
    }

    /// Takes a term without arguments, or the start of one with them (`Some(None)`).
    #[inline]
    fn leaf_or_opening(&mut self) -> Option<Option<Value>> {
        let negative = self.eat(Token::Minus);
        let (token, text) = (self.cursor.token, self.slice());
        self.advance();
        let name = match token {
            Token::Number => return Some(Some(self.number(text, negative)?)),
            Token::String if !negative => return Some(Some(self.symbols.string(&unescape(text)))),
            Token::Keyword if !negative => return Some(Some(extreme(text)?)),
            Token::Identifier => self.symbols.name(text),
            Token::OpenParen => Name::TUPLE,
            _ => return None,
        };
        let functor = Functor { negative, ..Functor::new(name, 0) };
        let opened = token == Token::OpenParen || self.eat(Token::OpenParen);
        if !opened || self.eat(Token::CloseParen) {
            return Some(Some(self.symbols.function(functor, &[])));
        }
        self.scratch.open.push((functor, self.scratch.values.len()));
        Some(None)
    }

    /// The value of a number token, if it fits.
    #[inline]
    pub(super) fn number(&mut self, text: &str, negative: bool) -> Option<Value> {
        let magnitude = i128::from(magnitude(text)?);
        Some(self.symbols.number(i64::try_from(if negative { -magnitude } else { magnitude }).ok()?))
    }
}

pub(super) fn extreme(keyword: &str) -> Option<Value> {
    match keyword {
        "#inf" | "#infimum" => Some(Value::INFIMUM),
        "#sup" | "#supremum" => Some(Value::SUPREMUM),
        _ => None,
    }
}
