//! The ways in which a rule's head depends on the atoms that the rule reads.

use std::fmt;

use wellset_program::aggregate::Sign;

use crate::rule::{AtomPattern, Collection, CollectionGoal, CollectionKind, Goal, Occurrence};
use crate::source::diagnostic::Location;

/// How a rule's head depends on an atom that the rule reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum DependencyKind {
    /// Through a plain atom.
    Positive,
    /// Through `not`.
    Negative,
    /// Through an aggregate or the condition of a conditional literal.
    Aggregate,
}

/// An edge of the predicate dependency graph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dependency {
    /// The predicate that the rule derives, as `name/arity`.
    pub head: String,
    /// The predicate that it reads.
    pub body: String,
    /// How it reads it.
    pub kind: DependencyKind,
    /// Where the rule stands.
    pub location: Location,
    /// The rule's text.
    pub rule: String,
}

impl fmt::Display for Dependency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { head, body, kind, location, rule } = self;
        let how = match kind {
            DependencyKind::Positive => "",
            DependencyKind::Negative => "not ",
            DependencyKind::Aggregate => "an aggregate over ",
        };
        write!(f, "{head} depends on {how}{body} at {}:{}: {rule}", location.file, location.line)
    }
}

/// An atom that a list of goals reads, directly or inside a collection.
pub(super) struct ReadAtom<'a> {
    pub atom: &'a AtomPattern,
    pub kind: DependencyKind,
    pub occurrence: Occurrence,
    /// The lists of goals inside collections that bind its local variables, outermost first.
    pub enclosing: Vec<&'a [Goal]>,
}

/// The atoms that the goals read, in the order of the source.
pub(super) fn atoms_read<'a>(goals: &'a [Goal], collections: &'a [Collection]) -> Vec<ReadAtom<'a>> {
    atoms_read_with(goals, collections, &|_| false)
}

/// The same, but an atom in an aggregate that `is_monotone` is read as if it stood outside.
pub(super) fn atoms_read_with<'a>(
    goals: &'a [Goal],
    collections: &'a [Collection],
    is_monotone: &dyn Fn(&CollectionGoal) -> bool,
) -> Vec<ReadAtom<'a>> {
    let mut walk = Walk { collections, is_monotone, enclosing: Vec::new(), found: Vec::new() };
    walk.visit(goals, None);
    walk.found
}

/// The state of [`atoms_read`].
struct Walk<'a, 'm> {
    collections: &'a [Collection],
    is_monotone: &'m dyn Fn(&CollectionGoal) -> bool,
    enclosing: Vec<&'a [Goal]>,
    found: Vec<ReadAtom<'a>>,
}

impl<'a> Walk<'a, '_> {
    /// Inside the condition of a collection, `imposed` is the kind that it gives to all atoms.
    fn visit(&mut self, goals: &'a [Goal], imposed: Option<DependencyKind>) {
        for goal in goals {
            match goal {
                Goal::Atom(goal) => {
                    let by_sign = if goal.sign == Sign::Plain {
                        DependencyKind::Positive
                    } else {
                        DependencyKind::Negative
                    };
                    let kind = imposed.unwrap_or(by_sign);
                    self.found.push(ReadAtom {
                        atom: &goal.atom,
                        kind,
                        occurrence: goal.occurrence,
                        enclosing: self.enclosing.clone(),
                    });
                }
                Goal::Collection(goal) => self.visit_collection(goal, imposed),
                _ => {}
            }
        }
    }

    fn visit_collection(&mut self, goal: &CollectionGoal, imposed: Option<DependencyKind>) {
        let collection = &self.collections[goal.id.index()];
        let kind = match collection.kind {
            CollectionKind::Existence => Some(DependencyKind::Negative),
            CollectionKind::Aggregate(_) if (self.is_monotone)(goal) => None,
            CollectionKind::Aggregate(_) | CollectionKind::Conditional => Some(DependencyKind::Aggregate),
        };
        for element in &collection.elements {
            self.enclosing.push(&element.condition);
            self.visit(&element.condition, imposed.or(kind));
            // The consequence of a conditional literal is read like any body literal.
            for alternative in &element.alternatives {
                self.enclosing.push(alternative);
                self.visit(alternative, imposed);
                self.enclosing.pop();
            }
            self.enclosing.pop();
        }
    }
}
