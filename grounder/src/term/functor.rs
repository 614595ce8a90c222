//! The names of functions and predicates.

/// An interned identifier or string. [`Symbols`](crate::term::Symbols) has its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Name(pub(super) u32);

impl Name {
    /// The empty name, which tuples have.
    pub const TUPLE: Self = Self(0);

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A signature such as `p/2` or `-p/2`. It identifies a predicate, and two function terms can only unify if
/// they have the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Functor {
    pub name: Name,
    pub arity: u32,
    /// Whether it is classically negated.
    pub negative: bool,
}

impl Functor {
    /// A functor without classical negation.
    pub fn new(name: Name, arity: usize) -> Self {
        Self { name, arity: arity as u32, negative: false }
    }

    /// The same functor with the opposite classical sign.
    pub fn negated(self) -> Self {
        Self { negative: !self.negative, ..self }
    }
}
