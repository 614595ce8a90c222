//! Semi-naive evaluation of the tasks of one component (Bancilhon 1986).
//!
//! The first round runs the tasks on all rows. A later round runs only the tasks that its new rows
//! concern. A task's positive recursive atoms are of two kinds:
//! - A *delta atom* has variables. When it has new rows, the task runs with that atom restricted to those,
//!   and with the delta atoms before it restricted to old rows. So no solution is found twice.
//! - A *ground atom* has none. The task waits until all its ground atoms are derived, and then runs in full.

use std::collections::BTreeSet;

use super::triggers::{ConstantArguments, Trigger, Watches};
use crate::eval::aggregate::Accumulators;
use crate::eval::derive::{Task, publish};
use crate::eval::instantiator::Instantiator;
use crate::eval::report::Heads;
use crate::eval::stop::EvalResult;
use crate::plan::{Delta, Plan};
use crate::rule::{AtomPattern, Goal, Registers, Rule};
use crate::store::{Predicate, Rows, Store};

/// Each delta atom has a plan of the whole body, so a task with more of them than this would take too much
/// space. It waits until the other tasks have nothing left to do, and then runs in full.
const MAX_DELTA_ATOMS: usize = 64;

/// A plan is made anew when a relation's size has grown by this many bits, which is eightfold.
const REPLANNING_BITS: u32 = 3;

/// The tasks of a fixpoint, with the accumulators that some of them feed.
#[derive(Default)]
pub(crate) struct Workload<'r> {
    pub tasks: Vec<Task<'r>>,
    pub accumulators: Accumulators,
}

impl<'r> Workload<'r> {
    /// Tasks that write the instances of the rules.
    pub fn for_rules(rules: &[&'r Rule]) -> Self {
        let tasks = rules.iter().map(|rule| Task::for_rule(rule)).collect();
        Self { tasks, accumulators: Accumulators::default() }
    }
}

/// A rough measure of the relations that a task's delta atoms read. A plan is kept while it stays the same.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Magnitudes {
    /// The sum of the logarithms of their sizes.
    sizes: u32,
    /// How many have open atoms.
    open_relations: u32,
}

/// The plan for one delta atom, and what it was made for.
struct CachedPlan {
    magnitudes: Magnitudes,
    plan: Plan,
}

/// When and how one task is run.
struct TaskState {
    /// The positions of the delta atoms among the goals, ascending.
    delta_goals: Vec<usize>,
    /// By delta atom.
    plans: Vec<Option<CachedPlan>>,
    /// How many ground recursive atoms are not derived yet.
    missing_atoms: usize,
    /// The last round in which the task ran in full.
    ran_in_full: usize,
    heads: Heads,
}

impl TaskState {
    /// Sorts a task's recursive atoms into delta and ground atoms, and makes them watch their predicates.
    fn new(
        task: &Task<'_>,
        number: u32,
        watches: &mut Watches,
        store: &Store,
        registers: &Registers,
    ) -> Self {
        let has_variables =
            |atom: &AtomPattern| atom.arguments.iter().any(|argument| !registers.is_constant(argument.reg));
        let delta_count =
            task.goals.iter().filter_map(Goal::as_recursive_atom).filter(|atom| has_variables(atom)).count();
        let mut delta_goals = Vec::new();
        let mut missing_atoms = 0;
        for (position, goal) in task.goals.iter().enumerate() {
            let Some(atom) = goal.as_recursive_atom() else { continue };
            let constants = ConstantArguments::of(atom, registers);
            let trigger = if !has_variables(atom) {
                if store[atom.predicate].table.find(&constants.values).is_some() {
                    continue;
                }
                missing_atoms += 1;
                Trigger::GroundAtom { task: number }
            } else if delta_count > MAX_DELTA_ATOMS {
                Trigger::Postpone { task: number }
            } else {
                delta_goals.push(position);
                Trigger::Delta { task: number, delta: delta_goals.len() as u32 - 1 }
            };
            watches.add(atom.predicate, constants, trigger);
        }
        let plans = delta_goals.iter().map(|_| None).collect();
        Self { delta_goals, plans, missing_atoms, ran_in_full: 0, heads: task.heads() }
    }

    /// The magnitudes for a run with this delta atom. `None` if some delta atom has no rows to read.
    fn magnitudes(&self, goals: &[Goal], delta: usize, store: &Store) -> Option<Magnitudes> {
        let mut magnitudes = Magnitudes::default();
        for (other, &position) in self.delta_goals.iter().enumerate() {
            let Goal::Atom(goal) = &goals[position] else { continue };
            let relation = &store[goal.atom.predicate];
            let rows = relation.rows(if other < delta { Rows::Old } else { Rows::Known });
            magnitudes.sizes += rows.len().checked_ilog2()? / REPLANNING_BITS;
            magnitudes.open_relations += u32::from(!relation.is_all_facts());
        }
        Some(magnitudes)
    }
}

/// A semi-naive evaluation in progress.
pub(crate) struct Fixpoint<'r> {
    tasks: Vec<Task<'r>>,
    /// By task.
    states: Vec<TaskState>,
    pub accumulators: Accumulators,
    watches: Watches,
    /// The predicates that have new rows, or rows that wait for the next round.
    changed: Vec<Predicate>,
    /// The tasks with too many delta atoms that have to run again.
    postponed: BTreeSet<usize>,
    round: usize,
    trigger_buffer: Vec<Trigger>,
}

