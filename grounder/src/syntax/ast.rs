//! The syntax tree, with pools and intervals still in place.

use wellset_program::aggregate::Sign;

use crate::source::Span;
use crate::term::{Binary, Comparison, Name, Unary, Value};

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TermKind {
    /// Before `#const` is applied.
    Value(Value),
    Variable(Name),
    Anonymous,
    Function(Name, Vec<Term>),
    Unary(Unary, Box<Term>),
    Binary(Binary, Box<[Term; 2]>),
    Interval(Box<[Term; 2]>),
    Pool(Vec<Term>),
}

impl Term {
    pub fn children(&self) -> &[Term] {
        match &self.kind {
            TermKind::Value(_) | TermKind::Variable(_) | TermKind::Anonymous => &[],
            TermKind::Function(_, terms) | TermKind::Pool(terms) => terms,
            TermKind::Unary(_, operand) => std::slice::from_ref(operand),
            TermKind::Binary(_, operands) | TermKind::Interval(operands) => operands.as_slice(),
        }
    }

    /// Visits the term and all below it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        self.children().iter().for_each(|child| child.walk(visit));
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub sign: Sign,
    pub kind: LiteralKind,
}

#[derive(Clone, Debug)]
pub(crate) enum LiteralKind {
    /// A named function, a negated one, or a pool of those.
    Atom(Term),
    Chain(Term, Vec<(Comparison, Term)>),
    Boolean(bool),
}

/// `tuple : literal : condition`, of which each construct uses a part.
#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub tuple: Vec<Term>,
    pub literal: Option<Literal>,
    pub condition: Vec<Literal>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Count,
    Sum,
    SumPlus,
    Min,
    Max,
}

#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    /// `None` for bare braces, which count literals.
    pub function: Option<Function>,
    /// Each reads `aggregate comparison term`.
    pub guards: Vec<(Comparison, Term)>,
    pub elements: Vec<Element>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum BodyItem {
    Literal(Literal),
    Conditional(Box<Element>),
    Aggregate(Sign, Box<Aggregate>),
}

/// The comment on each variant names the terms that go with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DirectiveKind {
    /// The term.
    Show,
    /// Weight, priority, and the rest of the tuple.
    Minimize,
    /// The pair of nodes.
    Edge,
    /// The value; has an atom.
    External,
    /// Bias, priority and modifier; has an atom.
    Heuristic,
    /// None; has an atom.
    Project,
    /// None; has an atom.
    Query,
}

#[derive(Clone, Debug)]
pub(crate) enum Head {
    /// Empty for a constraint.
    Disjunction(Vec<Element>),
    Aggregate(Aggregate),
    Directive {
        kind: DirectiveKind,
        atom: Option<Term>,
        terms: Vec<Term>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub head: Head,
    pub body: Vec<BodyItem>,
    pub span: Span,
}
