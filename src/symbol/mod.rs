//! Ground terms and atoms, as the library takes and returns them.
//!
//! Each text has exactly one representation: a [`Term`] if some term prints as that text, and otherwise
//! [`Verbatim`]. So two symbols are equal exactly if they print the same.
//!
//! Terms can be nested millions deep, so nothing in this folder recurses.

mod order;
mod parse;
mod print;
mod term;
mod verbatim;

use std::fmt;

use term::{Function, Term};
use verbatim::Verbatim;

/// A number, string, constant, function, tuple or atom. `Display` gives it as clingo prints it.
/// A clone shares its contents with the original.
///
/// ```
/// use wellset::Symbol;
///
/// let road = Symbol::function("road", ["Bonn".into(), 17.into()]).unwrap();
/// assert_eq!(road.to_string(), r#"road("Bonn",17)"#);
/// assert_eq!(road.name(), Some("road"));
/// assert_eq!(road.arguments()[0].as_string().unwrap(), "Bonn");
/// assert_eq!(road.arguments()[1].as_number(), Some(17));
/// ```
///
/// # Order
///
/// Symbols are ordered as `<` orders terms in a program: `#inf`, numbers, constants, strings, functions
/// with arguments, `#sup`. Constants and functions compare by sign (negated ones last), number of
/// arguments, name and then arguments. A tuple is a function with an empty name.
///
/// ```
/// use wellset::Symbol;
///
/// let constant = Symbol::function("z", []).unwrap();
/// let mut symbols = [Symbol::from("a"), 10.into(), constant, 9.into()];
/// symbols.sort();
/// assert_eq!(format!("{symbols:?}"), r#"[9, 10, z, "a"]"#);
/// ```
///
/// # Symbols that are not terms
///
/// A ground program in aspif or smodels format can show any text, such as `x > 3` or `p(1.5)`. Such a
/// symbol prints unchanged. These symbols come after all terms, in the order of their texts.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(Content);

/// The order of the variants puts all terms first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Content {
    Term(Term),
    Verbatim(Verbatim),
}

impl Symbol {
    /// The symbol that prints as `text`.
    pub(crate) fn from_text(text: &str) -> Self {
        match parse::term(text) {
            Some(term) => Self::from_term(term),
            None => Self(Content::Verbatim(Verbatim::new(text))),
        }
    }

    fn from_term(term: Term) -> Self {
        Self(Content::Term(term))
    }

    /// A function or atom, or without arguments a constant. `None` if the name is not an identifier.
    pub fn function(name: &str, arguments: impl IntoIterator<Item = Self>) -> Option<Self> {
        if !parse::is_identifier(name) {
            return None;
        }
        Some(Self::compound(name, &Vec::from_iter(arguments)))
    }

    /// A tuple.
    pub fn tuple(members: impl IntoIterator<Item = Self>) -> Self {
        Self::compound("", &Vec::from_iter(members))
    }

    /// A function, or with an empty name a tuple.
    fn compound(name: &str, arguments: &[Self]) -> Self {
        let terms = arguments.iter().map(|argument| argument.as_term().cloned());
        if let Some(arguments) = terms.collect() {
            return Self::from_term(Function::new(name, false, arguments).into());
        }
        // The whole may be a term although an argument is not: `f` around the text `a,b` is `f(a,b)`.
        let texts: Vec<String> = arguments.iter().map(Self::to_string).collect();
        let closing = print::closing(name, arguments.len());
        Self::from_text(&format!("{name}({}{closing}", texts.join(",")))
    }

    fn as_term(&self) -> Option<&Term> {
        match &self.0 {
            Content::Term(term) => Some(term),
            Content::Verbatim(_) => None,
        }
    }

    /// The classical negation of a function or tuple.
    pub fn negated(&self) -> Option<Self> {
        match &self.0 {
            Content::Term(Term::Function(function)) => Some(Self::from_term(function.negated().into())),
            Content::Term(_) => None,
            Content::Verbatim(text) => Some(Self::from_text(&text.negated()?)),
        }
    }

    /// Its value, if it is a number.
    pub fn as_number(&self) -> Option<i64> {
        match &self.0 {
            Content::Term(Term::Number(number)) => Some(*number),
            Content::Term(_) => None,
            Content::Verbatim(text) => text.as_number(),
        }
    }

    /// Its contents, if it is a string.
    pub fn as_string(&self) -> Option<String> {
        match &self.0 {
            Content::Term(Term::String(contents)) => Some(contents.to_string()),
            Content::Term(_) => None,
            Content::Verbatim(text) => text.as_string(),
        }
    }

    /// The name of a function or constant, without its sign; empty for a tuple.
    pub fn name(&self) -> Option<&str> {
        match &self.0 {
            Content::Term(Term::Function(function)) => Some(&function.name),
            Content::Term(_) => None,
            Content::Verbatim(text) => text.name(),
        }
    }

    /// Whether it is a classically negated function or tuple.
    pub fn is_negated(&self) -> bool {
        match &self.0 {
            Content::Term(Term::Function(function)) => function.is_negated,
            Content::Term(_) => false,
            Content::Verbatim(text) => text.is_negated(),
        }
    }

    /// The arguments of a function or the members of a tuple; none for anything else.
    pub fn arguments(&self) -> Vec<Self> {
        match &self.0 {
            Content::Term(term) => term.arguments().iter().cloned().map(Self::from_term).collect(),
            Content::Verbatim(text) => text.arguments().into_iter().map(Self::from_text).collect(),
        }
    }
}

impl From<i64> for Symbol {
    fn from(number: i64) -> Self {
        Self::from_term(Term::Number(number))
    }
}

/// Makes a string, not a constant.
impl From<&str> for Symbol {
    fn from(text: &str) -> Self {
        Self::from_term(Term::String(text.into()))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Content::Term(term) => f.write_str(&print::term(term)),
            Content::Verbatim(text) => f.write_str(text.as_str()),
        }
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
