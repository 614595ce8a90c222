//! The form of rule that can be evaluated in order.

use wellset_program::aggregate::Sign;

use crate::eval::aggregate::Operation;
use crate::eval::instantiator::Instantiator;
use crate::eval::recursion::goals::{is_recursive, is_recursive_collection};
use crate::rewrite::Closure;
use crate::rule::{
    AtomPattern, CollectionGoal, CollectionKind, Element, Goal, Guard, Head, Reg, Registers, Rule,
};
use crate::source::Span;
use crate::term::Comparison;

/// A rule with one atom as its head, which reads only facts and does not negate its own component.
pub(super) struct DefiniteRule<'r> {
    pub head: &'r AtomPattern,
    /// The body without the recursive aggregates. It binds their global variables.
    pub goals: Vec<Goal>,
    pub aggregates: Vec<RecursiveAggregate<'r>>,
    pub span: Span,
}

/// An aggregate of a [`DefiniteRule`] that reads the rule's own component.
pub(super) struct RecursiveAggregate<'r> {
    pub goal: &'r CollectionGoal,
    pub elements: &'r [Element],
    pub operation: Operation,
    /// The register for its value.
    pub value: Reg,
    pub span: Span,
}

impl<'r> DefiniteRule<'r> {
    /// `None` if the rule does not have this form.
    pub fn new<'a: 'r>(rule: &'r Rule, instantiator: &mut Instantiator<'a>) -> Option<Self> {
        let Head::Atom(head) = &rule.head else { return None };
        let mut definite = Self { head, goals: Vec::new(), aggregates: Vec::new(), span: rule.span };
        for goal in &rule.body {
            match goal {
                Goal::Collection(goal) if is_recursive_collection(goal, &instantiator.groups) => {
                    definite.aggregates.push(RecursiveAggregate::new(goal, instantiator)?);
                }
                _ => definite.goals.push(goal.clone()),
            }
        }
        let is_definite = has_only_facts(rule, head, instantiator)
            && definite.binds_globals(instantiator.registers())
            && definite.has_only_positive_recursion(instantiator);
        if is_definite { Some(definite) } else { None }
    }

    /// The elements of all its recursive aggregates.
    pub fn elements(&self) -> impl Iterator<Item = &'r Element> {
        self.aggregates.iter().flat_map(|aggregate| aggregate.elements)
    }

    fn binds_globals(&self, registers: &Registers) -> bool {
        let closure = Closure::of(&self.goals, registers);
        self.aggregates.iter().flat_map(|aggregate| &aggregate.goal.globals).all(|&reg| closure.is_bound(reg))
    }

    fn has_only_positive_recursion(&self, instantiator: &Instantiator<'_>) -> bool {
        let conditions = self.elements().flat_map(|element| &element.condition);
        let mut goals = self.goals.iter().chain(conditions);
        goals.all(|goal| goal.as_positive_atom().is_some() || !is_recursive(goal, &instantiator.groups))
    }
}

impl<'r> RecursiveAggregate<'r> {
    /// `None` if the collection is negated, or is not an aggregate.
    fn new<'a: 'r>(goal: &'r CollectionGoal, instantiator: &mut Instantiator<'a>) -> Option<Self> {
        let collection = instantiator.groups.collection(goal);
        let CollectionKind::Aggregate(function) = collection.kind else { return None };
        if goal.sign != Sign::Plain {
            return None;
        }
        let registers = instantiator.registers_mut();
        Some(Self {
            goal,
            elements: &collection.elements,
            operation: Operation::of(function),
            value: equated_variable(goal, registers).unwrap_or_else(|| registers.fresh()),
            span: collection.span,
        })
    }
}

/// Whether the predicates of the rule's head and body have no open atoms so far.
fn has_only_facts(rule: &Rule, head: &AtomPattern, instantiator: &Instantiator<'_>) -> bool {
    let store = &*instantiator.store;
    let mut has_only_facts = store[head.predicate].is_all_facts();
    rule.each_atom(instantiator.collections(), &mut |goal, _| {
        has_only_facts &= store[goal.atom.predicate].is_all_facts();
    });
    has_only_facts
}

/// The `S` of `S = #sum { ... }`, unless the elements use it too.
pub(super) fn equated_variable(goal: &CollectionGoal, registers: &Registers) -> Option<Reg> {
    for &Guard { comparison, bound } in &goal.guards {
        if comparison == Comparison::Equal && !registers.is_constant(bound) && !goal.globals.contains(&bound)
        {
            return Some(bound);
        }
    }
    None
}

/// The positive atoms among `goals` that belong to their rule's own component.
pub(super) fn recursive_atoms(goals: &[Goal]) -> impl Iterator<Item = &AtomPattern> {
    goals.iter().filter_map(Goal::as_recursive_atom)
}
