//! A generated statement, kept in the pieces that shrinking can drop.

use std::fmt;

/// What stands between a statement's head and its body.
#[derive(Clone, Copy, PartialEq)]
pub enum Neck {
    /// `:-`
    Rule,
    /// `:~`
    WeakConstraint,
    /// `:`, as after `#show` or `#edge`.
    Directive,
}

/// The source text `head neck body. tail`.
#[derive(Clone)]
pub struct Statement {
    pub head: String,
    pub neck: Neck,
    pub body: Vec<String>,
    /// The `[weight@priority,term]` of a weak constraint; otherwise empty.
    pub tail: String,
}

impl Statement {
    /// A rule, or with an empty head a constraint.
    pub fn rule(head: String, body: Vec<String>) -> Self {
        Self { head, neck: Neck::Rule, body, tail: String::new() }
    }

    /// A fixed text, without its last period. Shrinking can only drop it as a whole.
    pub fn verbatim(text: &str) -> Self {
        Self::rule(text.to_owned(), Vec::new())
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let neck = match self.neck {
            Neck::WeakConstraint => ":~",
            _ if self.body.is_empty() && !self.head.is_empty() => "",
            Neck::Rule => ":-",
            Neck::Directive => ":",
        };
        write!(f, "{} {neck} {}. {}", self.head, self.body.join("; "), self.tail)
    }
}

/// The source text of a program, with a line for each statement.
pub fn text_of(program: &[Statement]) -> String {
    program.iter().map(|statement| format!("{statement}\n")).collect()
}
