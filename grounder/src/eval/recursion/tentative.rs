//! The first of two passes over a rule: tasks that find which atoms it may derive, and write no rules.
//!
//! A recursive aggregate is replaced by the two predicates of an accumulator. For example,
//! `ok(X) :- node(X), #count { Y : ok(Y), edge(Y,X) } >= 2.` becomes these tasks:
//!
//! ```text
//! wanted(X,2)                 :- node(X).
//! add Y to the group (X,2)    :- wanted(X,2), ok(Y), edge(Y,X).
//! ok(X) is possible           :- node(X), holds(X,2).
//! ```
//!
//! The accumulator derives `holds(X,2)` as soon as the group's tuples can satisfy the guard.

use wellset_program::aggregate::{Meaning, Sign};

use super::fixpoint::Workload;
use super::goals::{is_recursive_collection, relaxed};
use crate::eval::aggregate::{Accumulator, Groups, Operation, Purpose, Summation};
use crate::eval::derive::{Contribution, Task};
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::options::Options;
use crate::rewrite::Closure;
use crate::rule::{
    AtomPattern, Collection, CollectionGoal, CollectionKind, Element, Goal, Guard, Head, Occurrence, Pattern,
    Reg, Rule, each_atom,
};
use crate::source::Span;

/// Adds the tasks that find the atoms which a rule may derive.
pub(crate) fn add_tentative_tasks<'r>(
    instantiator: &mut Instantiator<'_>,
    rule: &'r Rule,
    workload: &mut Workload<'r>,
) -> EvalResult {
    let body = tentative_body(instantiator, rule, workload)?;
    if let Head::Atom(atom) = &rule.head {
        workload.tasks.push(Task::for_possible_atom(atom, body, rule.span));
        return Ok(());
    }
    for derivation in rule.derivations() {
        let mut goals = body.clone();
        goals.extend(relaxed(derivation.conditions(), &instantiator.groups));
        // No other kind of head makes an atom a fact in this pass.
        goals.push(Goal::Unevaluated);
        workload.tasks.push(Task::for_possible_atom(derivation.atom, goals, rule.span));
    }
    Ok(())
}

/// The relaxed body, with each recursive collection that is not negated replaced by its `holds` atom.
fn tentative_body(
    instantiator: &mut Instantiator<'_>,
    rule: &Rule,
    workload: &mut Workload<'_>,
) -> EvalResult<Vec<Goal>> {
    let mut waiting = Vec::new();
    let mut goals = Vec::new();
    for goal in &rule.body {
        match goal {
            Goal::Collection(goal)
                if goal.sign == Sign::Plain && is_recursive_collection(goal, &instantiator.groups) =>
            {
                waiting.push(goal);
            }
            _ => goals.extend(relaxed([goal], &instantiator.groups)),
        }
    }
    while !waiting.is_empty() {
        let closure = Closure::of(&goals, instantiator.registers());
        let goal = waiting.remove(next_to_replace(&waiting, &closure));
        let replaced = Replaced {
            goal,
            collection: instantiator.groups.collection(goal),
            assigned: goal.assignable(|reg| closure.is_bound(reg)),
            statement: rule.span,
            counts_unfounded_atoms: instantiator.options.counts_unfounded_atoms(rule),
        };
        let goals_before = closure.runnable();
        goals.extend(replaced.replacement(goals_before, instantiator, workload)?);
    }
    Ok(goals)
}

/// The position of a collection that can run. Tests come before assignments, so that as few aggregates
/// as possible have to list their values.
fn next_to_replace(waiting: &[&CollectionGoal], closure: &Closure<'_>) -> usize {
    let can_run = |&place: &usize| closure.can_run(&Goal::Collection(waiting[place].clone()));
    let unbound_guards =
        |&place: &usize| waiting[place].guards.iter().filter(|guard| !closure.is_bound(guard.bound)).count();
    (0..waiting.len()).filter(can_run).min_by_key(unbound_guards).expect("a safe body has an order")
}

/// A recursive collection that is being replaced by an accumulator.
struct Replaced<'r> {
    goal: &'r CollectionGoal,
    collection: &'r Collection,
    /// The variable that it binds to its value, if any.
    assigned: Option<Reg>,
    /// The rule that it stands in.
    statement: Span,
    counts_unfounded_atoms: bool,
}

