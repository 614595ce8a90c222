//! Questions about the goals of a rule whose component is still growing.

use wellset_program::aggregate::Sign;

use crate::eval::aggregate::Groups;
use crate::rule::{CollectionGoal, Goal, Occurrence};

/// Whether the goal reads an atom of its rule's own component.
pub(crate) fn is_recursive(goal: &Goal, groups: &Groups<'_>) -> bool {
    match goal {
        Goal::Atom(goal) => goal.occurrence != Occurrence::Complete,
        Goal::Collection(goal) => is_recursive_collection(goal, groups),
        _ => false,
    }
}

/// Whether the collection reads an atom of its rule's own component.
pub(super) fn is_recursive_collection(goal: &CollectionGoal, groups: &Groups<'_>) -> bool {
    groups.collection(goal).occurrence != Occurrence::Complete
}

/// Goals that have at least the solutions which `goals` will have once the component is complete.
///
/// A recursive collection is left out. It and a recursive negated atom each add a [`Goal::Unevaluated`], so
/// that no solution counts as certain.
pub(super) fn relaxed<'g>(goals: impl IntoIterator<Item = &'g Goal>, groups: &Groups<'_>) -> Vec<Goal> {
    let mut relaxed = Vec::new();
    for goal in goals {
        match goal {
            Goal::Collection(collection) if is_recursive_collection(collection, groups) => {
                relaxed.push(Goal::Unevaluated);
            }
            Goal::Atom(atom) if atom.sign != Sign::Plain && atom.occurrence != Occurrence::Complete => {
                relaxed.push(goal.clone());
                relaxed.push(Goal::Unevaluated);
            }
            _ => relaxed.push(goal.clone()),
        }
    }
    relaxed
}
