//! A list of goals whose solutions are kept track of: a rule's body, or the condition of an element.

use wellset_program::aggregate::Sign;

use crate::rule::{AtomPattern, CollectionGoal, Goal, Reg};
use crate::source::Span;
use crate::store::Predicate;

/// A goal whose truth can change.
pub(super) enum Literal {
    Atom {
        atom: AtomPattern,
        is_negated: bool,
        /// Whether it is of the stratum of the rule's head.
        is_recursive: bool,
    },
    Collection(CollectionGoal),
}

/// What is bound when a join starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start {
    Nothing,
    /// The body's [`given`](Body::given) registers.
    Given,
    /// The variables of the literal with this number.
    Literal(usize),
}

pub(super) struct Body {
    /// The literals come first.
    goals: Vec<Goal>,
    pub literals: Vec<Literal>,
    /// The leaves of a rule's head, or the globals of an element.
    given: Vec<Reg>,
    /// For an element, the atom that lists its groups. It supplies the globals unless they are given.
    groups: Option<Goal>,
    pub span: Span,
    /// Where its plans are among those of all bodies.
    first_plan: usize,
}

impl Body {
    /// `plan_count` is that of all bodies so far, and is raised.
    pub fn new(
        mut goals: Vec<Goal>,
        given: Vec<Reg>,
        groups: Option<Goal>,
        span: Span,
        is_recursive: impl Fn(Predicate) -> bool,
        plan_count: &mut usize,
    ) -> Self {
        let literal_of = |goal: &Goal| match goal {
            Goal::Atom(goal) => Some(Literal::Atom {
                atom: goal.atom.clone(),
                is_negated: goal.sign == Sign::Not,
                is_recursive: is_recursive(goal.atom.predicate),
            }),
            Goal::Collection(goal) => Some(Literal::Collection(goal.clone())),
            _ => None,
        };
        goals.sort_by_key(|goal| !matches!(goal, Goal::Atom(_) | Goal::Collection(_)));
        let literals: Vec<Literal> = goals.iter().map_while(literal_of).collect();
        let first_plan = *plan_count;
        *plan_count += 2 + literals.len();
        Self { goals, literals, given, groups, span, first_plan }
    }

    pub fn plan_number(&self, start: Start) -> usize {
        match start {
            Start::Nothing => self.first_plan,
            Start::Given => self.first_plan + 1,
            Start::Literal(number) => self.first_plan + 2 + number,
        }
    }

    /// The goals that are left to join after a start, and the registers that it has bound.
    pub fn rest_after(&self, start: Start) -> (Vec<Goal>, Vec<Reg>) {
        let mut goals = self.goals.clone();
        let inputs = match start {
            Start::Nothing => Vec::new(),
            Start::Given => return (goals, self.given.clone()),
            Start::Literal(number) => match &self.literals[number] {
                Literal::Atom { .. } => goals.remove(number).regs(),
                Literal::Collection(goal) => goal.globals.clone(),
            },
        };
        goals.extend(self.groups.clone());
        (goals, inputs)
    }

    /// The predicates whose sizes its plans depend on.
    pub fn joined(&self) -> impl Iterator<Item = Predicate> {
        self.goals
            .iter()
            .chain(&self.groups)
            .filter_map(Goal::as_positive_atom)
            .map(|goal| goal.atom.predicate)
    }

    /// The atoms of the head's stratum, each with the number of its literal.
    pub fn recursive_atoms(&self) -> impl Iterator<Item = (usize, &AtomPattern)> {
        self.literals.iter().enumerate().filter_map(|(number, literal)| match literal {
            Literal::Atom { atom, is_recursive: true, .. } => Some((number, atom)),
            _ => None,
        })
    }
}
