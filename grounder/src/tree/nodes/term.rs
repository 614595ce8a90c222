//! Terms, and atoms, which have the same shape.

use wellset_program::Symbol;

use super::Location;

/// A term, or a symbolic atom.
///
/// It may be nested to any depth: cloning, comparing, printing and dropping it do not recurse. Since it
/// implements `Drop`, its kind cannot be moved out by a pattern; [`Self::into_kind`] does that.
pub struct Term {
    /// Without any parentheses around it.
    pub location: Location,
    /// Its outermost level.
    pub kind: TermKind,
}

impl Term {
    /// The outermost level, without the location.
    pub fn into_kind(mut self) -> TermKind {
        std::mem::replace(&mut self.kind, TermKind::Pool(Vec::new()))
    }
}

/// The outermost level of a [`Term`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TermKind {
    /// A ground term. The parser makes it of a number without a sign, a string, `#inf`, `#sup`, and a
    /// constant that is not an atom. `#const` applies to the constants in it.
    Symbol(Symbol),
    /// A variable. The name `_` is the anonymous one, and any other text is allowed too.
    Variable(String),
    /// `-t`, `~t` or `|t|`.
    Unary {
        /// Which of the three.
        operator: UnaryOperator,
        /// The term that it applies to.
        operand: Box<Term>,
    },
    /// A calculation such as `X+1`.
    Binary {
        /// What is calculated.
        operator: BinaryOperator,
        /// The first operand.
        left: Box<Term>,
        /// The second operand.
        right: Box<Term>,
    },
    /// `low..high`
    Interval {
        /// The least value.
        low: Box<Term>,
        /// The greatest value.
        high: Box<Term>,
    },
    /// `f(a,b)`, a tuple, or an atom.
    Function {
        /// Empty for a tuple. It need not be an identifier.
        name: String,
        /// There may be none.
        arguments: Vec<Term>,
    },
    /// `@f(a,b)`, a call of an external function.
    Call {
        /// Without the `@`.
        name: String,
        /// There may be none.
        arguments: Vec<Term>,
    },
    /// `(a;b)`. The parser reads `f(a;b)` as the pool of `f(a)` and `f(b)`. An empty pool has no value.
    Pool(Vec<Term>),
}

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnaryOperator {
    /// `-t`: the negative of a number, or classical negation.
    Minus,
    /// `~t`, bit by bit.
    Complement,
    /// `|t|`
    Absolute,
}

/// An operator on two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BinaryOperator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `\`
    Remainder,
    /// `**`
    Power,
    /// `&`, bit by bit.
    And,
    /// `?`, bit by bit.
    Or,
    /// `^`, bit by bit.
    Xor,
}
