//! Parses `#theory` statements.

use super::{Parse, Parser};
use crate::syntax::builder::{Builder, Parsed};
use crate::syntax::lexer::{NumberSign, Token, integer};
use crate::syntax::theory::{
    AtomDefinition, Fixity, GuardDefinition, OperatorDefinition, Placement, TermDefinition, TheoryDefinition,
};
use crate::term::Name;

const PLACEMENTS: [(&str, Placement); 4] = [
    ("head", Placement::Head),
    ("body", Placement::Body),
    ("any", Placement::Any),
    ("directive", Placement::Directive),
];

impl<B: Builder> Parser<'_, B> {
    /// `#theory name { definition; ...; definition }.`
    pub(super) fn theory_definition(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        let name = self.identifier()?;
        let mut terms = Vec::new();
        let mut atoms = Vec::new();
        self.braced(|parser| {
            if parser.tokens.at(Token::Ampersand) {
                atoms.push(parser.atom_definition()?);
            } else {
                terms.push(parser.term_definition()?);
            }
            Ok(())
        })?;
        self.period()?;
        let span = self.tokens.since(first);
        self.builder.statement(Parsed::Theory(TheoryDefinition { name, terms, atoms, span }), span);
        Ok(())
    }

    fn term_definition(&mut self) -> Parse<TermDefinition> {
        let first = self.tokens.span();
        let name = self.identifier()?;
        let operators = self.braced(Self::operator_definition)?;
        Ok(TermDefinition { name, operators, span: self.tokens.since(first) })
    }

    /// `operator : priority, unary`, or with `binary, left` or `binary, right`.
    fn operator_definition(&mut self) -> Parse<OperatorDefinition> {
        let first = self.tokens.span();
        let operator = self.required_theory_operator()?;
        if !self.tokens.eat(Token::Colon) {
            return Err(self.unexpected(":", Some("a colon that touches an operator is a part of it")));
        }
        let priority = self.natural_number()?;
        self.expect(Token::Comma, ",")?;
        let mut fixity = Fixity::Unary;
        if self.one_word_of(&[("unary", false), ("binary", true)])? {
            self.expect(Token::Comma, ",")?;
            fixity = self.one_word_of(&[("left", Fixity::BinaryLeft), ("right", Fixity::BinaryRight)])?;
        }
        Ok(OperatorDefinition { operator, priority, fixity, span: self.tokens.since(first) })
    }

    /// `&name/arity : term, placement`, with `{ operators }, term,` before the placement if it has a guard.
    fn atom_definition(&mut self) -> Parse<AtomDefinition> {
        let first = self.take_keyword();
        let name = self.identifier()?;
        self.expect(Token::Slash, "/")?;
        let arity = usize::try_from(self.natural_number()?).unwrap_or(usize::MAX);
        self.expect(Token::Colon, ":")?;
        let element_term = self.identifier()?;
        self.expect(Token::Comma, ",")?;
        let mut guard = None;
        if self.tokens.eat(Token::OpenBrace) {
            let mut operators = Vec::new();
            if !self.tokens.at(Token::CloseBrace) {
                operators = self.separated(Token::Comma, Self::required_theory_operator)?;
            }
            self.expect(Token::CloseBrace, "} or ,")?;
            self.expect(Token::Comma, ",")?;
            guard = Some(GuardDefinition { operators, term: self.identifier()? });
            self.expect(Token::Comma, ",")?;
        }
        let placement = self.one_word_of(&PLACEMENTS)?;
        Ok(AtomDefinition { name, arity, element_term, guard, placement, span: self.tokens.since(first) })
    }

    fn required_theory_operator(&mut self) -> Parse<Name> {
        self.theory_operator().ok_or_else(|| self.unexpected("an operator", None))
    }

    fn natural_number(&mut self) -> Parse<i64> {
        let span = self.tokens.span();
        let text = self.tokens.text();
        self.expect(Token::Number, "<NUMBER>")?;
        integer(text, NumberSign::Plus)
            .ok_or_else(|| self.error(span, "integer overflow: this number does not fit 64 bits", None))
    }

    /// Takes one of the words, and returns what it is paired with.
    fn one_word_of<T: Copy>(&mut self, words: &[(&str, T)]) -> Parse<T> {
        let Some(&(_, meaning)) = words.iter().find(|&&(word, _)| word == self.tokens.text()) else {
            let words: Vec<&str> = words.iter().map(|&(word, _)| word).collect();
            return Err(self.unexpected(&words.join(" or "), None));
        };
        self.tokens.advance();
        Ok(meaning)
    }
}
