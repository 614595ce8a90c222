//! The tokens of clingo 5's language, and the values of those that are literals.

use std::borrow::Cow;

use logos::{FilterResult, Lexer, Logos};

use crate::term::Value;

/// The kind of a token. Spaces, comments and a `#!` line are skipped.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\f]+")]
#[logos(skip r"%([^*\n][^\n]*)?")]
#[logos(skip r"#![^\n]*")]
// The spaces of web pages and word processors, and the byte-order marks of joined files.
#[logos(skip r"[\x0B\u{A0}\u{2000}-\u{200B}\u{202F}\u{205F}\u{2060}\u{3000}\u{FEFF}]")]
pub(crate) enum Token {
    #[regex(r"[_']*[a-z][A-Za-z0-9_']*")]
    Identifier,
    #[regex(r"[_']*[A-Z][A-Za-z0-9_']*")]
    Variable,
    #[token("_")]
    Anonymous,
    #[regex("0|[1-9][0-9]*|0x[0-9A-Fa-f]+|0o[0-7]+|0b[01]+")]
    Number,
    #[token("\"", string)]
    String,
    #[token("not")]
    Not,
    /// Any word after `#`; the parser tells them apart.
    #[regex(r"#[A-Za-z_][A-Za-z0-9_]*")]
    #[token("#sum+")]
    Keyword,
    #[token(".")]
    Period,
    #[token("..")]
    Dots,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token(":-")]
    If,
    #[token(":~")]
    WeakIf,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("|")]
    Bar,
    #[token("@")]
    At,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("**")]
    Power,
    #[token("/")]
    Slash,
    #[token("\\")]
    Backslash,
    #[token("&")]
    Ampersand,
    #[token("?")]
    Question,
    #[token("^")]
    Caret,
    #[token("~")]
    Tilde,
    #[token("=")]
    #[token("==")]
    Equal,
    #[token("!=")]
    #[token("<>")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterEqual,
    /// Text that is no token. A closed block comment is skipped; an open one ends up here.
    #[token("%*", block_comment)]
    Invalid,
    /// The end of the text.
    End,
}

/// Takes the rest of a string, and returns whether it is closed on its line and has only known escapes.
fn string(lexer: &mut Lexer<'_, Token>) -> bool {
    let rest = lexer.remainder().as_bytes();
    let mut offset = 0;
    let mut escapes_are_known = true;
    loop {
        match rest.get(offset) {
            None | Some(b'\n') => {
                lexer.bump(offset);
                return false;
            }
            Some(b'"') => {
                lexer.bump(offset + 1);
                return escapes_are_known;
            }
            Some(b'\\') if matches!(rest.get(offset + 1), Some(b'"' | b'\\' | b'n')) => offset += 1,
            Some(b'\\') => escapes_are_known = false,
            Some(_) => {}
        }
        offset += 1;
    }
}

/// Takes the rest of a block comment.
fn block_comment(lexer: &mut Lexer<'_, Token>) -> FilterResult<(), ()> {
    let rest = lexer.remainder().as_bytes();
    let length = block_comment_length(rest);
    lexer.bump(length.unwrap_or(rest.len()));
    if length.is_some() { FilterResult::Skip } else { FilterResult::Emit(()) }
}

/// How much of the text after a `%*` belongs to the comment, if that is closed. Block comments nest, and as
/// in clingo a `%` inside one hides the rest of its line.
pub(super) fn block_comment_length(rest: &[u8]) -> Option<usize> {
    let mut offset = 0;
    let mut depth: usize = 1;
    while offset < rest.len() && depth > 0 {
        match rest[offset..] {
            [b'*', b'%', ..] => {
                depth -= 1;
                offset += 2;
            }
            [b'%', b'*', ..] => {
                depth += 1;
                offset += 2;
            }
            [b'%', ..] => offset += rest[offset..].iter().take_while(|&&byte| byte != b'\n').count(),
            _ => offset += 1,
        }
    }
    if depth == 0 { Some(offset) } else { None }
}

/// So few decimal digits cannot overflow.
pub(super) const SAFE_DIGITS: usize = 18;

/// The value of a number token, if it fits 64 bits without a sign.
#[inline]
pub(super) fn magnitude(token: &str) -> Option<u64> {
    match token.as_bytes() {
        [b'0', b'x', ..] => u64::from_str_radix(&token[2..], 16).ok(),
        [b'0', b'o', ..] => u64::from_str_radix(&token[2..], 8).ok(),
        [b'0', b'b', ..] => u64::from_str_radix(&token[2..], 2).ok(),
        digits if digits.len() <= SAFE_DIGITS => {
            Some(digits.iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0')))
        }
        _ => token.parse().ok(),
    }
}

/// Whether a minus stands before a number token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NumberSign {
    Plus,
    Minus,
}

/// The value of a number token with its sign. `None` if it does not fit.
#[inline]
pub(super) fn integer(token: &str, sign: NumberSign) -> Option<i64> {
    let magnitude = i128::from(magnitude(token)?);
    i64::try_from(if sign == NumberSign::Minus { -magnitude } else { magnitude }).ok()
}

/// The term that a keyword stands for, if it is `#inf` or `#sup`.
pub(super) fn keyword_term(token: &str) -> Option<Value> {
    match token {
        "#inf" | "#infimum" => Some(Value::INFIMUM),
        "#sup" | "#supremum" => Some(Value::SUPREMUM),
        _ => None,
    }
}

/// The contents of a string token.
pub(super) fn unescape(token: &str) -> Cow<'_, str> {
    let inner = &token[1..token.len() - 1];
    if !inner.contains('\\') {
        return Cow::Borrowed(inner);
    }
    let mut text = String::with_capacity(inner.len());
    let mut letters = inner.chars();
    while let Some(letter) = letters.next() {
        if letter != '\\' {
            text.push(letter);
        } else if let Some(escaped) = letters.next() {
            text.push(if escaped == 'n' { '\n' } else { escaped });
        }
    }
    Cow::Owned(text)
}
