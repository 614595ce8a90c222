//! Syntax errors, with a guess at what was meant.

use super::lexer::Token;
use super::parser::{Parse, Parser};
use crate::source::Span;
use crate::source::spelling::nearest;

const KEYWORDS: [&str; 23] = [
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
    "#program",
    "#project",
    "#show",
    "#sum",
    "#sup",
    "#supremum",
    "#true",
];

const DECIMALS: &str = "decimals are not supported; scale the numbers to integers, such as 150 for 1.50";

impl Parser<'_> {
    pub(super) fn is_decimal_point(&self, at: usize) -> bool {
        let around = at.checked_sub(1).and_then(|before| self.text.as_bytes().get(before..at + 2));
        matches!(around, Some([b'0'..=b'9', b'.', b'0'..=b'9']))
    }

    /// Whether the current token is a decimal point or follows the digits after one.
    fn is_at_decimal(&self) -> bool {
        let before = self.text[..self.cursor.previous_end as usize]
            .trim_end_matches(|letter: char| letter.is_ascii_digit());
        self.is_decimal_point(self.span().start as usize)
            || self.is_decimal_point(before.len().saturating_sub(1))
    }

    fn unexpected_token(&self) -> String {
        let name = match self.cursor.token {
            Token::Identifier => "<IDENTIFIER>",
            Token::Variable => "<VARIABLE>",
            Token::Anonymous => "<ANONYMOUS>",
            Token::Number => "<NUMBER>",
            Token::String => "<STRING>",
            Token::End => "EOF",
            _ => self.slice(),
        };
        format!("syntax error, unexpected {name}")
    }

    pub(super) fn unexpected<T>(&mut self, expected: &str) -> Parse<T> {
        self.unexpected_with(expected, "")
    }

    pub(super) fn unexpected_with<T>(&mut self, expected: &str, hint: &str) -> Parse<T> {
        let (mut span, text) = (self.span(), self.slice());
        let hint = match self.cursor.token {
            Token::Invalid => return self.invalid_token(),
            Token::Keyword if !KEYWORDS.contains(&text) && text != "#sum+" => return self.unknown_keyword(),
            Token::End => {
                span = Span { start: self.cursor.previous_end, end: self.cursor.previous_end, ..span };
                "the input ends in the middle of a statement"
            }
            _ if self.is_at_decimal() => DECIMALS,
            Token::Number if self.text[..span.start as usize].ends_with('0') => {
                "a number cannot start with 0"
            }
            Token::Identifier if text == "v" => "disjunction is written `|` or `;`",
            Token::Less if self.text[span.end as usize..].starts_with('-') => "a rule is written with `:-`",
            Token::Less if self.text[..span.start as usize].ends_with('=') => "less or equal is written `<=`",
            Token::OpenBracket => "there are no lists; write a tuple such as (a,b), or nest functions",
            _ => hint,
        };
        self.fail(span, format!("{}, expecting {expected}", self.unexpected_token()), hint)
    }

    /// A period missing at the end of a line is reported there, and parsing goes on as if it stood.
    pub(super) fn period(&mut self) -> Parse<()> {
        if self.eat(Token::Period) {
            return Ok(());
        }
        let end = self.cursor.previous_end;
        let on_new_line = self.text[end as usize..self.span().start as usize].contains('\n');
        let starts_statement = self.starts_term()
            || matches!(
                self.cursor.token,
                Token::If | Token::WeakIf | Token::OpenBrace | Token::Keyword | Token::Not
            );
        if !(self.at(Token::End) || on_new_line && starts_statement) {
            let hint = if self.starts_term() { "a comma or a period may be missing before this" } else { "" };
            return self.unexpected_with(".", hint);
        }
        let place = Span { file: self.file, start: end, end };
        let message = format!("{}, expecting .", self.unexpected_token());
        self.fail(place, message, "a period is missing here").or(Ok(()))
    }

    fn unknown_keyword<T>(&mut self) -> Parse<T> {
        let word = self.slice();
        let hint = match (word, nearest(word, KEYWORDS)) {
            ("#hide", _) => {
                "#hide is gone; `#show.` hides everything and `#show p/1.` shows a predicate".to_owned()
            }
            (_, Some(keyword)) => format!("did you mean {keyword}?"),
            _ => String::new(),
        };
        self.fail(self.span(), format!("lexer error, unexpected {word}"), &hint)
    }

    fn invalid_token<T>(&mut self) -> Parse<T> {
        let (span, text) = (self.span(), self.slice());
        let letter = text.chars().next().unwrap_or(' ');
        let first = Span { end: span.start + letter.len_utf8() as u32, ..span };
        let hint = match letter {
            '%' => {
                let hint = "this block comment is never closed by *%; inside it, a single % hides the rest of its line";
                return self.fail(
                    Span { end: span.start + 2, ..span },
                    "lexer error, unexpected <EOF>",
                    hint,
                );
            }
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
            _ => "",
        };
        self.fail(
            first,
            format!(
                "lexer error, unexpected {}",
                letter.to_string().replace(char::is_control, "control character")
            ),
            hint,
        )
    }
}
