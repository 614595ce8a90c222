//! The tokens of clingo 5's language.

use logos::{FilterResult, Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\f]+")]
#[logos(skip r"%([^*\n][^\n]*)?")]
#[logos(skip r"#![^\n]*")]
// The spaces of web pages and word processors, and the byte-order marks of joined files.
#[logos(skip r"[\x0B\u{A0}\u{2000}-\u{200B}\u{202F}\u{205F}\u{2060}\u{3000}\u{FEFF}]")]
pub(super) enum Token {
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
    End,
}

/// Takes the rest of a string, and returns whether it is closed on its line and has only known escapes.
fn string(lexer: &mut Lexer<'_, Token>) -> bool {
    let rest = lexer.remainder().as_bytes();
    let (mut at, mut escapes_known) = (0, true);
    loop {
        match rest.get(at) {
            None | Some(b'\n') => break,
            Some(b'"') => {
                lexer.bump(at + 1);
                return escapes_known;
            }
            Some(b'\\') if matches!(rest.get(at + 1), Some(b'"' | b'\\' | b'n')) => at += 1,
            Some(b'\\') => escapes_known = false,
            Some(_) => {}
        }
        at += 1;
    }
    lexer.bump(at);
    false
}

/// Block comments nest, and as in clingo a `%` inside one hides the rest of its line.
fn block_comment(lexer: &mut Lexer<'_, Token>) -> FilterResult<(), ()> {
    let rest = lexer.remainder().as_bytes();
    let (mut at, mut depth) = (0, 1usize);
    while at < rest.len() && depth > 0 {
        match rest[at..] {
            [b'*', b'%', ..] => (at, depth) = (at + 2, depth - 1),
            [b'%', b'*', ..] => (at, depth) = (at + 2, depth + 1),
            [b'%', ..] => at += rest[at..].iter().take_while(|&&byte| byte != b'\n').count(),
            _ => at += 1,
        }
    }
    lexer.bump(at);
    if depth == 0 { FilterResult::Skip } else { FilterResult::Emit(()) }
}

/// The magnitude of a number token, if it fits.
#[inline]
pub(super) fn magnitude(text: &str) -> Option<u64> {
    match text.as_bytes() {
        [b'0', b'x', ..] => u64::from_str_radix(&text[2..], 16).ok(),
        [b'0', b'o', ..] => u64::from_str_radix(&text[2..], 8).ok(),
        [b'0', b'b', ..] => u64::from_str_radix(&text[2..], 2).ok(),
        digits if digits.len() < 19 => {
            Some(digits.iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0')))
        }
        _ => text.parse().ok(),
    }
}

/// The contents of a string token.
pub(super) fn unescape(token: &str) -> std::borrow::Cow<'_, str> {
    let inner = &token[1..token.len() - 1];
    if !inner.contains('\\') {
        return inner.into();
    }
    let mut letters = inner.chars();
    let unescaped = std::iter::from_fn(|| match letters.next()? {
        '\\' => letters.next().map(|escaped| if escaped == 'n' { '\n' } else { escaped }),
        plain => Some(plain),
    });
    unescaped.collect::<String>().into()
}
