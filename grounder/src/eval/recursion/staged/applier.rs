//! Applies one rule at the present stage. Its plans are kept from stage to stage.

use super::split::AtOneStage;
use crate::analysis::stages::RuleStages;
use crate::eval::aggregate::Accumulators;
use crate::eval::derive::Task;
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::plan::{Delta, Plan};
use crate::rule::{AtomPattern, Collection, Reg, Rule, head_predicates};
use crate::store::Predicate;
use crate::term::Value;

pub(super) struct Applier<'r> {
    pub rule: &'r Rule,
    pub stages: &'r RuleStages,
    pub head: Predicate,
    task: Task<'r>,
    read_predicates: Vec<Predicate>,
    /// A plan for the new atoms of each looping goal, and last one for all atoms.
    plans: Vec<Option<Plan>>,
    /// The logarithms of the number of atoms that it could read and of its stages, when the plans were made.
    planned_for: [u32; 2],
    /// The stage at which it was last applied, and the number of all such stages.
    last_stage: Option<Value>,
    stage_count: usize,
}

impl<'r> Applier<'r> {
    /// The rule takes the stage from the register `now`.
    pub fn new(AtOneStage { rule, stages }: &'r AtOneStage, now: Reg, collections: &[Collection]) -> Self {
        Self {
            rule,
            stages,
            head: head_predicates([rule])[0],
            task: Task::for_rule(rule).given(now),
            read_predicates: rule.read_predicates(collections),
            plans: (0..=stages.looping_goals.len()).map(|_| None).collect(),
            planned_for: [0; 2],
            last_stage: None,
            stage_count: 0,
        }
    }

    /// The atom of the goal at a position, which must be a positive one.
    pub fn atom(&self, goal: usize) -> &'r AtomPattern {
        &self.rule.body[goal].as_positive_atom().expect("anchors and looping goals are positive atoms").atom
    }

    /// Runs on the new atoms of one of the looping goals, or else on all atoms.
    pub fn apply(
        &mut self,
        stage: Value,
        looping: Option<usize>,
        instantiator: &mut Instantiator<'_>,
    ) -> EvalResult {
        if self.last_stage.replace(stage) != Some(stage) {
            self.begin_stage(instantiator);
        }
        let looping_goals = &self.stages.looping_goals;
        let delta =
            looping.map(|index| Delta { goal: looping_goals[index], old_goals: &looping_goals[..index] });
        let plan = self.plans[looping.unwrap_or(looping_goals.len())]
            .get_or_insert_with(|| self.task.plan(instantiator, delta));
        self.task.run(instantiator, plan, &mut Accumulators::default())
    }

    fn begin_stage(&mut self, instantiator: &mut Instantiator<'_>) {
        // A join may have evaluated a group of a later stage, before a test rejected it.
        instantiator.groups.forget_recursive_groups(&self.rule.body);

        // A plan suits the usual size of a stage, which can change whenever the atoms or the stages double.
        self.stage_count += 1;
        let sizes = self.read_predicates.iter().map(|&predicate| instantiator.store[predicate].len());
        let magnitudes = [sizes.map(|size| (size + 1).ilog2()).sum(), self.stage_count.ilog2()];
        if std::mem::replace(&mut self.planned_for, magnitudes) != magnitudes {
            self.plans.fill_with(|| None);
            instantiator.groups.forget(&self.rule.body);
        }
    }
}
