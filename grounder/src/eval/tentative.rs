//! The tasks that find which atoms a rule may derive, before its component is complete.
//!
//! A recursive aggregate becomes two auxiliary predicates: `wanted` holds the groups that the rest
//! of the body asks about, and `holds` those whose guards some of their tuples so far can satisfy.

use std::borrow::Cow;

use wellset_program::aggregate::{Meaning, Sign};

use super::accumulate::{Accumulator, Accumulators};
use super::task::{Target, Task};
use super::{Engine, Run, Stop};
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, CollectionGoal, CollectionKind, Goal, Head, Occurrence, Pattern, Reg, Rule};
use crate::source::Span;
use crate::source::diagnostic::Diagnostic;
use crate::syntax::ast::Function;
use crate::term::Comparison;

pub(super) struct Tentative<'r> {
    pub tasks: Vec<Task<'r>>,
    pub accumulators: Accumulators,
}

impl Engine<'_> {
    pub(super) fn is_incomplete(&self, goal: &CollectionGoal) -> bool {
        self.collection(goal).occurrence != Occurrence::Lower
    }

    /// The goals without any collection that is not complete, and with a doubt if one is needed.
    pub(super) fn loosened<'g>(&self, goals: impl IntoIterator<Item = &'g Goal>) -> Vec<Goal> {
        let mut loose = Vec::new();
        for goal in goals {
            match goal {
                Goal::Collection(goal) if self.is_incomplete(goal) => loose.push(Goal::Doubt),
                Goal::Atom(atom) if atom.sign != Sign::Plain && atom.occurrence != Occurrence::Lower => {
                    loose.extend([goal.clone(), Goal::Doubt])
                }
                _ => loose.push(goal.clone()),
            }
        }
        loose
    }
}

impl<'r> Tentative<'r> {
    pub fn add(&mut self, engine: &mut Engine<'_>, rule: &'r Rule) -> Run {
        let body = self.body(engine, rule)?;
        if let Head::Atom(atom) = &rule.head {
            self.tasks.push(Task::new(body, Target::Atom(Cow::Borrowed(atom)), rule.span));
            return Ok(());
        }
        for (atom, conditions) in rule.derivations() {
            let goals =
                [body.clone(), engine.loosened(conditions.into_iter().flatten()), vec![Goal::Doubt]].concat();
            self.tasks.push(Task::new(goals, Target::Atom(Cow::Borrowed(atom)), rule.span));
        }
        Ok(())
    }

    /// The body with each recursive aggregate replaced by its `holds` atom or by a doubt.
    fn body(&mut self, engine: &mut Engine<'_>, rule: &Rule) -> Run<Vec<Goal>> {
        let mut waiting: Vec<&CollectionGoal> = Vec::new();
        let mut goals = Vec::new();
        for goal in &rule.body {
            match goal {
                Goal::Collection(goal) if engine.is_incomplete(goal) && goal.sign == Sign::Plain => {
                    waiting.push(goal)
                }
                _ => goals.extend(engine.loosened([goal])),
            }
        }
        while !waiting.is_empty() {
            let closure = Closure::of(&goals, &engine.registers);
            // Tests come before assignments, so that as few aggregates as possible assign.
            let unbound = |goal: &CollectionGoal| {
                goal.guards
                    .iter()
                    .map(|&(_, reg)| reg)
                    .filter(|&reg| !closure.is_bound(reg))
                    .collect::<Vec<_>>()
            };
            let ready = (0..waiting.len())
                .filter(|&place| closure.can_run(&Goal::Collection(waiting[place].clone())));
            let goal = waiting.remove(
                ready.min_by_key(|&place| unbound(waiting[place]).len()).expect("a safe body has an order"),
            );
            let assigned = goal
                .guards
                .iter()
                .find(|&&(comparison, reg)| comparison == Comparison::Equal && !closure.is_bound(reg))
                .map(|&(_, reg)| reg);
            let before = closure.runnable();
            goals.extend(self.accumulated(engine, goal, assigned, before, rule.span)?);
        }
        Ok(goals)
    }

