//! A recursive-descent parser for clingo 5's language. Each file here has one level of the grammar.
//!
//! A method named after a construct takes that construct from the tokens. After an error, the parser skips
//! to the end of the statement and goes on, so that one run reports several errors. A [`Builder`] makes the
//! nodes.

mod aggregates;
mod arguments;
mod chances;
mod directives;
mod errors;
mod rules;
mod statements;
mod terms;
mod theory_atoms;
mod theory_definitions;

use super::builder::Builder;
use super::facts::FactReader;
use super::lexer::Token;
use super::tokens::Tokens;
use crate::source::diagnostic::Report;
use crate::source::{SourceFiles, Span};
use crate::term::Name;
pub(crate) use statements::second_query;

/// Says that parsing has failed. The error is in the report already.
pub(super) struct Failed;

/// The result of parsing a construct.
type Parse<T> = Result<T, Failed>;

/// An `#include` of a file, after which parsing goes on at the end of `statement`.
pub(crate) struct Include {
    pub path: String,
    pub statement: Span,
}

/// Parses one stretch of one file.
pub(crate) struct Parser<'a, B> {
    pub tokens: Tokens<'a>,
    pub builder: B,
    sources: &'a SourceFiles,
    report: &'a mut Report,
    facts: FactReader<'a>,
    /// How many terms enclose the one that is being parsed.
    depth: usize,
    has_read_only_facts: bool,
}

impl<'a, B: Builder> Parser<'a, B> {
    pub fn new(tokens: Tokens<'a>, builder: B, sources: &'a SourceFiles, report: &'a mut Report) -> Self {
        Self {
            tokens,
            builder,
            sources,
            report,
            facts: FactReader::default(),
            depth: 0,
            has_read_only_facts: true,
        }
    }

    /// Whether every statement so far was a plain fact, so that no syntax tree refers to the text.
    pub fn has_read_only_facts(&self) -> bool {
        self.has_read_only_facts
    }

    /// Takes a token of this kind, or fails. `expected` is what the error says should have come.
    fn expect(&mut self, token: Token, expected: &str) -> Parse<()> {
        if self.tokens.eat(token) { Ok(()) } else { Err(self.unexpected(expected, None)) }
    }

    fn identifier(&mut self) -> Parse<Name> {
        let text = self.tokens.text();
        self.expect(Token::Identifier, "<IDENTIFIER>")?;
        Ok(self.builder.symbols().name(text))
    }

    /// One or more items between separators.
    fn separated<T>(
        &mut self,
        separator: Token,
        mut item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `{ item; ...; item }`, with any number of items.
    fn braced<T>(&mut self, item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        self.expect(Token::OpenBrace, "{")?;
        if self.tokens.eat(Token::CloseBrace) {
            return Ok(Vec::new());
        }
        let items = self.separated(Token::Semicolon, item)?;
        if self.tokens.at(Token::Comma) {
            return Err(self.unexpected("} or ;", Some("elements are separated by semicolons")));
        }
        self.expect(Token::CloseBrace, "} or ;")?;
        Ok(items)
    }
}
