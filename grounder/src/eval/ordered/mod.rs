//! Evaluates a recursion through aggregates to facts, where its groups can be closed one after another.
//!
//! The general path lists every value that a recursive assignment might take. Here each group gets
//! its one value, once nothing that is still to come can change it. Two orders ensure that: by cost
//! (`costs`) and by the dependencies in the data (`skeleton`). Both are checked before any atom is derived.

mod agenda;
mod costs;
mod skeleton;

use wellset_program::aggregate::{Meaning, Sign};

use super::accumulate::{Accumulator, Accumulators};
use super::fixpoint::Fixpoint;
use super::guards::Extremum;
use super::task::{Target, Task};
use super::{Engine, Run};
use crate::options::Semantics;
use crate::rewrite::Closure;
use crate::rule::{
    AtomGoal, AtomPattern, Collection, CollectionGoal, CollectionKind, Goal, Head, Occurrence, Reg, Rule,
};
use crate::source::Span;
use crate::syntax::ast::Function;
use crate::term::{Comparison, Value};
use agenda::Agenda;

const GENERAL: &str = "so the recursive aggregate is grounded for every value";

/// A rule without negation on its own component.
struct Definite<'r> {
    head: &'r AtomPattern,
    /// The body without the recursive aggregates.
    goals: Vec<Goal>,
    aggregates: Vec<Grouping<'r>>,
    span: Span,
}

struct Grouping<'r> {
    goal: &'r CollectionGoal,
    collection: &'r Collection,
    function: Function,
    /// The register for its value.
    value: Reg,
}

fn recursive_atoms(goals: &[Goal]) -> impl Iterator<Item = &AtomPattern> {
    let recursive =
        goals.iter().filter_map(Goal::as_positive_atom).filter(|goal| goal.occurrence != Occurrence::Lower);
    recursive.map(|goal: &AtomGoal| &goal.atom)
}

impl<'a> Engine<'a> {
    /// Returns false, with nothing derived, if the component must take the general path.
    pub(super) fn ground_in_order(&mut self, rules: &[&Rule]) -> Run<bool> {
        let meaning = self.options.meaning();
        let is_exact = matches!(self.options.semantics, Semantics::Stable | Semantics::WellFounded)
            && meaning != Meaning::Ks;
        let assigns = |goal: &Goal| match goal {
            Goal::Collection(goal) => self.is_incomplete(goal) && self.equated(goal).is_some(),
            _ => false,
        };
        if !is_exact || !rules.iter().flat_map(|rule| &rule.body).any(assigns) {
            return Ok(false);
        }
        let definite =
            rules.iter().map(|rule| self.definite(rule).ok_or(rule.span)).collect::<Result<Vec<_>, _>>();
        let rules = match definite {
            Ok(rules) => rules,
            Err(span) => {
                let reason =
                    "this rule chooses, reads atoms that are not facts, or negates its own recursion";
                tracing::debug!("{}: {reason}, {GENERAL}", self.sources.locate(span));
                return Ok(false);
            }
        };
        let sources = self.sources;
        let location = || {
            sources.locate(rules.iter().find(|rule| !rule.aggregates.is_empty()).unwrap_or(&rules[0]).span)
        };
        // Under gz, a worse tuple that comes later closes a vicious circle.
        if let Some(extremum) = self.worsening_costs(&rules).filter(|_| meaning != Meaning::Gz) {
            tracing::debug!(
                "{}: costs only worsen along the recursion, so the best are settled first",
                location()
            );
            self.close_groups(&rules, extremum, None)?;
        } else if let Some(ranks) = self.group_ranks(&rules)? {
            tracing::debug!("{}: no group depends on itself, so each is evaluated once", location());
            self.close_groups(&rules, Extremum { is_max: false }, Some(&ranks))?;
        } else {
            tracing::debug!(
                "{}: a group may depend on itself, and costs are not known to worsen, {GENERAL}",
                location()
            );
            return Ok(false);
        }
        Ok(true)
    }

    /// The variable that the aggregate must equal.
    fn equated(&self, goal: &CollectionGoal) -> Option<Reg> {
        let is_variable = |reg: Reg| !self.registers.is_constant(reg) && !goal.globals.contains(&reg);
        goal.guards
            .iter()
            .find(|&&(comparison, reg)| comparison == Comparison::Equal && is_variable(reg))
            .map(|&(_, reg)| reg)
    }