    /// Adds the tasks of one aggregate, and returns the goals that replace it.
    fn accumulated(
        &mut self,
        engine: &mut Engine<'_>,
        goal: &CollectionGoal,
        assigned: Option<Reg>,
        mut before: Vec<Goal>,
        span: Span,
    ) -> Run<Vec<Goal>> {
        let collection = engine.collection(goal);
        let is_conditional = collection.kind == CollectionKind::Conditional;
        let supports_itself = engine.options.semantics.counts_unfounded_atoms()
            || engine.options.meaning() == Meaning::Ks && !is_conditional;
        if collection.occurrence == Occurrence::Looping && supports_itself {
            if assigned.is_none() {
                return Ok(vec![Goal::Doubt]);
            }
            let error = Diagnostic::error(
                engine.sources,
                collection.span,
                "a recursive assignment has no finite set of values under this semantics",
            );
            engine
                .report
                .add(error.hint("bind the assigned variable by a domain predicate, such as amount(N)"));
            return Err(Stop::Failed);
        }
        let guards = if assigned.is_some() { &[][..] } else { &goal.guards };
        let key: Vec<Reg> = goal.globals.iter().chain(guards.iter().map(|(_, reg)| reg)).copied().collect();
        let result: Vec<Reg> = key.iter().copied().chain(assigned).collect();
        let wanted = AtomPattern::over(engine.store.auxiliary(key.len()), &key, span);
        let holds = AtomPattern::over(engine.store.auxiliary(result.len()), &result, span);
        let mut conditions_complete = true;
        for element in &collection.elements {
            crate::rule::each_atom(&element.condition, engine.collections, None, &mut |goal, _| {
                conditions_complete &= goal.occurrence == Occurrence::Lower
            });
        }
        let accumulator = self.accumulators.add(Accumulator {
            function: if let CollectionKind::Aggregate(function) = collection.kind {
                function
            } else {
                Function::Sum
            },
            comparisons: guards.iter().map(|&(comparison, _)| comparison).collect(),
            is_conditional,
            assigns: assigned.is_some(),
            only_grows: match collection.kind {
                CollectionKind::Aggregate(function) => {
                    function != Function::Sum && engine.options.meaning() != Meaning::Gz
                }
                _ => conditions_complete,
            },
            wanted: wanted.predicate,
            holds: holds.predicate,
            span: collection.span,
        });
        before.push(Goal::Doubt);
        self.tasks.push(Task::new(before, Target::Fact(wanted.clone()), span));

        let mut accumulate = |goals: &[&[Goal]], tuple: Option<Vec<Pattern>>, engine: &Engine<'_>| {
            let goals = [
                vec![Goal::positive(wanted.clone(), Occurrence::Cyclic)],
                engine.loosened(goals.iter().copied().flatten()),
            ]
            .concat();
            self.tasks.push(Task::new(
                goals,
                Target::Accumulate { accumulator, key: key.clone(), tuple },
                span,
            ));
        };
        accumulate(&[], None, engine);
        for element in &collection.elements {
            if !is_conditional {
                accumulate(&[&element.condition], Some(element.tuple.clone()), engine);
                continue;
            }
            // A conditional holds if its conditions, at -1 each, are made up for by their consequences.
            let [debt, payment] = [-1, 1].map(|weight| {
                let weight = engine.registers.holding(engine.symbols.number(weight));
                Some([vec![weight.into()], element.tuple.clone()].concat())
            });
            accumulate(&[&element.condition], debt, engine);
            element.alternatives.iter().for_each(|alternative| {
                accumulate(&[&element.condition, alternative], payment.clone(), engine)
            });
        }
        let other_guards = goal
            .guards
            .iter()
            .filter_map(|&(comparison, right)| Some(Goal::Compare { comparison, left: assigned?, right }));
        Ok([Goal::positive(holds, Occurrence::Cyclic)].into_iter().chain(other_guards).collect())
    }
}
