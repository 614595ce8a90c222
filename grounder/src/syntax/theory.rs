//! The syntax tree of theory atoms, and of the `#theory` statements that define their grammar.

use wellset_program::theory::Bracket;

use super::ast::{Interned, Nodes};
use crate::source::Span;
use crate::term::Name;

/// `&name { elements } guard`
#[derive(Clone, Debug)]
pub(crate) struct TheoryAtom<N: Nodes = Interned> {
    /// A function that is not negated, or a pool of those.
    pub name: N::Term,
    pub elements: Vec<TheoryElement<N>>,
    pub guard: Option<TheoryGuard<N>>,
    pub span: Span,
}

/// `tuple : condition`
#[derive(Clone, Debug)]
pub(crate) struct TheoryElement<N: Nodes = Interned> {
    pub tuple: Vec<N::TheoryTerm>,
    pub condition: Vec<N::Literal>,
}

/// An operator with its right side.
#[derive(Clone, Debug)]
pub(crate) struct TheoryGuard<N: Nodes = Interned> {
    pub operator: Name,
    pub term: N::TheoryTerm,
}

/// A term inside a theory atom. The parser bounds its depth, so it is safe to recurse over it.
#[derive(Clone, Debug)]
pub(crate) struct TheoryTerm {
    pub kind: TheoryTermKind,
    pub span: Span,
}

/// The outermost level of a [`TheoryTerm`].
#[derive(Clone, Debug)]
pub(crate) enum TheoryTermKind<N: Nodes = Interned> {
    /// A ground term, a constant or a variable.
    Plain(N::Term),
    Function(Name, Vec<N::TheoryTerm>),
    Sequence(Bracket, Vec<N::TheoryTerm>),
    /// Operands and operators as they were written. The theory's precedences give them their structure.
    Unparsed(Vec<Operand<N>>),
}

/// A term with the operators before it. Except in the first operand, the first of those is a binary one.
#[derive(Clone, Debug)]
pub(crate) struct Operand<N: Nodes = Interned> {
    pub operators: Vec<Name>,
    pub term: N::TheoryTerm,
}

/// `#theory name { terms; atoms }.`
#[derive(Clone, Debug)]
pub(crate) struct TheoryDefinition {
    pub name: Name,
    pub terms: Vec<TermDefinition>,
    pub atoms: Vec<AtomDefinition>,
    pub span: Span,
}

/// `name { operators }`
#[derive(Clone, Debug)]
pub(crate) struct TermDefinition {
    pub name: Name,
    pub operators: Vec<OperatorDefinition>,
    pub span: Span,
}

/// `operator : priority, fixity`
#[derive(Clone, Copy, Debug)]
pub(crate) struct OperatorDefinition {
    pub operator: Name,
    /// An operator with a greater number binds tighter.
    pub priority: i64,
    pub fixity: Fixity,
    pub span: Span,
}

/// How many operands an operator has, and how a chain of it is grouped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fixity {
    Unary,
    BinaryLeft,
    BinaryRight,
}

/// `&name/arity : element_term, guard, placement`
#[derive(Clone, Debug)]
pub(crate) struct AtomDefinition {
    pub name: Name,
    pub arity: usize,
    /// The name of the [`TermDefinition`] for its elements.
    pub element_term: Name,
    pub guard: Option<GuardDefinition>,
    pub placement: Placement,
    pub span: Span,
}

/// `{ operators }, term`
#[derive(Clone, Debug)]
pub(crate) struct GuardDefinition {
    pub operators: Vec<Name>,
    /// The name of the [`TermDefinition`] for its right side.
    pub term: Name,
}

/// Where a theory atom may stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    Head,
    Body,
    /// In a head or a body.
    Any,
    /// As a statement of its own.
    Directive,
}
