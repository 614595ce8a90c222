//! Applies the rules of one stratum at one stage, semi-naively. Their plans are kept from stage to stage.

use crate::analysis::stages::Staging;
use crate::eval::aggregate::Accumulators;
use crate::eval::derive::Task;
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::plan::{Delta, Plan};
use crate::rule::{Reg, Rule, head_predicates};
use crate::store::{Predicate, Rows};

/// A rule whose head is at the present stage.
struct StagedRule<'r> {
    task: Task<'r>,
    /// The positions of the goals that can get new atoms from this stratum, ascending.
    looping_goals: Vec<usize>,
    /// A plan for the new atoms of each looping goal, and last one for all atoms.
    plans: Vec<Option<Plan>>,
}

impl StagedRule<'_> {
    /// Runs on the new atoms of one of the looping goals, or else on all atoms.
    fn run(&mut self, looping: Option<usize>, instantiator: &mut Instantiator<'_>) -> EvalResult {
        let delta = looping
            .map(|index| Delta { goal: self.looping_goals[index], old_goals: &self.looping_goals[..index] });
        let plan = self.plans[looping.unwrap_or(self.looping_goals.len())]
            .get_or_insert_with(|| self.task.plan(instantiator, delta));
        self.task.run(instantiator, plan, &mut Accumulators::default())
    }

    fn has_new_atoms(&self, looping: usize, instantiator: &Instantiator<'_>) -> bool {
        let goal = self.task.goals[self.looping_goals[looping]].as_positive_atom();
        goal.is_some_and(|goal| !instantiator.store[goal.atom.predicate].rows(Rows::New).is_empty())
    }
}

/// Rules that are recursive with each other inside a stage, or one rule that is not.
pub(super) struct Stratum<'r> {
    rules: Vec<StagedRule<'r>>,
    heads: Vec<Predicate>,
}

impl<'r> Stratum<'r> {
    /// `members` are positions in `rules`, which take the stage from the register `now`.
    pub fn new(members: &[u32], rules: &'r [Rule], staging: &Staging, now: Reg) -> Self {
        let mut staged = Vec::new();
        for member in members.iter().map(|&member| member as usize) {
            let looping_goals = staging.looping_goals[member].clone();
            let plans = (0..=looping_goals.len()).map(|_| None).collect();
            staged.push(StagedRule { task: Task::for_rule(&rules[member]).given(now), looping_goals, plans });
        }
        Self { rules: staged, heads: head_predicates(members.iter().map(|&member| &rules[member as usize])) }
    }

    pub fn forget_plans(&mut self, instantiator: &mut Instantiator<'_>) {
        for rule in &mut self.rules {
            rule.plans.fill_with(|| None);
            instantiator.groups.forget(&rule.task.goals);
        }
    }

    /// Derives the stratum's atoms at the present stage. All that it reads from elsewhere must be known.
    pub fn derive(&mut self, instantiator: &mut Instantiator<'_>) -> EvalResult {
        for rule in &mut self.rules {
            // A join may have evaluated a group of a later stage, before a test rejected it.
            instantiator.groups.forget_recursive_groups(&rule.task.goals);
            rule.run(None, instantiator)?;
        }
        while self.start_round(instantiator) {
            for rule in &mut self.rules {
                for looping in 0..rule.looping_goals.len() {
                    if rule.has_new_atoms(looping, instantiator) {
                        rule.run(Some(looping), instantiator)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Returns whether the last round has derived anything.
    fn start_round(&self, instantiator: &mut Instantiator<'_>) -> bool {
        let mut has_new_atoms = false;
        for &head in &self.heads {
            has_new_atoms |= instantiator.store[head].advance();
        }
        has_new_atoms
    }
}
