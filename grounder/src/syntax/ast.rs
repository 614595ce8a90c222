//! The syntax tree of a statement, with its pools and intervals still in place.

use std::fmt::Debug;

use wellset_program::aggregate::Sign;

use super::builder::Indefinite;
use super::theory::{TheoryAtom, TheoryTerm};
use crate::source::Span;
use crate::term::{Binary, Comparison, Name, Unary, Value};

/// The nodes that a [`Builder`](super::builder::Builder) makes. The parser puts the others together from
/// them, whichever tree it is building.
pub(crate) trait Nodes: Clone + Debug {
    type Term: Clone + Debug;
    type Literal: Clone + Debug;
    type BodyItem: Clone + Debug;
    type TheoryTerm: Clone + Debug;
}

/// The nodes of the grounder's own tree.
#[derive(Clone, Debug)]
pub(crate) struct Interned;

impl Nodes for Interned {
    type Term = Term;
    type Literal = Literal;
    type BodyItem = BodyItem;
    type TheoryTerm = TheoryTerm;
}

/// How deep a [`Term`] or a [`TheoryTerm`] may be. The parser and later passes recurse over them.
pub(crate) const DEPTH_LIMIT: usize = 1000;

/// A term or an atom. The parser bounds its depth, so it is safe to recurse over it.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub kind: TermKind,
    pub span: Span,
}

/// The outermost level of a [`Term`].
#[derive(Clone, Debug)]
pub(crate) enum TermKind<N: Nodes = Interned> {
    /// A ground term. `#const` has not been applied to the names in it.
    Value(Value),
    Variable(Name),
    /// `_`
    Anonymous,
    /// `f(a,b)`. A constant has no arguments, and a tuple has the name [`Name::TUPLE`].
    Function(Name, Vec<N::Term>),
    /// `@f(a,b)`, a call of an external function.
    Call(Name, Vec<N::Term>),
    Unary(Unary, Box<N::Term>),
    Binary(Binary, Box<[N::Term; 2]>),
    /// `low..high`
    Interval(Box<[N::Term; 2]>),
    /// `a;b`. The parser reads `f(a;b)` as the pool of `f(a)` and `f(b)`.
    Pool(Vec<N::Term>),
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

    /// Whether the term or one of its subterms is of such a kind.
    pub fn has(&self, is_wanted: fn(&TermKind) -> bool) -> bool {
        is_wanted(&self.kind) || self.children().iter().any(|child| child.has(is_wanted))
    }

    /// The number of levels in the tree.
    pub fn height(&self) -> usize {
        1 + self.children().iter().map(Self::height).max().unwrap_or(0)
    }

    /// The last subterm that keeps the term from standing for one value.
    pub fn last_indefinite(&self) -> Option<(Indefinite, Span)> {
        let mut last = None;
        self.walk(&mut |subterm| {
            let indefinite = match subterm.kind {
                TermKind::Variable(_) | TermKind::Anonymous => Indefinite::Variable,
                TermKind::Interval(_) => Indefinite::Interval,
                TermKind::Pool(_) => Indefinite::Pool,
                _ => return,
            };
            last = Some((indefinite, subterm.span));
        });
        last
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
pub(crate) enum LiteralKind<N: Nodes = Interned> {
    /// A function below any number of minus signs and pools.
    Atom(N::Term),
    Chain(Chain<N>),
    /// `#true` or `#false`
    Boolean(bool),
}

/// One or more comparisons in a row, such as `1 < X <= 5`. Each link compares the term before it with its
/// own.
#[derive(Clone, Debug)]
pub(crate) struct Chain<N: Nodes = Interned> {
    pub first: N::Term,
    pub links: Vec<Guard<N>>,
}

impl Chain {
    /// The terms from left to right.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.first).chain(self.links.iter().map(|link| &link.term))
    }
}

/// A comparison with its right side, such as `<= 5`.
#[derive(Clone, Debug)]
pub(crate) struct Guard<N: Nodes = Interned> {
    pub comparison: Comparison,
    pub term: N::Term,
}

/// `tuple : literal : condition`. An element of a head aggregate such as `#sum` has all three parts, and one
/// of a body aggregate has no literal. A disjunct, a conditional literal and an element in bare braces have
/// no tuple.
#[derive(Clone, Debug)]
pub(crate) struct Element<N: Nodes = Interned> {
    pub tuple: Vec<N::Term>,
    pub literal: Option<N::Literal>,
    pub condition: Vec<N::Literal>,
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
pub(crate) struct Aggregate<N: Nodes = Interned> {
    /// `None` for bare braces, which count literals.
    pub function: Option<Function>,
    /// Each has the aggregate as its left side: `1 <= {..}` is kept as `{..} >= 1`.
    pub guards: Vec<Guard<N>>,
    pub elements: Vec<Element<N>>,
    pub span: Span,
}

/// One conjunct of a body.
#[derive(Clone, Debug)]
pub(crate) enum BodyItem<N: Nodes = Interned> {
    Literal(N::Literal),
    /// `a : b`
    Conditional(Box<Element<N>>),
    Aggregate(Sign, Box<Aggregate<N>>),
    Theory(Sign, Box<TheoryAtom<N>>),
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
    /// `chance::atom`
    Coin {
        chance: Term,
        atom: Term,
    },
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
