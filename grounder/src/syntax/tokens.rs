//! A position in the tokens of a file, with one token of look-ahead.

use logos::{Lexer, Logos};

use super::lexer::Token;
use crate::source::Span;

/// The tokens that are still to be read. To backtrack, clone it and put the clone back later.
#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    lexer: Lexer<'a, Token>,
    current: Token,
    /// The offset at which the token before the current one ends.
    previous_end: u32,
    file: u32,
}

impl<'a> Tokens<'a> {
    /// The tokens of a file's `text`, from the byte at `offset` on.
    pub fn new(text: &'a str, file: u32, offset: usize) -> Self {
        let mut tokens = Self { lexer: Token::lexer(text), current: Token::End, previous_end: 0, file };
        tokens.skip_to(offset);
        tokens
    }

    /// Goes on at a byte that lies after the current token.
    pub fn skip_to(&mut self, offset: usize) {
        self.lexer.bump(offset - self.lexer.span().end);
        self.advance();
    }

    /// Takes the current token.
    #[inline]
    pub fn advance(&mut self) {
        self.previous_end = self.lexer.span().end as u32;
        self.current = match self.lexer.next() {
            Some(Ok(token)) => token,
            Some(Err(())) => Token::Invalid,
            None => Token::End,
        };
    }

    #[inline]
    pub fn current(&self) -> Token {
        self.current
    }

    /// Whether the current token is of this kind.
    #[inline]
    pub fn at(&self, token: Token) -> bool {
        self.current == token
    }

    /// Takes the current token if it is of this kind, and returns whether it was.
    #[inline]
    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.at(token);
        if found {
            self.advance();
        }
        found
    }

    /// The text of the current token.
    #[inline]
    pub fn text(&self) -> &'a str {
        self.lexer.slice()
    }

    /// The text of the current token, if it is a word that starts with `#`.
    pub fn keyword(&self) -> Option<&'a str> {
        if self.at(Token::Keyword) { Some(self.text()) } else { None }
    }

    /// The span of the current token.
    pub fn span(&self) -> Span {
        let range = self.lexer.span();
        Span { file: self.file, start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of `first` to the end of the last token taken.
    pub fn since(&self, first: Span) -> Span {
        Span { end: self.previous_end.max(first.start), ..first }
    }

    /// The empty span just after the last token taken.
    pub fn after_previous(&self) -> Span {
        Span { file: self.file, start: self.previous_end, end: self.previous_end }
    }

    /// The whole text of the file.
    pub fn source(&self) -> &'a str {
        self.lexer.source()
    }

    /// Whether a line ends between the last token taken and the current one.
    pub fn is_on_new_line(&self) -> bool {
        self.source()[self.previous_end as usize..self.lexer.span().start].contains('\n')
    }
}
