//! Literals and aggregates, and the heads and bodies that are made of them.

use super::{Location, Term, TheoryAtom};

/// An atom with any `not` before it. In a body, the atom can also be an aggregate or a theory atom.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal<A = Atom> {
    /// From the first `not` on.
    pub location: Location,
    /// The number of `not`s.
    pub sign: Sign,
    /// What follows them.
    pub atom: A,
}

/// The default negation of a [`Literal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sign {
    /// `a`
    Plain,
    /// `not a`
    Not,
    /// `not not a`
    NotNot,
}

/// What can be true or false in any place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Atom {
    /// `p(X)`: a function with a name, such a symbol, or the classical negation or a pool of atoms.
    Symbolic(Term),
    /// One or more comparisons in a row, such as `1 < X <= 5`.
    Comparison {
        /// The leftmost term.
        first: Term,
        /// Each compares the term before it with its own. There is at least one.
        guards: Vec<Guard>,
    },
    /// `#true` or `#false`. The parser reads `not #true` as `#false`.
    Boolean(bool),
}

/// A comparison with one of its sides, such as `<= 5`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    /// As it is written, also on the left of an aggregate.
    pub operator: ComparisonOperator,
    /// The bound.
    pub term: Term,
}

/// How two terms are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ComparisonOperator {
    /// `<`
    Less,
    /// `<=`
    LessEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterEqual,
    /// `=`
    Equal,
    /// `!=`
    NotEqual,
}

/// `literal : condition`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ConditionalLiteral {
    /// In a body, the parser includes the condition. Elsewhere it is the literal's location.
    pub location: Location,
    /// What stands before the colon.
    pub literal: Literal,
    /// A conjunction, which may be empty.
    pub condition: Vec<Literal>,
}

/// `a; b : c` in a head.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Disjunction {
    /// The whole head.
    pub location: Location,
    /// The disjuncts.
    pub elements: Vec<ConditionalLiteral>,
}

/// `1 { a; b : c } 2`: a choice in a head, and a count of literals in a body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SetAggregate {
    /// With the guards.
    pub location: Location,
    /// The parser puts a single guard here, and reads `{ a } < 2` as `2 > { a }`.
    pub left_guard: Option<Guard>,
    /// What stands in the braces.
    pub elements: Vec<ConditionalLiteral>,
    /// The guard after the braces.
    pub right_guard: Option<Guard>,
}

/// An aggregate with a function, such as `1 < #sum { W,X : w(X,W) }`. Its elements are [`HeadElement`]s or
/// [`BodyElement`]s.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Aggregate<Element> {
    /// With the guards.
    pub location: Location,
    /// The parser puts a single guard here, and reads `#sum { X } < 2` as `2 > #sum { X }`.
    pub left_guard: Option<Guard>,
    /// What is computed from the tuples.
    pub function: AggregateFunction,
    /// What stands in the braces.
    pub elements: Vec<Element>,
    /// The guard after the braces.
    pub right_guard: Option<Guard>,
}

/// The function of an [`Aggregate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AggregateFunction {
    /// `#count`
    Count,
    /// `#sum`
    Sum,
    /// `#sum+`
    SumPlus,
    /// `#min`
    Min,
    /// `#max`
    Max,
}

/// `terms : literal : condition`, in an aggregate of a head.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct HeadElement {
    /// The tuple, which starts with the weight.
    pub terms: Vec<Term>,
    /// What may be derived.
    pub literal: ConditionalLiteral,
}

/// `terms : condition`, in an aggregate of a body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BodyElement {
    /// The tuple, which starts with the weight.
    pub terms: Vec<Term>,
    /// A conjunction, which may be empty.
    pub condition: Vec<Literal>,
}

/// What a rule derives.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Head {
    /// The head of a fact or a normal rule. That of a constraint is `#false`.
    Literal(Literal),
    /// Several literals, or one with a colon.
    Disjunction(Disjunction),
    /// A choice.
    SetAggregate(SetAggregate),
    /// An aggregate with a function.
    Aggregate(Aggregate<HeadElement>),
    /// A theory atom.
    Theory(TheoryAtom),
}

/// One conjunct of a body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BodyLiteral {
    /// An atom, a comparison or a truth value.
    Literal(Literal),
    /// A literal with a colon.
    Conditional(ConditionalLiteral),
    /// An aggregate without a function.
    SetAggregate(Literal<SetAggregate>),
    /// An aggregate with a function.
    Aggregate(Literal<Aggregate<BodyElement>>),
    /// A theory atom.
    Theory(Literal<TheoryAtom>),
}