impl Replaced<'_> {
    /// Adds the accumulator and its tasks, and returns the goals that take the collection's place.
    /// `goals_before` are the goals of the body that can run without it.
    fn replacement(
        &self,
        mut goals_before: Vec<Goal>,
        instantiator: &mut Instantiator<'_>,
        workload: &mut Workload<'_>,
    ) -> EvalResult<Vec<Goal>> {
        if self.can_support_itself(instantiator.options) {
            if self.assigned.is_none() {
                return Ok(vec![Goal::Unevaluated]);
            }
            return Err(instantiator.reporter.error_with_hint(
                self.collection.span,
                "a recursive assignment has no finite set of values under this semantics",
                &instantiator
                    .options
                    .or_declare_closed("bind the assigned variable by a domain predicate, such as amount(N)"),
            ));
        }

        let mut key = self.goal.globals.clone();
        if self.assigned.is_none() {
            key.extend(self.goal.guards.iter().map(|guard| guard.bound));
        }
        let mut answer = key.clone();
        answer.extend(self.assigned);
        let wanted = AtomPattern::over(instantiator.store.auxiliary(key.len()), &key, self.statement);
        let holds = AtomPattern::over(instantiator.store.auxiliary(answer.len()), &answer, self.statement);
        let accumulator = workload.accumulators.add(Accumulator {
            operation: self.operation(),
            purpose: self.purpose(instantiator.options, instantiator.collections()),
            wanted: wanted.predicate,
            holds: holds.predicate,
            span: self.collection.span,
        });

        goals_before.push(Goal::Unevaluated);
        workload.tasks.push(Task::for_fact(wanted.clone(), goals_before, self.statement));
        for Feed { condition, tuple } in self.feeds(instantiator) {
            let mut goals = vec![Goal::positive(wanted.clone(), Occurrence::Recursive)];
            goals.extend(condition);
            let contribution = Contribution { accumulator, key: key.clone(), tuple };
            workload.tasks.push(Task::for_accumulator(contribution, goals, self.statement));
        }

        let mut replacement = vec![Goal::positive(holds, Occurrence::Recursive)];
        if let Some(value) = self.assigned {
            for &Guard { comparison, bound } in &self.goal.guards {
                replacement.push(Goal::Compare { comparison, left: value, right: bound });
            }
        }
        Ok(replacement)
    }

    fn is_conditional(&self) -> bool {
        self.collection.kind == CollectionKind::Conditional
    }

    /// Whether it can hold by tuples that are derived only from it. The tuples so far then say nothing.
    fn can_support_itself(&self, options: &Options) -> bool {
        let semantics_allows_it =
            self.counts_unfounded_atoms || options.meaning() == Meaning::Ks && !self.is_conditional();
        self.collection.occurrence == Occurrence::OnPositiveLoop && semantics_allows_it
    }

    fn operation(&self) -> Operation {
        match self.collection.kind {
            CollectionKind::Aggregate(function) => Operation::of(function),
            CollectionKind::Conditional | CollectionKind::Existence => Operation::Sum(Summation::Signed),
        }
    }

    fn purpose(&self, options: &Options, collections: &[Collection]) -> Purpose {
        if self.assigned.is_some() {
            return Purpose::PossibleValues;
        }
        if self.is_conditional() {
            return Purpose::Conditional { is_monotone: !self.has_recursive_condition(collections) };
        }
        Purpose::Guards {
            comparisons: self.goal.guards.iter().map(|guard| guard.comparison).collect(),
            // Under the semantics of Gelfond and Zhang, any later tuple can close a vicious circle.
            is_monotone: self.operation().is_monotone() && options.meaning() != Meaning::Gz,
        }
    }

    fn has_recursive_condition(&self, collections: &[Collection]) -> bool {
        let mut is_recursive = false;
        for element in &self.collection.elements {
            each_atom(&element.condition, collections, None, &mut |goal, _| {
                is_recursive |= goal.occurrence != Occurrence::Complete;
            });
        }
        is_recursive
    }

    /// The sources of the accumulator's tuples. The first only announces each group.
    fn feeds(&self, instantiator: &mut Instantiator<'_>) -> Vec<Feed> {
        let mut feeds = vec![Feed { condition: Vec::new(), tuple: None }];
        for element in &self.collection.elements {
            if instantiator.options.reads_subsets_of_facts(self.goal, self.collection) {
                // Any atom may be left out, so no tuple is certain, and any negated atom can hold.
                let positive = element.condition.iter().filter(|goal| goal.sign() != Sign::Not);
                let goals = positive.chain([&Goal::Unevaluated]);
                feeds.push(Feed::new(goals, element.tuple.clone(), &instantiator.groups));
                continue;
            }
            if !self.is_conditional() {
                feeds.push(Feed::new(&element.condition, element.tuple.clone(), &instantiator.groups));
                continue;
            }
            // Each instance of a conditional literal's condition weighs -1, and 1 more if an alternative
            // holds too. So the literal holds if the sum is not negative.
            let required = weighted_tuple(-1, element, instantiator);
            let fulfilled = weighted_tuple(1, element, instantiator);
            feeds.push(Feed::new(&element.condition, required, &instantiator.groups));
            for alternative in &element.alternatives {
                let goals = element.condition.iter().chain(alternative);
                feeds.push(Feed::new(goals, fulfilled.clone(), &instantiator.groups));
            }
        }
        feeds
    }
}

/// A tuple that a group gets for each solution of a condition.
struct Feed {
    condition: Vec<Goal>,
    tuple: Option<Vec<Pattern>>,
}

impl Feed {
    fn new<'g>(
        condition: impl IntoIterator<Item = &'g Goal>,
        tuple: Vec<Pattern>,
        groups: &Groups<'_>,
    ) -> Self {
        Self { condition: relaxed(condition, groups), tuple: Some(tuple) }
    }
}

/// The element's tuple with a weight in front.
fn weighted_tuple(weight: i64, element: &Element, instantiator: &mut Instantiator<'_>) -> Vec<Pattern> {
    let weight = instantiator.symbols.number(weight);
    let mut tuple = vec![Pattern::from(instantiator.registers_mut().holding(weight))];
    tuple.extend_from_slice(&element.tuple);
    tuple
}
