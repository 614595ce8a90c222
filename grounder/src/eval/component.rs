//! Grounds the components in order.
//!
//! A rule that negates or aggregates atoms of its own component cannot be written while that
//! component grows. It takes two passes: tentative tasks find the atoms that it may derive, and when
//! those are complete it is written once, with all that is known by then.

use wellset_program::Lists;
use wellset_program::aggregate::Sign;

use super::accumulate::Accumulators;
use super::fixpoint::Fixpoint;
use super::task::Task;
use super::tentative::Tentative;
use super::universe::Universe;
use super::{Engine, Run};
use crate::options::Semantics;
use crate::rule::{Goal, Head, Occurrence, Rule};

impl Engine<'_> {
    pub fn ground(&mut self, rules: &[Rule], components: &Lists<u32>) -> Run {
        self.begin_grounding(rules);
        let mut universe =
            self.options.semantics.counts_unfounded_atoms().then(|| Universe::new(self, rules));
        let mut components: Vec<&[u32]> = components.iter().filter(|members| !members.is_empty()).collect();
        // What is written as facts comes first, so that it counts as text for the universe.
        components.sort_by_key(|members| !Universe::is_text(&rules[members[0] as usize]));
        for members in components {
            let members: Vec<&Rule> = members.iter().map(|&rule| &rules[rule as usize]).collect();
            let _span = tracing::trace_span!("component", rules = members.len()).entered();
            self.ground_component(&members, universe.as_mut())?;
            members.iter().for_each(|rule| self.forget_groups_of(rule));
        }
        Ok(())
    }

    fn forget_groups_of(&mut self, rule: &Rule) {
        rule.head.conditions().into_iter().chain([&rule.body]).for_each(|goals| self.forget_groups(goals));
    }

    pub(super) fn is_recursive(&self, goal: &Goal) -> bool {
        match goal {
            Goal::Atom(goal) => goal.occurrence != Occurrence::Lower,
            Goal::Collection(goal) => self.collection(goal).occurrence != Occurrence::Lower,
            _ => false,
        }
    }

    fn needs_two_passes(&self, rule: &Rule) -> bool {
        let is_premature = |goal: &Goal| match goal {
            Goal::Atom(goal) if goal.sign == Sign::Plain => {
                goal.occurrence == Occurrence::Looping && self.options.semantics.counts_unfounded_atoms()
            }
            _ => self.is_recursive(goal),
        };
        rule.body.iter().any(is_premature)
            || rule.head.conditions().into_iter().flatten().any(|goal| self.is_recursive(goal))
    }

    fn ground_component(&mut self, rules: &[&Rule], mut universe: Option<&mut Universe>) -> Run {
        if self.ground_in_order(rules)? {
            return Ok(());
        }
        let (late, direct): (Vec<&Rule>, Vec<&Rule>) =
            rules.iter().partition(|rule| self.needs_two_passes(rule));
        let mut tentative = Tentative {
            tasks: direct.into_iter().map(Task::of_rule).collect(),
            accumulators: Accumulators::default(),
        };
        for rule in &late {
            tentative.add(self, rule)?;
            if let Some(universe) = &mut universe {
                universe.add_tasks(self, rule, rules, &mut tentative.tasks)?;
            }
        }
        Fixpoint::start(self, tentative.tasks, tentative.accumulators)?.finish(self)?;
        for rule in late {
            let mut task = Task::of_rule(rule);
            self.run_whole(&mut task, &mut Accumulators::default())?;
            // A sum's range can admit a value that no subset has. An atom first seen for that reason is false.
            task.predicates().into_iter().for_each(|predicate| self.store[predicate].settle());
        }
        Ok(())
    }

    /// The inflationary semantics: one round is one stage, and `not` reads the stage before.
    /// Every body atom of the rules must be marked as recursive.
    pub fn ground_in_stages(&mut self, rules: &[Rule]) -> Run {
        debug_assert_eq!(self.options.semantics, Semantics::Inflationary);
        let (deriving, observing): (Vec<&Rule>, Vec<&Rule>) =
            rules.iter().partition(|rule| !rule.derivations().is_empty());
        let (initial, deriving): (Vec<&Rule>, Vec<&Rule>) =
            deriving.into_iter().partition(|rule| rule.is_bodiless);
        Fixpoint::start(self, initial.into_iter().map(Task::of_rule).collect(), Accumulators::default())?
            .finish(self)?;

        // Any body but a conjunction of positive and negative atoms can turn true without a new match.
        let is_erratic = |goal: &Goal| {
            matches!(goal, Goal::Collection(_))
                || matches!(goal, Goal::Atom(goal) if goal.sign == Sign::NotNot)
        };
        let (erratic, steady): (Vec<&Rule>, Vec<&Rule>) =
            deriving.into_iter().partition(|rule| rule.body.iter().any(is_erratic));
        let mut stages =
            Fixpoint::start(self, steady.into_iter().map(Task::of_rule).collect(), Accumulators::default())?;
        loop {
            for rule in &erratic {
                let mut task = Task::of_rule(rule);
                self.run_whole(&mut task, &mut stages.accumulators)?;
                self.forget_groups_of(rule);
                stages.changed.extend(task.predicates());
            }
            if !stages.advance(self) {
                break;
            }
            stages.round(self)?;
            stages.run_postponed(self)?;
        }
        debug_assert!(observing.iter().all(|rule| !matches!(rule.head, Head::Atom(_))));
        observing
            .into_iter()
            .try_for_each(|rule| self.run_whole(&mut Task::of_rule(rule), &mut stages.accumulators))
    }
}
