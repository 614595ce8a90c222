//! Takes the turns of the rules, and after each draws the consequences of its atoms round by round.

use super::agenda::Agenda;
use super::applier::Applier;
use super::split::{AtOneStage, at_one_stage};
use crate::analysis::stages::Staging;
use crate::eval::aggregate::Accumulators;
use crate::eval::derive::Task;
use crate::eval::instantiator::Instantiator;
use crate::eval::recursion::fixpoint::{Fixpoint, Workload};
use crate::eval::recursion::triggers::{ConstantArguments, Trigger, Watches};
use crate::eval::stop::EvalResult;
use crate::rule::Rule;
use crate::term::Value;

/// Among the delta atoms of a rule's triggers, its anchor has this number, and its looping goals have theirs.
const ANCHOR: u32 = u32::MAX;

/// The stratum that is being derived.
#[derive(Clone, Copy)]
struct Present {
    stage: Value,
    stratum: u32,
}

struct Run<'r> {
    appliers: Vec<Applier<'r>>,
    agenda: Agenda,
    /// The first halves of the rules that are split. It also starts the rounds.
    eager: Fixpoint<'static>,
    watches: Watches,
    trigger_buffer: Vec<Trigger>,
}

/// Derives all facts of the component, and returns the number of stages.
pub(super) fn evaluate(
    instantiator: &mut Instantiator<'_>,
    rules: &[&Rule],
    staging: &Staging,
) -> EvalResult<usize> {
    let now = instantiator.registers_mut().fresh();
    let mut eager = Workload::default();
    let mut prepared: Vec<AtOneStage> = Vec::new();
    for (rule, stages) in rules.iter().zip(&staging.rules) {
        prepared.push(at_one_stage(rule, stages, now, &mut eager.tasks, instantiator));
    }
    let appliers: Vec<Applier<'_>> =
        prepared.iter().map(|rule| Applier::new(rule, now, instantiator.collections())).collect();
    let mut run = Run::start(appliers, eager, instantiator)?;

    let mut stage_count = 0;
    let mut last_stage = None;
    while let Some((rule, stage)) = run.agenda.next_turn() {
        stage_count += usize::from(last_stage.replace(stage) != Some(stage));
        instantiator.machine.bindings.set(now, stage);
        let applier = &mut run.appliers[rule];
        applier.apply(stage, None, instantiator)?;
        run.eager.note_changed(applier.head);
        let present = Present { stage, stratum: applier.stages.stratum };
        run.run_rounds(Some(present), instantiator)?;
    }

    // A stage without a successor is a fault in the program. These runs derive nothing, but report it.
    for &rule in &run.agenda.failed_to_step {
        instantiator.groups.forget_rule(rules[rule]);
        Task::for_rule(rules[rule]).run_in_full(instantiator, &mut Accumulators::default())?;
    }
    Ok(stage_count)
}

impl<'r> Run<'r> {
    fn start(
        appliers: Vec<Applier<'r>>,
        eager: Workload<'static>,
        instantiator: &mut Instantiator<'_>,
    ) -> EvalResult<Self> {
        let mut agenda = Agenda::default();
        let mut watches = Watches::default();
        for (rule, applier) in appliers.iter().enumerate() {
            agenda.add_first_turns(rule, applier, instantiator)?;
            let looping = (0..).zip(applier.stages.looping_goals.iter().copied());
            for (delta, goal) in looping.chain(applier.stages.anchor.map(|anchor| (ANCHOR, anchor.goal))) {
                let atom = applier.atom(goal);
                let constants = ConstantArguments::of(atom, instantiator.registers());
                watches.add(atom.predicate, constants, Trigger::Delta { task: rule as u32, delta });
            }
        }
        let eager = Fixpoint::start(instantiator, eager)?;
        let mut run = Self { appliers, agenda, eager, watches, trigger_buffer: Vec::new() };
        run.run_rounds(None, instantiator)?;
        Ok(run)
    }

    /// Hands the new atoms to the first halves, to the agenda and to the present stratum, until there are none.
    fn run_rounds(&mut self, present: Option<Present>, instantiator: &mut Instantiator<'_>) -> EvalResult {
        while self.eager.make_progress(instantiator)? {
            self.watches.collect(self.eager.changed(), instantiator.store, &mut self.trigger_buffer);
            self.trigger_buffer.dedup();
            for trigger in self.trigger_buffer.drain(..) {
                let Trigger::Delta { task, delta } = trigger else { unreachable!("only those are watched") };
                let applier = &mut self.appliers[task as usize];
                if delta == ANCHOR {
                    self.agenda.add_further_turns(task as usize, applier, instantiator);
                } else if let Some(present) =
                    present.filter(|present| present.stratum == applier.stages.stratum)
                {
                    applier.apply(present.stage, Some(delta as usize), instantiator)?;
                    self.eager.note_changed(applier.head);
                }
            }
        }
        Ok(())
    }
}
