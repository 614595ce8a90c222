//! Ground terms and atoms, as the library takes and returns them.
//!
//! A text is read as a term if some term prints that way, and is otherwise kept [`Verbatim`]. So two symbols
//! are equal exactly if they print the same, unless one has a name that is not an identifier.
//!
//! Terms can be nested millions deep, so nothing in this folder recurses.

mod order;
mod parse;
mod print;
mod term;
mod verbatim;

use std::fmt;

pub use parse::is_identifier;
use term::{Function, Term};
use verbatim::Verbatim;

/// A number, string, constant, function, tuple or atom. `Display` gives it as clingo prints it.
/// A clone shares its contents with the original.
///
/// ```
/// # use wellset_program::Symbol;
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
/// # use wellset_program::Symbol;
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
pub struct Symbol(Term);

/// The outermost level of a [`Symbol`], for matching on. See [`Symbol::view`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolView<'a> {
    /// `#inf`.
    Infimum,
    /// An integer.
    Number(i64),
    /// A string's contents, without quotes or escapes.
    String(&'a str),
    /// A function, an atom, a constant or a tuple.
    Function {
        /// Empty for a tuple.
        name: &'a str,
        /// None for a constant.
        arguments: &'a [Symbol],
        /// Whether it is classically negated.
        is_negated: bool,
    },
    /// `#sup`.
    Supremum,
    /// Shown text of ground input that is not a term.
    Verbatim(&'a str),
}

/// The symbol that prints as `text`.
pub fn symbol_of_text(text: &str) -> Symbol {
    Symbol(parse::term(text).unwrap_or_else(|| Term::Verbatim(Verbatim::new(text))))
}

impl Symbol {
    /// `#inf`, the least term.
    pub const INFIMUM: Self = Self(Term::Infimum);
    /// `#sup`, the greatest term.
    pub const SUPREMUM: Self = Self(Term::Supremum);

    /// A function or atom, or without arguments a constant. `None` if the name is not an identifier.
    pub fn function(name: &str, arguments: impl IntoIterator<Item = Self>) -> Option<Self> {
        if !is_identifier(name) {
            return None;
        }
        Some(Self::compound(name, Vec::from_iter(arguments)))
    }

    /// A function whose name can be any text, or with an empty name a tuple. If the name is not an
    /// identifier, no program can spell the symbol, and another symbol may print the same.
    pub fn with_any_name(name: &str, arguments: Vec<Self>, is_negated: bool) -> Self {
        Self(Function::new(name, is_negated, arguments).into())
    }

    /// A tuple.
    pub fn tuple(members: impl IntoIterator<Item = Self>) -> Self {
        Self::compound("", Vec::from_iter(members))
    }

    /// A function, or with an empty name a tuple.
    fn compound(name: &str, arguments: Vec<Self>) -> Self {
        if !arguments.iter().any(|argument| matches!(argument.0, Term::Verbatim(_))) {
            return Self::with_any_name(name, arguments, false);
        }
        // The whole may be a term although an argument is not: `f` around the text `a,b` is `f(a,b)`.
        let texts: Vec<String> = arguments.iter().map(Self::to_string).collect();
        let closing = print::closing(name, arguments.len());
        symbol_of_text(&format!("{name}({}{closing}", texts.join(",")))
    }

    /// Takes the symbol apart without copying anything.
    #[inline]
    pub fn view(&self) -> SymbolView<'_> {
        match &self.0 {
            Term::Infimum => SymbolView::Infimum,
            Term::Number(number) => SymbolView::Number(*number),
            Term::String(contents) => SymbolView::String(contents),
            Term::Function(function) => SymbolView::Function {
                name: &function.name,
                arguments: &function.arguments,
                is_negated: function.is_negated,
            },
            Term::Supremum => SymbolView::Supremum,
            Term::Verbatim(text) => SymbolView::Verbatim(text.as_str()),
        }
    }

    /// The classical negation of a function or tuple.
    pub fn negated(&self) -> Option<Self> {
        match &self.0 {
            Term::Function(function) => Some(Self(function.negated().into())),
            Term::Verbatim(text) => Some(symbol_of_text(&text.negated()?)),
            _ => None,
        }
    }

    /// Its value, if it is a number.
    pub fn as_number(&self) -> Option<i64> {
        match &self.0 {
            Term::Number(number) => Some(*number),
            Term::Verbatim(text) => text.as_number(),
            _ => None,
        }
    }

    /// Its contents, if it is a string.
    pub fn as_string(&self) -> Option<String> {
        match &self.0 {
            Term::String(contents) => Some(contents.to_string()),
            Term::Verbatim(text) => text.as_string(),
            _ => None,
        }
    }

    /// The name of a function or constant, without its sign; empty for a tuple.
    pub fn name(&self) -> Option<&str> {
        match &self.0 {
            Term::Function(function) => Some(&function.name),
            Term::Verbatim(text) => text.name(),
            _ => None,
        }
    }

    /// Whether it is a classically negated function or tuple.
    pub fn is_negated(&self) -> bool {
        match &self.0 {
            Term::Function(function) => function.is_negated,
            Term::Verbatim(text) => text.is_negated(),
            _ => false,
        }
    }

    /// The arguments of a function or the members of a tuple; none for anything else.
    pub fn arguments(&self) -> Vec<Self> {
        match &self.0 {
            Term::Verbatim(text) => text.arguments().into_iter().map(symbol_of_text).collect(),
            term => term.arguments().to_vec(),
        }
    }
}

impl From<i64> for Symbol {
    fn from(number: i64) -> Self {
        Self(Term::Number(number))
    }
}

/// Makes a string, not a constant.
impl From<&str> for Symbol {
    fn from(text: &str) -> Self {
        Self(Term::String(text.into()))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&print::term(&self.0))
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
