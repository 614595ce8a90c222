//! Goes through the postponed components, and defers, unfolds or grounds each.

use wellset_program::Sink;

use super::waiting::Batch;
use super::{Need, Postponed, is_defined};
use crate::eval::{
    Definition, EvalResult, Extremum, Instantiator, LargeRules, Policy, Surroundings, Verdict, end_step,
    ground_component, is_infallible, report_faults, show_terms, unfold, with_dependencies,
};
use crate::grounder::Grounder;
use crate::rule::{Goal, Rule, head_predicates};
use crate::source::Span;
use crate::store::Predicate;
use crate::term::Functor;

/// Each rule is compared with all definitions, so their number is limited.
const MOST_DEFINITIONS: usize = 200;

/// Why a predicate cannot go without atoms.
const SHOWN: &str = "this mode needs atoms for all that is shown, and #show does not hide it";

/// The grounder at work on its postponed rules.
pub(super) struct Completion<'c> {
    pub grounder: &'c mut Grounder,
    pub postponed: &'c mut Postponed,
    sink: &'c mut dyn Sink,
    /// What the rules at hand derive. They wait no more, but their atoms are not all there.
    unfinished: Vec<Predicate>,
}

impl Grounder {
    pub(super) fn complete(
        &mut self,
        postponed: &mut Postponed,
        need: Need,
        sink: &mut dyn Sink,
    ) -> EvalResult {
        // The solver has taken the ladders that were made before a search.
        if postponed.waiting.is_empty() {
            let policy = Policy::of(&self.options, false).expect("only a policy postpones rules");
            postponed.large = LargeRules::new(policy, &self.store, self.domain_predicates.clone());
        }
        postponed.large.precedes_search = need != Need::Everything;
        postponed.replica = None;
        Completion { grounder: self, postponed, sink, unfinished: Vec::new() }.run(need)?;
        self.keep_checks(postponed);
        Ok(())
    }
}

