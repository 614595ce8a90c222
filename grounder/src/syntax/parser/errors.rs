//! Reports syntax errors with a guess at what was meant, and finds the place at which parsing can go on.

use super::{Failed, Parse, Parser};
use crate::source::Span;
use crate::source::diagnostic::Diagnostic;
use crate::source::spelling::nearest;
use crate::syntax::builder::Builder;
use crate::syntax::lexer::Token;

/// The keywords of the language. An error calls any other unknown, and suggests the nearest of these.
const KEYWORDS: &[&str] = &[
    "#certain",
    "#closed",
    "#complete",
    "#const",
    "#count",
    "#defined",
    "#edge",
    "#external",
    "#false",
    "#heuristic",
    "#include",
    "#inf",
    "#infimum",
    "#max",
    "#maximise",
    "#maximize",
    "#min",
    "#minimise",
    "#minimize",
    "#open",
    "#program",
    "#project",
    "#script",
    "#show",
    "#sum",
    "#sup",
    "#supremum",
    "#theory",
    "#true",
];

impl<B: Builder> Parser<'_, B> {
    /// Reports an error. A caller that can go on from here drops the result.
    pub(super) fn error(&mut self, span: Span, message: impl Into<String>, hint: Option<&str>) -> Failed {
        let mut error = Diagnostic::error(self.sources, span, message);
        if let Some(hint) = hint {
            error = error.hint(hint);
        }
        self.report.add(error);
        Failed
    }

    /// Reports that the current token is not what was `expected`. If the token looks like a well-known
    /// mistake, the hint for that replaces `hint`.
    pub(super) fn unexpected(&mut self, expected: &str, hint: Option<&str>) -> Failed {
        let text = self.tokens.text();
        let span = match self.tokens.current() {
            Token::Invalid => return self.invalid_token(),
            Token::Keyword if !KEYWORDS.contains(&text) && text != "#sum+" => return self.unknown_keyword(),
            Token::End => self.tokens.after_previous(),
            _ => self.tokens.span(),
        };
        let message = self.unexpected_message(expected);
        self.error(span, message, self.well_known_mistake().or(hint))
    }

    /// Takes the period that ends a statement. One that is missing at the end of a line is reported there,
    /// and parsing goes on as if it had been written.
    pub(super) fn period(&mut self) -> Parse<()> {
        if self.tokens.eat(Token::Period) {
            return Ok(());
        }
        if self.tokens.at(Token::End) || self.tokens.is_on_new_line() && self.is_at_statement() {
            let message = self.unexpected_message(".");
            self.error(self.tokens.after_previous(), message, Some("a period is missing here"));
            return Ok(());
        }
        let hint =
            if self.is_at_term() { Some("a comma or a period may be missing before this") } else { None };
        Err(self.unexpected(".", hint))
    }

    /// Skips the rest of a faulty statement, and any `[...]` after its period.
    pub(super) fn skip_statement(&mut self) {
        while !self.tokens.at(Token::End) {
            let is_last = self.is_at_end_of_statement();
            self.tokens.advance();
            if is_last {
                break;
            }
        }
        if self.tokens.at(Token::OpenBracket) {
            while !matches!(self.tokens.current(), Token::CloseBracket | Token::Period | Token::End) {
                self.tokens.advance();
            }
            if !self.tokens.at(Token::End) {
                self.tokens.advance();
            }
        }
    }

    /// Whether a statement can start with the current token.
    fn is_at_statement(&self) -> bool {
        match self.tokens.current() {
            Token::If | Token::WeakIf | Token::OpenBrace | Token::Keyword | Token::Not => true,
            _ => self.is_at_term(),
        }
    }

    fn is_at_end_of_statement(&self) -> bool {
        let text = self.tokens.text();
        match self.tokens.current() {
            Token::Period => !is_decimal_point(self.tokens.source(), self.tokens.span().start as usize),
            // A string that is not closed takes the rest of its line, with the period.
            Token::Invalid => text.starts_with('"') && text.trim_end().ends_with('.'),
            _ => false,
        }
    }

    /// The message in clingo's words.
    fn unexpected_message(&self, expected: &str) -> String {
        let found = match self.tokens.current() {
            Token::Identifier => "<IDENTIFIER>",
            Token::Variable => "<VARIABLE>",
            Token::Anonymous => "<ANONYMOUS>",
            Token::Number => "<NUMBER>",
            Token::String => "<STRING>",
            Token::End => "EOF",
            _ => self.tokens.text(),
        };
        format!("syntax error, unexpected {found}, expecting {expected}")
    }

    /// The hint for an unexpected token that shows a habit from another language, or a cut-off file.
    fn well_known_mistake(&self) -> Option<&'static str> {
        let span = self.tokens.span();
        let before = &self.tokens.source()[..span.start as usize];
        let after = &self.tokens.source()[span.end as usize..];
        let hint = match self.tokens.current() {
            Token::End => "the input ends in the middle of a statement",
            _ if self.is_at_decimal()
                && after.split_once("::").is_some_and(|(rest, _)| !rest.contains(['.', '\n'])) =>
            {
                "inside a calculation, a decimal is written as a string, as in 1-\"0.3\"::a"
            }
            _ if self.is_at_decimal() => {
                "decimals are not supported; scale the numbers to integers, such as 150 for 1.50; \
                 a chance is written 0.3::a, or kept in a string such as \"0.3\""
            }
            Token::Number if before.ends_with('0') => "a number cannot start with 0",
            Token::Identifier if self.tokens.text() == "v" => "disjunction is written `|` or `;`",
            Token::Less if after.starts_with('-') => "a rule is written with `:-`",
            Token::Less if before.ends_with('=') => "less or equal is written `<=`",
            Token::OpenBracket => "there are no lists; write a tuple such as (a,b), or nest functions",
            _ => return None,
        };
        Some(hint)
    }

    /// Whether the current token is a decimal point, or follows the digits after one.
    fn is_at_decimal(&self) -> bool {
        let source = self.tokens.source();
        let taken = &source[..self.tokens.after_previous().end as usize];
        let before_digits = taken.trim_end_matches(|letter: char| letter.is_ascii_digit());
        is_decimal_point(source, self.tokens.span().start as usize)
            || is_decimal_point(source, before_digits.len().saturating_sub(1))
    }

    fn unknown_keyword(&mut self) -> Failed {
        let word = self.tokens.text();
        let hint = if word == "#hide" {
            Some("#hide is gone; `#show.` hides everything and `#show p/1.` shows a predicate".to_owned())
        } else {
            nearest(word, KEYWORDS.iter().copied()).map(|keyword| format!("did you mean {keyword}?"))
        };
        self.error(self.tokens.span(), format!("lexer error, unexpected {word}"), hint.as_deref())
    }

    fn invalid_token(&mut self) -> Failed {
        let text = self.tokens.text();
        let span = self.tokens.span();
        let first_bytes = |count: usize| Span { end: span.start + count as u32, ..span };
        let letter = text.chars().next().unwrap_or(' ');
        if letter == '%' {
            let hint = "this block comment is never closed by *%; \
                inside it, a single % hides the rest of its line";
            return self.error(first_bytes("%*".len()), "lexer error, unexpected <EOF>", Some(hint));
        }
        let found = if letter.is_control() { "control character".to_owned() } else { letter.to_string() };
        let message = format!("lexer error, unexpected {found}");
        self.error(first_bytes(letter.len_utf8()), message, hint_for_invalid_token(letter, text))
    }
}

