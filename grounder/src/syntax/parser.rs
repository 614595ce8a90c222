//! The parser's state, and its loop over statements.

use logos::{Lexer, Logos};
use wellset_program::Interrupt;

use super::Unit;
use super::facts::GroundScratch;
use super::lexer::Token;
use crate::source::diagnostic::{Diagnostic, Report};
use crate::source::{SourceFiles, Span};
use crate::term::{Name, Symbols};

/// The error has been reported.
pub(super) struct Failed;

pub(super) type Parse<T> = Result<T, Failed>;

/// A place in the token stream, to which the parser can return.
#[derive(Clone)]
pub(super) struct Cursor<'a> {
    lexer: Lexer<'a, Token>,
    pub token: Token,
    /// The end of the token before `token`.
    pub previous_end: u32,
}

/// An `#include` of a file, after which parsing goes on at the end of `statement`.
pub(super) struct Include {
    pub path: String,
    pub statement: Span,
}

pub(super) struct Parser<'a> {
    pub cursor: Cursor<'a>,
    pub text: &'a str,
    pub file: u32,
    pub symbols: &'a mut Symbols,
    pub unit: &'a mut Unit,
    pub sources: &'a SourceFiles,
    pub report: &'a mut Report,
    pub scratch: GroundScratch<'a>,
    /// How many terms enclose the one being parsed.
    pub depth: usize,
    /// Whether something that was kept refers to this file's text.
    pub keeps_spans: bool,
}

impl<'a> Parser<'a> {
    pub fn new(
        text: &'a str,
        file: u32,
        symbols: &'a mut Symbols,
        unit: &'a mut Unit,
        sources: &'a SourceFiles,
        report: &'a mut Report,
    ) -> Self {
        let cursor = Cursor { lexer: Token::lexer(text), token: Token::End, previous_end: 0 };
        let scratch = GroundScratch::default();
        Self { cursor, text, file, symbols, unit, sources, report, scratch, depth: 0, keeps_spans: false }
    }

    /// Goes on at a later byte.
    pub fn skip_to(&mut self, offset: usize) {
        self.cursor.lexer.bump(offset - self.cursor.lexer.span().end);
        self.advance();
    }

    /// Parses statements up to the next included file or the end.
    pub fn statements(&mut self, interrupt: &Interrupt) -> Option<Include> {
        while !self.at(Token::End) && !self.report.is_full() && !interrupt.is_raised() {
            if self.fact() {
                continue;
            }
            self.keeps_spans = true;
            self.depth = 0;
            match self.statement() {
                Ok(None) => {}
                Ok(include) => return include,
                Err(Failed) => self.recover(),
            }
        }
        None
    }

    /// Skips the rest of a faulty statement.
    fn recover(&mut self) {
        while !self.at(Token::End) {
            let ends = self.at(Token::Period) && !self.is_decimal_point(self.span().start as usize);
            let ends_line = self.at(Token::Invalid)
                && self.slice().starts_with('"')
                && self.slice().trim_end().ends_with('.');
            self.advance();
            if ends || ends_line {
                break;
            }
        }
        if self.at(Token::OpenBracket) {
            while !self.eat(Token::CloseBracket) && !self.at(Token::End) && !self.eat(Token::Period) {
                self.advance();
            }
        }
    }

    #[inline]
    pub fn advance(&mut self) {
        let cursor = &mut self.cursor;
        cursor.previous_end = cursor.lexer.span().end as u32;
        cursor.token = cursor.lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Invalid));
    }

    #[inline]
    pub fn at(&self, token: Token) -> bool {
        self.cursor.token == token
    }

    #[inline]
    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.at(token);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, token: Token, spelled: &str) -> Parse<()> {
        if self.eat(token) { Ok(()) } else { self.unexpected(spelled) }
    }

    #[inline]
    pub fn slice(&self) -> &'a str {
        self.cursor.lexer.slice()
    }

    /// The current keyword, or nothing.
    pub fn keyword(&self) -> &'a str {
        if self.at(Token::Keyword) { self.slice() } else { "" }
    }

    pub fn span(&self) -> Span {
        let range = self.cursor.lexer.span();
        Span { file: self.file, start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of `first` to the end of the last token taken.
    pub fn since(&self, first: Span) -> Span {
        Span { end: self.cursor.previous_end.max(first.start), ..first }
    }

    pub fn identifier(&mut self) -> Parse<Name> {
        let text = self.slice();
        self.expect(Token::Identifier, "<IDENTIFIER>")?;
        Ok(self.symbols.name(text))
    }

    /// One or more items between separators.
    pub fn separated<T>(
        &mut self,
        separator: Token,
        mut item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn fail<T>(&mut self, span: Span, message: impl Into<String>, hint: &str) -> Parse<T> {
        let error = Diagnostic::error(self.sources, span, message);
        self.report.add(if hint.is_empty() { error } else { error.hint(hint) });
        Err(Failed)
    }
}
