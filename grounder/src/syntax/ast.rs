//! The syntax tree of a statement, with its pools and intervals still in place.

use wellset_program::aggregate::Sign;

use super::theory::TheoryAtom;
use crate::source::Span;
use crate::term::{Binary, Comparison, Name, Unary, Value};

/// A term or an atom. The parser bounds its depth, so it is safe to recurse over it.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub kind: TermKind,
    pub span: Span,
}

/// The outermost level of a [`Term`].
#[derive(Clone, Debug)]
pub(crate) enum TermKind {
    /// A ground term. `#const` has not been applied to the names in it.
    Value(Value),
    Variable(Name),
    /// `_`
    Anonymous,
    /// `f(a,b)`. A constant has no arguments, and a tuple has the name [`Name::TUPLE`].
    Function(Name, Vec<Term>),
    /// `@f(a,b)`, a call of an external function.
    Call(Name, Vec<Term>),
    Unary(Unary, Box<Term>),
    Binary(Binary, Box<[Term; 2]>),
    /// `low..high`
    Interval(Box<[Term; 2]>),
    /// `a;b`. The parser reads `f(a;b)` as the pool of `f(a)` and `f(b)`.
    Pool(Vec<Term>),
}

impl Term {
    pub fn children(&self) -> &[Term] {
        match &self.kind {
            TermKind::Value(_) | TermKind::Variable(_) | TermKind::Anonymous => &[],
            TermKind::Function(_, terms) | TermKind::Call(_, terms) | TermKind::Pool(terms) => terms,
            TermKind::Unary(_, operand) => std::slice::from_ref(operand),
            TermKind::Binary(_, operands) | TermKind::Interval(operands) => operands.as_slice(),
        }
    }

    /// Visits the term and all its subterms, in preorder.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        for child in self.children() {
            child.walk(visit);
        }
    }

    /// The number of levels in the tree.
    pub fn height(&self) -> usize {
        1 + self.children().iter().map(Self::height).max().unwrap_or(0)
    }

    /// The name, if the term is a bare identifier.
    pub fn as_constant(&self) -> Option<Name> {
        match &self.kind {
            TermKind::Function(name, arguments) if arguments.is_empty() => Some(*name),
            _ => None,
        }
    }

    /// Whether the term can stand as an atom: `p(..)`, a pool of those, or the classical negation of either.
    pub fn is_atom(&self) -> bool {
        match &self.kind {
            TermKind::Unary(Unary::Negate, operand) => operand.is_positive_atom(),
            _ => self.is_positive_atom(),
        }
    }

    fn is_positive_atom(&self) -> bool {
        match &self.kind {
            TermKind::Function(name, _) => *name != Name::TUPLE,
            TermKind::Pool(alternatives) => alternatives.iter().all(Self::is_positive_atom),
            _ => false,
        }
    }
}

/// An atom, a comparison or a truth value, with any `not` before it.
#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub sign: Sign,
    pub kind: LiteralKind,
}

/// A [`Literal`] without its sign.
#[derive(Clone, Debug)]
pub(crate) enum LiteralKind {
    /// A term for which [`Term::is_atom`] holds.
    Atom(Term),
    Chain(Chain),
    /// `#true` or `#false`
    Boolean(bool),
}

/// One or more comparisons in a row, such as `1 < X <= 5`. Each link compares the term before it with its
/// own.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub first: Term,
    pub links: Vec<Guard>,
}

impl Chain {
    /// The terms from left to right.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.first).chain(self.links.iter().map(|link| &link.term))
    }
}

/// A comparison with its right side, such as `<= 5`.
#[derive(Clone, Debug)]
pub(crate) struct Guard {
    pub comparison: Comparison,
    pub term: Term,
}

/// `tuple : literal : condition`. An element of a head aggregate such as `#sum` has all three parts, and one
/// of a body aggregate has no literal. A disjunct, a conditional literal and an element in bare braces have
/// no tuple.
#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub tuple: Vec<Term>,
    pub literal: Option<Literal>,
    pub condition: Vec<Literal>,
    pub span: Span,
}

/// An aggregate function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Count,
    Sum,
    /// `#sum+`, which ignores negative weights.
    SumPlus,
    Min,
    Max,
}

/// An aggregate in a head or a body.
#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    /// `None` for bare braces, which count literals.
    pub function: Option<Function>,
    /// Each has the aggregate as its left side: `1 <= {..}` is kept as `{..} >= 1`.
    pub guards: Vec<Guard>,
    pub elements: Vec<Element>,
    pub span: Span,
}

/// One conjunct of a body.
#[derive(Clone, Debug)]
pub(crate) enum BodyItem {
    Literal(Literal),
    /// `a : b`
    Conditional(Box<Element>),
    Aggregate(Sign, Box<Aggregate>),
    Theory(Sign, Box<TheoryAtom>),
}

/// The directives that have a body and are grounded like rules. The comment on each says what the `atom` and
/// the `terms` of its [`Head::Directive`] are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DirectiveKind {
    /// No atom; the term to show.
    Show,
    /// No atom; weight, priority, and the rest of the tuple. `#maximize` and weak constraints become this
    /// too.
    Minimize,
    /// No atom; the pair of nodes, as one tuple.
    Edge,
    /// An atom; its value, if one is given.
    External,
    /// An atom; bias, priority and modifier.
    Heuristic,
    /// An atom; no terms.
    Project,
    /// An atom; no terms.
    Query,
}

/// What a statement derives or declares.
#[derive(Clone, Debug)]
pub(crate) enum Head {
    /// It has one element in a normal rule, and none in a constraint.
    Disjunction(Vec<Element>),
    Aggregate(Aggregate),
    Theory(Box<TheoryAtom>),
    Directive {
        kind: DirectiveKind,
        atom: Option<Term>,
        terms: Vec<Term>,
    },
}

/// A rule, or a directive that is grounded like one.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub head: Head,
    pub body: Vec<BodyItem>,
    pub span: Span,
}