/// Whether the byte at `offset` is a period between two digits.
fn is_decimal_point(source: &str, offset: usize) -> bool {
    offset > 0
        && matches!(source.as_bytes().get(offset - 1..offset + 2), Some([b'0'..=b'9', b'.', b'0'..=b'9']))
}

/// The hint for `text`, which starts with `letter` and is not a token.
fn hint_for_invalid_token(letter: char, text: &str) -> Option<&'static str> {
    let hint = match letter {
        '"' if text.len() > 1 && text.ends_with('"') && !text.ends_with("\\\"") => {
            r#"a string knows only the escapes \", \\ and \n; write a backslash as \\"#
        }
        '"' => "this string is not closed on its line",
        '\'' => "strings are written in double quotes",
        '!' => "negation is written `not`, and inequality `!=`",
        '“' | '”' | '„' | '‘' | '’' | '‚' | '«' | '»' | '″' => {
            "this is a typographic quote; strings are written in plain double quotes (\")"
        }
        '−' | '–' | '—' | '‐' | '‑' => "this is a typographic dash; write a plain minus (-)",
        '…' => "this is a typographic ellipsis; an interval is written with two periods (..)",
        '≤' | '≥' | '≠' | '←' | '¬' | '×' => {
            "operators are written in ASCII: <=, >=, !=, :-, not and *"
        }
        '\x1b' => "this is a terminal's escape or colour code; save the text without them",
        _ if letter.is_alphabetic() => {
            "a name has only ASCII letters, digits and _; respell it, or put the text in double quotes"
        }
        _ if !letter.is_ascii() => {
            "outside strings and comments, a program has only ASCII characters; retype this one"
        }
        _ => return None,
    };
    Some(hint)
}
