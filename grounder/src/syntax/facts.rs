//! Reads facts and ground terms straight into values, without a syntax tree and without recursion.
//!
//! It takes the spellings that [`plain_facts`](super::plain_facts) leaves. It knows no variables, operators or
//! pools, and reports no errors: on anything unexpected it gives up, and the parser reads the text again.

use super::lexer::{NumberSign, Token, integer, keyword_term, unescape};
use super::tokens::Tokens;
use crate::term::{Functor, Name, Symbols, Value};

/// A function term or a tuple whose closing parenthesis is still to come.
#[derive(Clone, Copy)]
struct OpenTerm {
    /// Its arity is not known yet.
    functor: Functor,
    /// Where its arguments start in [`FactReader::values`].
    first_argument: usize,
}

/// What the first tokens of a term turn out to be.
enum TermStart {
    /// A whole term without arguments.
    Complete(Value),
    /// A name and an opening parenthesis, or just the parenthesis.
    Open(Functor),
}

/// The buffers for reading, which are reused from one fact to the next.
#[derive(Default)]
pub(super) struct FactReader<'a> {
    /// The finished arguments of the fact and of all open terms, as a stack.
    values: Vec<Value>,
    /// Innermost last.
    open: Vec<OpenTerm>,
    /// The text and the name of the last fact's predicate. Facts come in runs, so this saves most look-ups.
    last_predicate: Option<(&'a str, Name)>,
}

impl<'a> FactReader<'a> {
    /// Takes a fact with its period and returns its predicate, or else leaves `tokens` where they were.
    #[inline]
    pub fn fact(&mut self, tokens: &mut Tokens<'a>, symbols: &mut Symbols) -> Option<Functor> {
        if !matches!(tokens.current(), Token::Identifier | Token::Minus) {
            return None;
        }
        let start = tokens.clone();
        if let Some(functor) = self.atom(tokens, symbols)
            && tokens.eat(Token::Period)
        {
            return Some(functor);
        }
        *tokens = start;
        None
    }

    /// The arguments of the fact that has just been taken.
    #[inline]
    pub fn arguments(&self) -> &[Value] {
        &self.values
    }

    /// Takes a term without variables and operators, or else leaves `tokens` where they were.
    pub fn ground_term(&mut self, tokens: &mut Tokens<'a>, symbols: &mut Symbols) -> Option<Value> {
        let start = tokens.clone();
        if self.push_term(tokens, symbols).is_none() {
            *tokens = start;
            return None;
        }
        self.values.pop()
    }

    /// Takes an atom, and leaves its arguments in `values`.
    #[inline]
    fn atom(&mut self, tokens: &mut Tokens<'a>, symbols: &mut Symbols) -> Option<Functor> {
        let negative = tokens.eat(Token::Minus);
        let text = tokens.text();
        if !tokens.eat(Token::Identifier) {
            return None;
        }
        let name = self.predicate_name(text, symbols);
        self.values.clear();
        if tokens.eat(Token::OpenParen) {
            self.push_term(tokens, symbols)?;
            while tokens.eat(Token::Comma) {
                self.push_term(tokens, symbols)?;
            }
            if !tokens.eat(Token::CloseParen) {
                return None;
            }
        }
        Some(Functor { name, arity: self.values.len() as u32, negative })
    }

    #[inline]
    fn predicate_name(&mut self, text: &'a str, symbols: &mut Symbols) -> Name {
        if let Some((last_text, name)) = self.last_predicate
            && last_text == text
        {
            return name;
        }
        let name = symbols.name(text);
        self.last_predicate = Some((text, name));
        name
    }

    /// Takes a term and pushes it on `values`.
    #[inline]
    fn push_term(&mut self, tokens: &mut Tokens<'a>, symbols: &mut Symbols) -> Option<()> {
        self.open.clear();
        loop {
            match term_start(tokens, symbols)? {
                TermStart::Complete(value) => self.values.push(value),
                TermStart::Open(functor) => {
                    self.open.push(OpenTerm { functor, first_argument: self.values.len() });
                    continue;
                }
            }
            // Close open terms until one of them goes on with another argument.
            loop {
                let Some(&term) = self.open.last() else { return Some(()) };
                let has_comma = tokens.eat(Token::Comma);
                let is_tuple = term.functor.name == Name::TUPLE;
                // Only a tuple may end in a comma.
                if has_comma && !(is_tuple && tokens.at(Token::CloseParen)) {
                    break;
                }
                if !tokens.eat(Token::CloseParen) {
                    return None;
                }
                let arguments = &self.values[term.first_argument..];
                let is_only_parenthesized = is_tuple && arguments.len() == 1 && !has_comma;
                if !is_only_parenthesized {
                    let functor = Functor { arity: arguments.len() as u32, ..term.functor };
                    let value = symbols.function(functor, arguments);
                    self.values.truncate(term.first_argument);
                    self.values.push(value);
                } else if term.functor.negative {
                    // In `-(t)`, the minus is an operator.
                    return None;
                }
                self.open.pop();
            }
        }
    }
}

/// Takes a term up to its first argument, or all of it if it has none.
#[inline]
fn term_start(tokens: &mut Tokens<'_>, symbols: &mut Symbols) -> Option<TermStart> {
    let negative = tokens.eat(Token::Minus);
    let token = tokens.current();
    let text = tokens.text();
    tokens.advance();
    let name = match token {
        Token::Number => {
            let sign = if negative { NumberSign::Minus } else { NumberSign::Plus };
            return Some(TermStart::Complete(symbols.number(integer(text, sign)?)));
        }
        Token::String if !negative => return Some(TermStart::Complete(symbols.string(&unescape(text)))),
        Token::Keyword if !negative => return Some(TermStart::Complete(keyword_term(text)?)),
        Token::Identifier => symbols.name(text),
        Token::OpenParen => Name::TUPLE,
        _ => return None,
    };
    let functor = Functor { name, arity: 0, negative };
    let has_parenthesis = token == Token::OpenParen || tokens.eat(Token::OpenParen);
    if has_parenthesis && !tokens.eat(Token::CloseParen) {
        Some(TermStart::Open(functor))
    } else {
        Some(TermStart::Complete(symbols.function(functor, &[])))
    }
}