impl<'r> Fixpoint<'r> {
    /// Runs the tasks until they derive nothing new.
    pub fn run(instantiator: &mut Instantiator<'_>, workload: Workload<'r>) -> EvalResult {
        let mut fixpoint = Self::start(instantiator, workload)?;
        loop {
            publish(&mut fixpoint.accumulators, instantiator, &mut fixpoint.changed)?;
            if !fixpoint.make_progress(instantiator)? {
                return Ok(());
            }
        }
    }

    /// Runs only the first round, for a caller that acts between the rounds.
    pub fn start(instantiator: &mut Instantiator<'_>, workload: Workload<'r>) -> EvalResult<Self> {
        let Workload { tasks, accumulators } = workload;
        let mut watches = Watches::default();
        let mut states = Vec::with_capacity(tasks.len());
        for (number, task) in tasks.iter().enumerate() {
            states.push(TaskState::new(
                task,
                number as u32,
                &mut watches,
                instantiator.store,
                instantiator.registers(),
            ));
        }
        let mut fixpoint = Self {
            tasks,
            states,
            accumulators,
            watches,
            changed: Vec::new(),
            postponed: BTreeSet::new(),
            round: 0,
            trigger_buffer: Vec::new(),
        };
        for task in 0..fixpoint.tasks.len() {
            if fixpoint.states[task].missing_atoms == 0 {
                fixpoint.run_in_full(instantiator, task)?;
            }
        }
        Ok(fixpoint)
    }

    /// Notes that the caller has added rows to a predicate.
    pub fn note_changed(&mut self, predicate: Predicate) {
        self.changed.push(predicate);
    }

    /// Runs a round, or else the postponed tasks. Returns whether there was anything to do.
    pub fn make_progress(&mut self, instantiator: &mut Instantiator<'_>) -> EvalResult<bool> {
        Ok(self.run_round(instantiator)? || self.run_postponed(instantiator)?)
    }

    /// Makes the waiting rows new, and runs the tasks that they concern. Returns whether there were any.
    pub fn run_round(&mut self, instantiator: &mut Instantiator<'_>) -> EvalResult<bool> {
        instantiator.store.advance(&mut self.changed);
        if self.changed.is_empty() {
            return Ok(false);
        }
        self.round += 1;
        let mut triggers = std::mem::take(&mut self.trigger_buffer);
        self.watches.collect(&self.changed, instantiator.store, &mut triggers);
        for trigger in triggers.drain(..) {
            match trigger {
                Trigger::GroundAtom { task } => self.note_ground_atom(instantiator, task as usize)?,
                Trigger::Delta { task, delta } => {
                    self.run_on_delta(instantiator, task as usize, delta as usize)?
                }
                Trigger::Postpone { task } => {
                    self.postponed.insert(task as usize);
                }
            }
        }
        self.trigger_buffer = triggers;
        Ok(true)
    }

    /// Runs the postponed tasks, and returns whether there were any.
    pub fn run_postponed(&mut self, instantiator: &mut Instantiator<'_>) -> EvalResult<bool> {
        if self.postponed.is_empty() {
            return Ok(false);
        }
        for task in std::mem::take(&mut self.postponed) {
            self.run_in_full(instantiator, task)?;
        }
        Ok(true)
    }

    fn run_in_full(&mut self, instantiator: &mut Instantiator<'_>, task: usize) -> EvalResult {
        let state = &mut self.states[task];
        state.ran_in_full = self.round;
        self.changed.extend_from_slice(&state.heads);
        self.tasks[task].run_in_full(instantiator, &mut self.accumulators)
    }

    /// Notes that a ground atom of a task has been derived, and runs the task if that was the last.
    fn note_ground_atom(&mut self, instantiator: &mut Instantiator<'_>, task: usize) -> EvalResult {
        self.states[task].missing_atoms -= 1;
        if self.states[task].missing_atoms > 0 {
            return Ok(());
        }
        self.run_in_full(instantiator, task)
    }

    /// Runs a task on the new rows of one of its delta atoms.
    fn run_on_delta(&mut self, instantiator: &mut Instantiator<'_>, task: usize, delta: usize) -> EvalResult {
        let state = &mut self.states[task];
        let task = &mut self.tasks[task];
        if state.missing_atoms > 0 || state.ran_in_full == self.round {
            return Ok(());
        }
        let Some(magnitudes) = state.magnitudes(&task.goals, delta, instantiator.store) else {
            return Ok(());
        };
        let cached = &mut state.plans[delta];
        cached.take_if(|cached| cached.magnitudes != magnitudes);
        let is_new = cached.is_none();
        let cached = cached.get_or_insert_with(|| {
            let rows = Delta { goal: state.delta_goals[delta], old_goals: &state.delta_goals[..delta] };
            CachedPlan { magnitudes, plan: task.plan(instantiator, Some(rows)) }
        });
        if is_new {
            task.warn_if_large(instantiator, &cached.plan)?;
        }
        self.changed.extend(state.heads.iter().copied());
        task.run(instantiator, &cached.plan, &mut self.accumulators)
    }
}
