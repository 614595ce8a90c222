//! The body items that range over local variables: aggregates, conditional literals, and `not p(X,_)`.

use super::goal::{AtomGoal, Goal, Occurrence};
use super::pattern::{AtomPattern, Pattern};
use crate::source::Span;
use crate::syntax::ast::Function;

/// A body item that ranges over local variables. Exactly one [`Goal::Collection`] refers to it.
#[derive(Clone, Debug)]
pub(crate) struct Collection {
    pub kind: CollectionKind,
    pub elements: Vec<Element>,
    /// The greatest occurrence of any atom inside.
    pub occurrence: Occurrence,
    pub span: Span,
}

impl Collection {
    /// The `p(X,_)` of an [existence test](CollectionKind::Existence).
    pub fn sought_atom(&self) -> &AtomPattern {
        debug_assert_eq!(self.kind, CollectionKind::Existence);
        let goal = self.elements[0].condition[0].as_positive_atom();
        &goal.expect("the condition of an existence test is one atom").atom
    }
}

/// What a [`Collection`] says of the instances of its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CollectionKind {
    Aggregate(Function),
    /// `a : b` in a body. It has one element, whose condition must imply one of its alternatives.
    Conditional,
    /// `p(X,_)` under `not`. It has one element, and is true if that has an instance.
    Existence,
}

/// A tuple for each solution of a condition.
#[derive(Clone, Debug, Default)]
pub(crate) struct Element {
    pub tuple: Vec<Pattern>,
    pub condition: Vec<Goal>,
    /// In a conditional literal `a : b`, the goals of `a`: one list for each way to resolve its pools.
    pub alternatives: Vec<Vec<Goal>>,
}

impl Element {
    /// The alternatives, and then the condition.
    pub fn goal_lists(&self) -> impl Iterator<Item = &Vec<Goal>> {
        self.alternatives.iter().chain([&self.condition])
    }

    /// In the order of [`Self::goal_lists`].
    pub fn goal_lists_mut(&mut self) -> impl Iterator<Item = &mut Vec<Goal>> {
        self.alternatives.iter_mut().chain([&mut self.condition])
    }
}

/// Visits the atoms among `goals` and inside their collections, each with the outermost collection around it.
/// `around` is the collection that `goals` themselves stand in. Collections nest two deep at most.
pub(crate) fn each_atom<'a>(
    goals: &'a [Goal],
    collections: &'a [Collection],
    around: Option<&'a Collection>,
    visit: &mut impl FnMut(&'a AtomGoal, Option<&'a Collection>),
) {
    for goal in goals {
        match goal {
            Goal::Atom(atom) => visit(atom, around),
            Goal::Collection(goal) => {
                let collection = &collections[goal.id.index()];
                for inner in collection.elements.iter().flat_map(Element::goal_lists) {
                    each_atom(inner, collections, around.or(Some(collection)), visit);
                }
            }
            _ => {}
        }
    }
}

/// Whether a goal, or one inside a collection, calls an external function.
pub(crate) fn has_calls(goals: &[Goal], collections: &[Collection]) -> bool {
    goals.iter().any(|goal| match goal {
        Goal::Call { .. } => true,
        Goal::Collection(goal) => {
            let mut lists = collections[goal.id.index()].elements.iter().flat_map(Element::goal_lists);
            lists.any(|inner| has_calls(inner, collections))
        }
        _ => false,
    })
}