    /// `None` unless the rule reads only facts, and its own component only through plain atoms.
    fn definite<'r>(&mut self, rule: &'r Rule) -> Option<Definite<'r>>
    where
        'a: 'r,
    {
        let Head::Atom(head) = &rule.head else { return None };
        let mut is_decided = self.store[head.predicate].is_all_facts();
        rule.each_atom(self.collections, &mut |goal, _| {
            is_decided &= self.store[goal.atom.predicate].is_all_facts()
        });
        let mut definite = Definite { head, goals: Vec::new(), aggregates: Vec::new(), span: rule.span };
        for goal in &rule.body {
            match goal {
                Goal::Collection(goal) if self.is_incomplete(goal) => {
                    let collection = self.collection(goal);
                    let (CollectionKind::Aggregate(function), Sign::Plain) = (collection.kind, goal.sign)
                    else {
                        return None;
                    };
                    let value = self.equated(goal).unwrap_or_else(|| self.registers.fresh());
                    definite.aggregates.push(Grouping { goal, collection, function, value });
                }
                _ => definite.goals.push(goal.clone()),
            }
        }
        let conditions = definite
            .aggregates
            .iter()
            .flat_map(|grouping| &grouping.collection.elements)
            .flat_map(|element| &element.condition);
        let is_positive = |goal: &Goal| goal.as_positive_atom().is_some() || !self.is_recursive(goal);
        let closure = Closure::of(&definite.goals, &self.registers);
        let has_groups = definite
            .aggregates
            .iter()
            .flat_map(|grouping| &grouping.goal.globals)
            .all(|&reg| closure.is_bound(reg));
        (is_decided && has_groups && definite.goals.iter().chain(conditions).all(is_positive))
            .then_some(definite)
    }

    /// Closes groups by their rank if they have one, and else by their best value so far.
    fn close_groups(
        &mut self,
        rules: &[Definite<'_>],
        order: Extremum,
        ranks: Option<&[skeleton::Ranks]>,
    ) -> Run {
        let (mut tasks, mut accumulators) = (Vec::new(), Accumulators::default());
        for rule in rules {
            let mut goals = rule.goals.clone();
            rule.aggregates.iter().for_each(|grouping| {
                goals.extend(self.add_grouping(rule, grouping, &mut tasks, &mut accumulators))
            });
            tasks.push(Task::new(goals, Target::Fact(rule.head.clone()), rule.span));
        }
        let mut fixpoint = Fixpoint::start(self, tasks, accumulators)?;
        let mut agenda = Agenda::new(order);
        loop {
            while fixpoint.step(self)? {}
            for (number, row) in fixpoint.accumulators.take_dirty() {
                let (setup, group) = fixpoint.accumulators.group(number, row);
                let priority = match ranks {
                    Some(ranks) => self
                        .symbols
                        .number(ranks[number].of(self.store, self.store[setup.wanted].table.row(row))),
                    None => group.best.unwrap_or(order.of_nothing()),
                };
                if !group.is_published {
                    agenda.push(self.symbols, priority, (number as u32, row as u32));
                }
            }
            let Some(first) = agenda.first() else { return Ok(()) };
            while agenda.first() == Some(first) {
                let (number, row) = agenda.pop(self.symbols);
                self.close_group(&mut fixpoint, number as usize, row as usize)?;
            }
        }
    }

    fn close_group(&mut self, fixpoint: &mut Fixpoint<'_>, number: usize, row: usize) -> Run {
        let (setup, group) = fixpoint.accumulators.group(number, row);
        if std::mem::replace(&mut group.is_published, true) {
            return Ok(());
        }
        let value: Value = match (Extremum::of(setup.function), i64::try_from(group.certain)) {
            (Some(extremum), _) => group.best.unwrap_or(extremum.of_nothing()),
            (None, Ok(sum)) => self.symbols.number(sum),
            (None, Err(_)) => {
                return self.fail(setup.span, "integer overflow: the weights together do not fit 64 bits");
            }
        };
        self.key.clear();
        self.key.extend(self.store[setup.wanted].table.row(row).iter().copied().chain([value]));
        self.store[setup.holds].add_fact(&self.key, self.sink);
        fixpoint.changed.push(setup.holds);
        self.tick()
    }

    /// Adds the tasks that fill one aggregate's groups, and returns the goals that read its value.
    fn add_grouping(
        &mut self,
        rule: &Definite<'_>,
        grouping: &Grouping<'_>,
        tasks: &mut Vec<Task<'_>>,
        accumulators: &mut Accumulators,
    ) -> Vec<Goal> {
        let &Grouping { goal, collection, function, value } = grouping;
        let key = &goal.globals;
        let wanted = AtomPattern::over(self.store.auxiliary(key.len()), key, rule.span);
        let holds = AtomPattern::over(
            self.store.auxiliary(key.len() + 1),
            &[key.as_slice(), &[value]].concat(),
            rule.span,
        );
        let accumulator = accumulators.add(Accumulator {
            function,
            comparisons: Vec::new(),
            is_conditional: false,
            assigns: false,
            only_grows: false,
            wanted: wanted.predicate,
            holds: holds.predicate,
            span: collection.span,
        });
        tasks.push(Task::new(
            Closure::of(&rule.goals, &self.registers).runnable(),
            Target::Fact(wanted.clone()),
            rule.span,
        ));
        let elements = collection
            .elements
            .iter()
            .map(|element| (element.condition.as_slice(), Some(element.tuple.clone())));
        for (condition, tuple) in elements.chain([(&[][..], None)]) {
            let goals = [&[Goal::positive(wanted.clone(), Occurrence::Cyclic)], condition].concat();
            tasks.push(Task::new(
                goals,
                Target::Accumulate { accumulator, key: key.clone(), tuple },
                rule.span,
            ));
        }
        let guards = goal.guards.iter().filter(|&&guard| guard != (Comparison::Equal, value));
        let guards = guards.map(|&(comparison, right)| Goal::Compare { comparison, left: value, right });
        [Goal::positive(holds, Occurrence::Cyclic)].into_iter().chain(guards).collect()
    }
}
