//! Takes the turns of the rules, and after each draws the consequences of its atoms round by round.

use super::agenda::Agenda;
use super::applier::Applier;
use super::split::at_one_stage;
use crate::analysis::stages::Staging;
use crate::eval::aggregate::Accumulators;
use crate::eval::derive::Task;
use crate::eval::instantiator::Instantiator;
use crate::eval::recursion::triggers::{ConstantArguments, Trigger, Watches};
use crate::eval::stop::EvalResult;
use crate::rule::Rule;
use crate::store::Predicate;
use crate::term::Value;

struct Run<'r> {
    appliers: Vec<Applier<'r>>,
    agenda: Agenda,
    /// A trigger's task is the position of an applier. Its delta counts among the looping goals.
    looping_goals: Watches,
    anchors: Watches,
    /// The predicates that have new rows, or rows that wait for the next round.
    changed: Vec<Predicate>,
    trigger_buffer: Vec<Trigger>,
}

/// Derives all facts of the component.
pub(super) fn evaluate(
    instantiator: &mut Instantiator<'_>,
    rules: &[&Rule],
    staging: &Staging,
) -> EvalResult {
    let now = instantiator.registers_mut().fresh();
    let prepared = at_one_stage(rules, &staging.rules, now, instantiator);
    let appliers = prepared.iter().map(|rule| Applier::new(rule, now, instantiator.collections())).collect();
    let mut run = Run::start(appliers, instantiator)?;
    while let Some((rule, stage)) = run.agenda.next_turn() {
        instantiator.machine.bindings.set(now, stage);
        run.take_turn(rule, stage, instantiator)?;
    }

    // A stage without a successor is a fault in the program. These runs derive nothing, but report it.
    for &rule in &run.agenda.failed_to_step {
        instantiator.groups.forget_rule(rules[rule]);
        Task::for_rule(rules[rule]).run_in_full(instantiator, &mut Accumulators::default())?;
    }
    Ok(())
}

impl<'r> Run<'r> {
    fn start(appliers: Vec<Applier<'r>>, instantiator: &mut Instantiator<'_>) -> EvalResult<Self> {
        let mut agenda = Agenda::default();
        let mut looping_goals = Watches::default();
        let mut anchors = Watches::default();
        for (rule, applier) in appliers.iter().enumerate() {
            agenda.add_first_turns(rule, applier, instantiator)?;
            let watch = |watches: &mut Watches, goal: usize, delta: u32| {
                let atom = applier.atom(goal);
                let constants = ConstantArguments::of(atom, instantiator.registers());
                watches.add(atom.predicate, constants, Trigger::Delta { task: rule as u32, delta });
            };
            for (delta, &goal) in (0..).zip(&applier.stages.looping_goals) {
                watch(&mut looping_goals, goal, delta);
            }
            if let Some(anchor) = applier.stages.anchor {
                watch(&mut anchors, anchor.goal, 0);
            }
        }
        Ok(Self { appliers, agenda, looping_goals, anchors, changed: Vec::new(), trigger_buffer: Vec::new() })
    }

    /// Applies a rule, and hands the new atoms to the agenda and to its stratum until there are none.
    fn take_turn(&mut self, rule: usize, stage: Value, instantiator: &mut Instantiator<'_>) -> EvalResult {
        let stratum = self.appliers[rule].stages.stratum;
        self.appliers[rule].apply(stage, None, instantiator)?;
        self.changed.push(self.appliers[rule].head);
        while self.start_round(instantiator) {
            self.anchors.collect(&self.changed, instantiator.store, &mut self.trigger_buffer);
            for (rule, _) in self.trigger_buffer.drain(..).map(rule_and_delta) {
                self.agenda.add_further_turns(rule, &self.appliers[rule], instantiator);
            }
            self.looping_goals.collect(&self.changed, instantiator.store, &mut self.trigger_buffer);
            for (rule, delta) in self.trigger_buffer.drain(..).map(rule_and_delta) {
                let applier = &mut self.appliers[rule];
                if applier.stages.stratum == stratum {
                    applier.apply(stage, Some(delta), instantiator)?;
                    self.changed.push(applier.head);
                }
            }
        }
        Ok(())
    }

    /// Makes the waiting rows new, and returns whether there were any.
    fn start_round(&mut self, instantiator: &mut Instantiator<'_>) -> bool {
        instantiator.store.advance(&mut self.changed);
        !self.changed.is_empty()
    }
}

fn rule_and_delta(trigger: Trigger) -> (usize, usize) {
    let Trigger::Delta { task, delta } = trigger else { unreachable!("only those are watched") };
    (task as usize, delta as usize)
}
