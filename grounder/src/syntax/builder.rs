//! What the parser hands its findings to. So one grammar gives both the grounder's tree and the public one.

use wellset_program::aggregate::Sign;

use super::ast::{Aggregate, BodyItem, Element, LiteralKind, Nodes, TermKind};
use super::theory::{TheoryAtom, TheoryDefinition, TheoryTermKind};
use super::unit::Script;
use crate::source::Span;
use crate::term::{Functor, Name, Symbols};
use crate::tree::Assumption;

pub(crate) type TermOf<B> = <<B as Builder>::Nodes as Nodes>::Term;
pub(crate) type LiteralOf<B> = <<B as Builder>::Nodes as Nodes>::Literal;
pub(crate) type BodyItemOf<B> = <<B as Builder>::Nodes as Nodes>::BodyItem;
pub(crate) type TheoryTermOf<B> = <<B as Builder>::Nodes as Nodes>::TheoryTerm;

/// Makes nodes from the inside out, and takes the finished statements. A `span` is always all that has been
/// taken for the node.
pub(crate) trait Builder {
    type Nodes: Nodes;

    /// At each multiple of this depth, the parser tries to read a subterm as a ground term, which needs no
    /// tree. So a ground term can be of any depth.
    const GROUND_ATTEMPT_DEPTH: usize;

    /// The table for the names and the values that the parser meets.
    fn symbols(&mut self) -> &mut Symbols;

    /// Any term that has no method of its own.
    fn term(&mut self, kind: TermKind<Self::Nodes>, span: Span) -> TermOf<Self>;

    /// A name without parentheses.
    fn constant(&mut self, name: Name, span: Span) -> TermOf<Self>;

    /// A minus and `digits`, which together are `number`.
    fn negative_number(&mut self, number: i64, digits: Span, span: Span) -> TermOf<Self>;

    /// `inside` is what lies between its parentheses, or between the semicolons of a pool.
    fn tuple(&mut self, members: Vec<TermOf<Self>>, inside: Span, span: Span) -> TermOf<Self>;

    fn parenthesized(&mut self, term: TermOf<Self>, span: Span) -> TermOf<Self>;

    /// Whether the term is `p(..)`, a pool of those, or the classical negation of either.
    fn is_atom(term: &TermOf<Self>) -> bool;

    /// Whether the term is a variable other than `_`.
    fn is_named_variable(term: &TermOf<Self>) -> bool;

    /// The number of levels in the term.
    fn height(term: &TermOf<Self>) -> usize;

    /// The last subterm that keeps the term from standing for one value.
    fn last_indefinite(&self, term: &TermOf<Self>) -> Option<(Indefinite, Span)>;

    fn literal(&mut self, sign: Sign, kind: LiteralKind<Self::Nodes>, span: Span) -> LiteralOf<Self>;

    fn body_item(&mut self, item: BodyItem<Self::Nodes>, span: Span) -> BodyItemOf<Self>;

    fn theory_term(&mut self, kind: TheoryTermKind<Self::Nodes>, span: Span) -> TheoryTermOf<Self>;

    /// `inside` is what lies between the parentheses.
    fn parenthesized_theory_term(
        &mut self,
        term: TheoryTermOf<Self>,
        inside: Span,
        span: Span,
    ) -> TheoryTermOf<Self>;

    fn statement(&mut self, statement: Parsed<Self::Nodes>, span: Span);

    /// Takes `atom?`. If it replaces another query, that one's span is returned.
    fn query(&mut self, atom: TermOf<Self>, span: Span) -> Option<Span>;
}

/// A kind of term that does not stand for one value.
#[derive(Clone, Copy)]
pub(crate) enum Indefinite {
    Variable,
    Interval,
    Pool,
}

/// A statement as it was written.
pub(crate) enum Parsed<N: Nodes> {
    Rule {
        head: RuleHead<N>,
        body: Vec<N::BodyItem>,
    },
    /// A decimal chance is the string with its text.
    ProbabilisticRule {
        chance: N::Term,
        atom: N::Term,
        body: Vec<N::BodyItem>,
    },
    Definition {
        name: Name,
        term: N::Term,
        overrides: bool,
    },
    /// `None` is `#show.`
    ShowSignature(Option<Functor>),
    ShowTerm {
        term: N::Term,
        body: Vec<N::BodyItem>,
    },
    Defined(Functor),
    Declaration(Assumption, Functor),
    ProjectSignature(Functor),
    ProjectAtom {
        atom: N::Term,
        body: Vec<N::BodyItem>,
    },
    Program {
        name: Name,
        parameters: Vec<Parameter>,
    },
    /// `#include <incmode>.`
    Incmode,
    External {
        atom: N::Term,
        body: Vec<N::BodyItem>,
        value: Option<N::Term>,
    },
    /// `header` reaches from the keyword to the closing parenthesis.
    Edges {
        pairs: Vec<NodePair<N>>,
        header: Span,
        body: Vec<N::BodyItem>,
    },
    Heuristic {
        atom: N::Term,
        body: Vec<N::BodyItem>,
        bias: Weight<N>,
        modifier: N::Term,
    },
    WeakConstraint {
        body: Vec<N::BodyItem>,
        weight: Weight<N>,
        terms: Vec<N::Term>,
    },
    ObjectiveElement {
        objective: Objective,
        weight: Weight<N>,
        terms: Vec<N::Term>,
        condition: Vec<N::Literal>,
    },
    /// `code` is the span of the script's code.
    Script {
        script: Script,
        code: Span,
    },
    Theory(TheoryDefinition),
}

/// What stands before `:-`.
pub(crate) enum RuleHead<N: Nodes> {
    /// It has one element in a normal rule, and none in a constraint.
    Disjunction(Vec<Element<N>>),
    Aggregate(Aggregate<N>),
    Theory(Box<TheoryAtom<N>>),
}

/// A parameter of `#program`.
pub(crate) struct Parameter {
    pub name: Name,
    pub span: Span,
}

/// `from,to` in `#edge`.
pub(crate) struct NodePair<N: Nodes> {
    pub from: N::Term,
    pub to: N::Term,
    pub span: Span,
}

/// `value@priority`, or just `value`.
pub(crate) struct Weight<N: Nodes> {
    pub value: N::Term,
    pub priority: Option<N::Term>,
    pub span: Span,
}

/// The `#minimize` or `#maximize` around an element.
#[derive(Clone, Copy)]
pub(crate) struct Objective {
    pub maximizes: bool,
    /// The offset of its first element.
    pub elements_start: u32,
}