impl Completion<'_> {
    fn run(&mut self, need: Need) -> EvalResult {
        while let Some(batch) = self.postponed.waiting.next_batch(&self.postponed.set.collections) {
            let (Batch::Definition(_, rules) | Batch::Component(rules)) = &batch;
            self.unfinished = head_predicates(rules);
            match batch {
                Batch::Definition(predicate, rules) => {
                    if need == Need::Everything || !self.defer(predicate, &rules, need)? {
                        self.ground_each(&rules)?;
                    }
                }
                Batch::Component(rules)
                    if rules.iter().any(|rule| rule.is_recursive(&self.postponed.set.collections)) =>
                {
                    self.ground_recursive(&rules)?
                }
                Batch::Component(rules) => self.ground_each(&rules)?,
            }
            self.unfinished.clear();
            self.ground_small_components()?;
        }
        if let Need::Search { shown: true, .. } = need {
            self.ground_definitions(SHOWN, |grounder, definition| grounder.is_shown(definition.predicate))?;
        }
        self.ground_definitions("a later step or the caller needs its atoms", |grounder, definition| {
            grounder.is_needed(definition, need)
        })?;

        let Postponed { set, large, .. } = self.postponed;
        self.grounder.instantiate(set, self.sink, None, |instantiator, set, unit| {
            large.hand_over(instantiator);
            end_step(instantiator, unit, &set.projected)?;
            show_terms(instantiator);
            Ok(())
        })
    }

    /// Grounds the next components for as long as they need no decision. There may be very many of those.
    fn ground_small_components(&mut self) -> EvalResult {
        let Postponed { set, large, waiting, definitions, .. } = self.postponed;
        self.grounder.instantiate(set, self.sink, None, |instantiator, set, _| {
            instantiator.emitter.begin_rules(&[]);
            let is_small = |rule: &Rule, instantiator: &Instantiator<'_>| {
                let read = rule.read_predicates(&set.collections);
                !large.may_be_large(rule, instantiator)
                    && !read.into_iter().any(|predicate| is_defined(definitions, predicate))
            };
            while !waiting.starts_definition(&set.collections, &set.registers)
                && let Some(rules) =
                    waiting.pop_if(|rules| rules.iter().all(|rule| is_small(rule, instantiator)))
            {
                ground_component(instantiator, &Vec::from_iter(&rules), None)?;
            }
            Ok(())
        })
    }

    /// Lets `work` judge and treat rules.
    pub fn with_large_rules<T>(
        &mut self,
        work: impl FnOnce(&mut Instantiator<'_>, &mut LargeRules, Surroundings<'_>) -> EvalResult<T>,
    ) -> EvalResult<T> {
        let unfinished = &self.unfinished;
        let Postponed { set, large, waiting, definitions, .. } = self.postponed;
        let is_complete = |predicate| {
            !(waiting.derives(predicate)
                || is_defined(definitions, predicate)
                || unfinished.contains(&predicate))
        };
        self.grounder.instantiate(set, self.sink, None, |instantiator, set, _| {
            instantiator.emitter.begin_rules(&[]);
            work(instantiator, large, Surroundings { rules: &set.rules, is_complete: &is_complete })
        })
    }

    pub fn read_by(&self, rules: &[Rule]) -> Vec<Predicate> {
        rules.iter().flat_map(|rule| rule.read_predicates(&self.postponed.set.collections)).collect()
    }

    /// Whether a predicate may go without atoms. Classical negation and `#project` need them by name.
    fn may_defer(&self, predicate: Predicate) -> bool {
        let store = &self.grounder.store;
        let is_needed = |functor: Functor| {
            store.find(functor.negated()).is_some() || self.postponed.set.projected.contains(&functor)
        };
        store[predicate].len() == 0 && !store[predicate].functor.is_some_and(is_needed)
    }

    /// Makes a definition of some rules if one of them is too large. Returns false if they are still to be grounded.
    fn defer(&mut self, predicate: Option<Predicate>, rules: &[Rule], need: Need) -> EvalResult<bool> {
        let has_room = self.postponed.definitions.len() < MOST_DEFINITIONS
            && !self.grounder.symbols.has_unspellable_names();
        if !has_room || !predicate.is_none_or(|predicate| self.may_defer(predicate)) {
            return Ok(false);
        }
        let mut unfolded = Vec::new();
        for rule in rules {
            match unfold(rule, &self.postponed.definitions, &mut self.postponed.set) {
                Some(copies) => unfolded.extend(copies),
                None => return Ok(rules.len() == 1 && self.split_extremum(rule)?),
            }
        }
        // If it gets its atoms anyway, its readers gain by unfolding only where they can bound a sum.
        let has_aggregate =
            unfolded.iter().flat_map(|rule| &rule.body).any(|goal| matches!(goal, Goal::Collection(_)));
        let is_futile = !has_aggregate && self.grounder.is_always_needed(predicate, need);
        let verdicts = self.with_large_rules(|instantiator, large, around| {
            let verdicts = judge_all(instantiator, large, around, &unfolded)?;
            let is_too_large = verdicts.iter().flatten().any(|verdict| !verdict.has_means());
            if !is_too_large || !unfolded.iter().all(|rule| is_infallible(instantiator, rule)) {
                return Ok(Vec::new());
            }
            if is_futile {
                instantiator.reporter.note_treatment(rules[0].span, format!("not deferred, since {SHOWN}"));
                return Ok(Vec::new());
            }
            for (rule, verdict) in unfolded.iter().zip(&verdicts) {
                let estimate = verdict.as_ref().map(|verdict| verdict.estimate.clone()).unwrap_or_default();
                report_faults(instantiator, rule, &estimate)?;
                if verdict.is_some() {
                    let treatment = format!("{}: deferred, and derived from each model", estimate.in_words());
                    instantiator.reporter.note_treatment(rule.span, treatment);
                }
            }
            Ok(verdicts.into_iter().flatten().collect())
        })?;
        if verdicts.is_empty() {
            return Ok(false);
        }
        let read = self.read_by(rules);
        // As written, the rules may be far smaller than unfolded, once what they read has its atoms.
        let size = self.postponed.size_of(&read).unwrap_or_else(|| verdicts.iter().map(Verdict::size).sum());
        let memory = verdicts.iter().map(|verdict| verdict.estimate.memory()).sum();
        self.postponed.definitions.push(Definition {
            predicate,
            written: rules.to_vec(),
            read,
            unfolded,
            size,
            memory,
        });
        Ok(true)
    }

    /// If a rule reads the greatest or the least of some deferred sums, puts rules that compare those in its place.
    /// Returns whether it has.
    fn split_extremum(&mut self, rule: &Rule) -> EvalResult<bool> {
        let Postponed { set, definitions, .. } = self.postponed;
        let Some(extremum) = Extremum::of(rule, definitions, set) else { return Ok(false) };
        if !self
            .with_large_rules(|instantiator, large, _| extremum.is_worth_splitting(instantiator, large))?
        {
            return Ok(false);
        }
        let rules = extremum.into_rules(&mut self.postponed.set, &mut self.grounder.store);
        self.postponed.waiting.put_first(rules);
        Ok(true)
    }

    /// Grounds rules that are not recursive.
    pub fn ground_each(&mut self, rules: &[Rule]) -> EvalResult {
        for written in rules {
            let Some(changed) = self.with_auxiliary_atoms(written)? else {
                self.ground_one(written)?;
                continue;
            };
            self.ground_one(&changed)?;
            // A model is checked against the rule as it was written, unless that might overflow.
            self.with_large_rules(|instantiator, large, _| {
                if is_infallible(instantiator, &changed) {
                    large.treated.push(written.clone());
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Unfolds a rule, unless that costs more than the atoms it would spare.
    fn ground_one(&mut self, rule: &Rule) -> EvalResult {
        let read = self.read_by(std::slice::from_ref(rule));
        if let Some(spared) = self.postponed.size_of(&read) {
            if self.ground_unfolded(rule, spared)? {
                return Ok(());
            }
            self.ground_read_definitions(rule.span, &read)?;
        }
        self.with_large_rules(|instantiator, large, around| {
            let verdict = large.judge(instantiator, rule, around)?;
            ground_by_verdict(instantiator, large, rule, verdict)
        })
    }

    /// Returns false, and grounds nothing, if the rule cannot be unfolded or then costs more than `spared`.
    pub fn ground_unfolded(&mut self, rule: &Rule, spared: f64) -> EvalResult<bool> {
        let Some(unfolded) = unfold(rule, &self.postponed.definitions, &mut self.postponed.set) else {
            return self.split_extremum(rule);
        };
        self.with_large_rules(|instantiator, large, around| {
            let verdicts = judge_all(instantiator, large, around, &unfolded)?;
            let cost: f64 = verdicts.iter().flatten().map(|verdict| verdict.cost(large)).sum();
            if cost > spared || !unfolded.iter().all(|copy| large.may_change(copy, instantiator)) {
                return Ok(false);
            }
            instantiator
                .reporter
                .note_treatment(rule.span, "unfolded, since it reads a deferred predicate".to_owned());
            let treated = large.treated.len();
            for (copy, verdict) in unfolded.iter().zip(verdicts) {
                ground_by_verdict(instantiator, large, copy, verdict)?;
            }
            // A model is checked against the rule, not its copies.
            large.treated.truncate(treated);
            large.treated.push(rule.clone());
            Ok(true)
        })
    }

    fn ground_recursive(&mut self, rules: &[Rule]) -> EvalResult {
        let read = self.read_by(rules);
        self.ground_read_definitions(rules[0].span, &read)?;
        self.with_large_rules(|instantiator, _, _| {
            ground_component(instantiator, &Vec::from_iter(rules), None)
        })
    }

    fn ground_read_definitions(&mut self, reader: Span, read: &[Predicate]) -> EvalResult {
        let place = self.grounder.sources.locate(reader);
        let reason = format!("the rule at {}:{} needs its atoms", place.file, place.line);
        self.ground_definitions(&reason, |_, definition| definition.is_among(read))
    }

    /// Gives the selected definitions their atoms after all, and so those that they read.
    fn ground_definitions(
        &mut self,
        reason: &str,
        is_selected: impl Fn(&Grounder, &Definition) -> bool,
    ) -> EvalResult {
        let definitions = &self.postponed.definitions;
        let is_needed =
            with_dependencies(definitions, |index| is_selected(self.grounder, &definitions[index]));
        for (removed, index) in (0..is_needed.len()).filter(|&index| is_needed[index]).enumerate() {
            let rules = self.postponed.definitions.remove(index - removed).written;
            let others = self.unfinished.len();
            self.unfinished.extend(head_predicates(&rules));
            self.with_large_rules(|instantiator, large, around| {
                for rule in &rules {
                    instantiator
                        .reporter
                        .note_treatment(rule.span, format!("grounded after all, since {reason}"));
                    let verdict = large.judge(instantiator, rule, around)?;
                    ground_by_verdict(instantiator, large, rule, verdict)?;
                }
                Ok(())
            })?;
            self.unfinished.truncate(others);
        }
        Ok(())
    }
}

fn judge_all(
    instantiator: &mut Instantiator<'_>,
    large: &mut LargeRules,
    around: Surroundings<'_>,
    rules: &[Rule],
) -> EvalResult<Vec<Option<Verdict>>> {
    rules.iter().map(|rule| large.judge(instantiator, rule, around)).collect()
}

fn ground_by_verdict(
    instantiator: &mut Instantiator<'_>,
    large: &mut LargeRules,
    rule: &Rule,
    verdict: Option<Verdict>,
) -> EvalResult {
    if let Some(verdict) = verdict
        && large.treat(instantiator, rule, verdict)?
    {
        return Ok(());
    }
    ground_component(instantiator, &[rule], None)
}
