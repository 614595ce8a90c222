//! Shown text that is not a printed term. Only ground input has it.
//!
//! Such text often resembles a term, as `p(1.5)` and `edge(A, B)` do. The accessors read it leniently, so
//! that a caller can still take it apart. They scan the text on each call.

use std::sync::Arc;

use super::parse::is_identifier;

/// Text that is kept exactly as it came.
#[derive(Clone)]
pub(super) struct Verbatim(Arc<str>);

impl Verbatim {
    pub fn new(text: &str) -> Self {
        Self(text.into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The value of a number in an unusual spelling, such as `+7` or `007`.
    pub fn as_number(&self) -> Option<i64> {
        self.0.parse().ok()
    }

    /// What stands between the outer quotes. An unknown escape such as `\t` only loses its backslash.
    pub fn as_string(&self) -> Option<String> {
        let mut letters = self.0.strip_prefix('"')?.strip_suffix('"')?.chars();
        let mut contents = String::new();
        while let Some(letter) = letters.next() {
            if letter != '\\' {
                contents.push(letter);
            } else if let Some(escaped) = letters.next() {
                contents.push(if escaped == 'n' { '\n' } else { escaped });
            }
        }
        Some(contents)
    }

    /// What stands between the sign and the first parenthesis, if that is an identifier or empty.
    pub fn name(&self) -> Option<&str> {
        let unsigned = self.0.strip_prefix('-').unwrap_or(&self.0);
        let (name, _) = unsigned.split_once('(')?;
        (name.is_empty() || is_identifier(name)).then_some(name)
    }

    pub fn is_negated(&self) -> bool {
        self.0.starts_with('-') && self.name().is_some()
    }

    /// The text with the opposite sign, if it has a name.
    pub fn negated(&self) -> Option<String> {
        self.name()?;
        match self.0.strip_prefix('-') {
            Some(unsigned) => Some(unsigned.to_owned()),
            None => Some(format!("-{}", self.0)),
        }
    }

    /// The non-empty texts between the commas, if it has a name. The last parenthesis may be missing.
    pub fn arguments(&self) -> Vec<&str> {
        if self.name().is_none() {
            return Vec::new();
        }
        let (_, list) = self.0.split_once('(').expect("a name is followed by a parenthesis");
        let mut arguments = split_at_outer_commas(list.strip_suffix(')').unwrap_or(list));
        arguments.retain(|argument| !argument.is_empty());
        arguments
    }
}

/// Splits at each comma that is outside all parentheses and quotes.
fn split_at_outer_commas(list: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut part_start = 0;
    let mut depth: i64 = 0;
    let mut is_quoted = false;
    let mut letters = list.char_indices();
    while let Some((offset, letter)) = letters.next() {
        match letter {
            // An escaped letter has no meaning of its own.
            '\\' => _ = letters.next(),
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '(' => depth += 1,
            ')' => depth -= 1,
            ',' if depth == 0 => {
                parts.push(&list[part_start..offset]);
                part_start = offset + 1;
            }
            _ => {}
        }
    }
    parts.push(&list[part_start..]);
    parts
}
