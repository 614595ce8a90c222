//! Theory atoms, and the `#theory` statements that define their grammar.

use wellset_program::Symbol;

use super::{Literal, Location, Term};

/// `&name { elements } guard`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TheoryAtom {
    /// The parser gives it the location of its name.
    pub location: Location,
    /// As a symbolic atom, without classical negation.
    pub name: Term,
    /// What stands in the braces.
    pub elements: Vec<TheoryElement>,
    /// What follows them.
    pub guard: Option<TheoryGuard>,
}

/// `terms : condition`, in a theory atom.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TheoryElement {
    /// The tuple.
    pub terms: Vec<TheoryTerm>,
    /// A conjunction, which may be empty.
    pub condition: Vec<Literal>,
}

/// An operator with its right side, after a theory atom's braces.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TheoryGuard {
    /// Such as `<=`.
    pub operator: String,
    /// The right side.
    pub term: TheoryTerm,
}

/// A term inside a theory atom. Like a [`Term`], it may be nested to any depth, and implements `Drop`.
pub struct TheoryTerm {
    /// Only that of [`TheoryTermKind::Unparsed`] includes parentheses around it.
    pub location: Location,
    /// Its outermost level.
    pub kind: TheoryTermKind,
}

impl TheoryTerm {
    /// The outermost level, without the location.
    pub fn into_kind(mut self) -> TheoryTermKind {
        std::mem::replace(&mut self.kind, TheoryTermKind::Unparsed(Vec::new()))
    }
}

/// The outermost level of a [`TheoryTerm`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TheoryTermKind {
    /// A ground term.
    Symbol(Symbol),
    /// A variable.
    Variable(String),
    /// `f(a,b)`, or an operator that has been applied to its operands.
    Function {
        /// An identifier or an operator.
        name: String,
        /// There may be none.
        arguments: Vec<TheoryTerm>,
    },
    /// A tuple, a set or a list.
    Sequence {
        /// Which of the three.
        kind: SequenceKind,
        /// Its members.
        terms: Vec<TheoryTerm>,
    },
    /// At least one operand, with the operators as they were written. Grounding groups them by the
    /// priorities of the `#theory`.
    Unparsed(Vec<TheoryOperand>),
}

/// The brackets of a [`TheoryTermKind::Sequence`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SequenceKind {
    /// `(a,b)`
    Tuple,
    /// `{a,b}`
    Set,
    /// `[a,b]`
    List,
}

/// A term with the operators before it, in a [`TheoryTermKind::Unparsed`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TheoryOperand {
    /// Each operand but the first starts with a binary one. All others are unary.
    pub operators: Vec<String>,
    /// What follows them.
    pub term: TheoryTerm,
}

/// `#theory name { terms; atoms }.`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TheoryDefinition {
    /// The theory's name.
    pub name: String,
    /// The kinds of term that it has.
    pub terms: Vec<TheoryTermDefinition>,
    /// The atoms that it has.
    pub atoms: Vec<TheoryAtomDefinition>,
}

/// `name { operators }`, in a `#theory`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TheoryTermDefinition {
    /// From its name to its closing brace.
    pub location: Location,
    /// The name by which definitions of atoms refer to it.
    pub name: String,
    /// The operators that such a term may have.
    pub operators: Vec<TheoryOperatorDefinition>,
}

/// `name : priority, fixity`, in a `#theory`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TheoryOperatorDefinition {
    /// From its name to its fixity.
    pub location: Location,
    /// Such as `+`.
    pub name: String,
    /// An operator with a greater number binds tighter.
    pub priority: i64,
    /// Where its operands stand.
    pub fixity: Fixity,
}

/// How many operands a theory's operator has, and how a chain of it is grouped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fixity {
    /// `unary`
    Unary,
    /// `binary, left`
    BinaryLeft,
    /// `binary, right`
    BinaryRight,
}

/// `&name/arity : term, guard, placement`, in a `#theory`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TheoryAtomDefinition {
    /// From its `&` to its placement.
    pub location: Location,
    /// Without the `&`.
    pub name: String,
    /// The number of arguments after the name.
    pub arity: u32,
    /// The name of the [`TheoryTermDefinition`] for its elements.
    pub term: String,
    /// The guard that it may have.
    pub guard: Option<TheoryGuardDefinition>,
    /// Where it may stand.
    pub placement: Placement,
}

/// `{ operators }, term`, in the definition of a theory atom.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TheoryGuardDefinition {
    /// The operators that the guard may have.
    pub operators: Vec<String>,
    /// The name of the [`TheoryTermDefinition`] for its right side.
    pub term: String,
}

/// Where a theory atom may stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Placement {
    /// `head`
    Head,
    /// `body`
    Body,
    /// `any`: in a head or a body.
    Any,
    /// `directive`: as a statement of its own.
    Directive,
}
