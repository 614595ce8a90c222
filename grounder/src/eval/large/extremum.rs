//! Takes a `#max` or a `#min` over deferred sums apart, so that their values need no atoms.
//!
//! ```text
//! span(M) :- M = #max { L : load(B,L) }.    becomes    beaten(B) :- load(B,L), load(C,K), K > L.
//!                                                      span(L) :- load(B,L), not beaten(B).
//! ```
//!
//! There `load` is unfolded, and a third rule gives `#inf` if there is no load at all.

use wellset_program::aggregate::Sign;

use super::LargeRules;
use super::unfold::{Definition, renamed_apart, unfold};
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, CollectionKind, Goal, Guard, Head, Reg, Rule, RuleSet};
use crate::store::Store;
use crate::syntax::ast::Function;
use crate::term::{Comparison, Value};

/// Each pair of an aggregate's unfolded elements takes a rule. It may have so many.
const MOST_CANDIDATES: usize = 4;

/// One way for the aggregate to get a tuple.
struct Candidate {
    /// Its body also binds the aggregate's globals.
    rule: Rule,
    value: Reg,
}

/// A rule that assigns or compares an extremum.
pub(crate) struct Extremum {
    /// The rule without the aggregate.
    rest: Rule,
    guards: Vec<Guard>,
    globals: Vec<Reg>,
    /// How a better value compares to a worse one, and the value without tuples.
    beats: Comparison,
    of_nothing: Value,
    candidates: Vec<Candidate>,
}

impl Extremum {
    /// `None` unless the rule has such an aggregate over a defined predicate, and its elements can be unfolded.
    pub fn of(rule: &Rule, definitions: &[Definition], set: &mut RuleSet) -> Option<Self> {
        let is_extremum = |goal: &Goal| {
            let Goal::Collection(inner) = goal else { return false };
            let alone = Rule::auxiliary(Head::Constraint, vec![goal.clone()], rule.span);
            let read = alone.read_predicates(&set.collections);
            matches!(
                set.collections[inner.id.index()].kind,
                CollectionKind::Aggregate(Function::Min | Function::Max)
            ) && definitions.iter().any(|definition| definition.is_among(&read))
        };
        let mut rest = rule.clone();
        let Goal::Collection(goal) = rest.body.remove(rule.body.iter().position(is_extremum)?) else {
            return None;
        };
        let collection = set.collections[goal.id.index()].clone();
        if goal.sign != Sign::Plain {
            return None;
        }
        let binders = Closure::of(&rest.body, &set.registers).runnable();

        let mut candidates = Vec::new();
        for element in &collection.elements {
            let value = element.tuple.first().filter(|term| term.is_leaf())?.reg;
            let whole =
                Rule::auxiliary(Head::Constraint, [&binders[..], &element.condition].concat(), rule.span);
            candidates
                .extend(unfold(&whole, definitions, set)?.into_iter().map(|rule| Candidate { rule, value }));
        }
        let (beats, of_nothing) = match collection.kind {
            CollectionKind::Aggregate(Function::Max) => (Comparison::Greater, Value::INFIMUM),
            _ => (Comparison::Less, Value::SUPREMUM),
        };
        (candidates.len() <= MOST_CANDIDATES).then_some(Self {
            rest,
            guards: goal.guards,
            globals: goal.globals,
            beats,
            of_nothing,
            candidates,
        })
    }

    /// Whether there are fewer sums than each has values, so that comparing them in pairs is the smaller.
    /// If so, it reports the rule as split.
    pub fn is_worth_splitting(
        &self,
        instantiator: &mut Instantiator<'_>,
        large: &LargeRules,
    ) -> EvalResult<bool> {
        // An explanation cannot name the auxiliary atoms, and a later step must be able to close a loop.
        if !large.policy.rewrites_joins
            || instantiator.options.has_steps && instantiator.emitter.has_any_external()
        {
            return Ok(false);
        }
        for Candidate { rule, value } in &self.candidates {
            let estimate = instantiator.estimate(&rule.body, &[*value])?;
            let sums = estimate.ranges.values().filter(|range| range.terms > 0.0);
            let values: f64 = sums.map(|range| range.values).product();
            if !large.may_change(rule, instantiator) || estimate.solutions >= values * values {
                return Ok(false);
            }
        }
        instantiator
            .reporter
            .note_treatment(self.rest.span, "split into comparisons of deferred sums".to_owned());
        Ok(true)
    }

    /// The rules that replace it, each after those that it reads.
    pub fn into_rules(self, set: &mut RuleSet, store: &mut Store) -> Vec<Rule> {
        let span = self.rest.span;
        let mut atom_over = |regs: &[Reg]| AtomPattern::over(store.auxiliary(regs.len()), regs, span);
        let has_tuple = atom_over(&self.globals);
        let mut rules = Vec::new();
        for Candidate { rule, .. } in &self.candidates {
            rules.push(Rule::auxiliary(Head::Atom(has_tuple.clone()), set.duplicate(&rule.body), span));
        }
        let mut without_tuples = self.guarding(set.registers.holding(self.of_nothing));
        without_tuples.push(Goal::signed(Sign::Not, has_tuple));
        let mut bodies = vec![without_tuples];

        for candidate in &self.candidates {
            // In a model, these decide the values of the candidate's aggregates and calculations.
            let generators =
                candidate.rule.body.iter().filter(|goal| {
                    goal.as_positive_atom().is_some() || matches!(goal, Goal::Interval { .. })
                });
            let keys = generators.flat_map(Goal::regs).chain(self.globals.iter().copied()).collect();
            let is_beaten = atom_over(&set.registers.variables_among(keys));
            for rival in &self.candidates {
                let (mut body, value) = renamed_apart(&rival.rule.body, rival.value, &self.globals, set);
                body.push(Goal::Compare { comparison: self.beats, left: value, right: candidate.value });
                body.extend(set.duplicate(&candidate.rule.body));
                rules.push(Rule::auxiliary(Head::Atom(is_beaten.clone()), body, span));
            }
            let mut body = set.duplicate(&candidate.rule.body);
            body.extend(self.guarding(candidate.value));
            body.push(Goal::signed(Sign::Not, is_beaten));
            bodies.push(body);
        }
        for mut body in bodies {
            body.extend(set.duplicate(&self.rest.body));
            rules.push(Rule { head: set.duplicate_head(&self.rest.head), body, ..self.rest.clone() });
        }
        rules
    }

    /// What the guards say if the aggregate has a value.
    fn guarding(&self, value: Reg) -> Vec<Goal> {
        let compare =
            |guard: &Guard| Goal::Compare { comparison: guard.comparison, left: value, right: guard.bound };
        self.guards.iter().map(compare).collect()
    }
}
