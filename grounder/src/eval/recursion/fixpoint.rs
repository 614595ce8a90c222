//! Semi-naive evaluation of the tasks of one component (Bancilhon 1986).
//!
//! The first round runs the tasks on all rows. A later round runs only the tasks that its new rows
//! concern. A task's positive recursive atoms are of two kinds:
//! - A *driver* has variables. When it has new rows, the task runs with the driver restricted to those,
//!   and with the drivers before it restricted to old rows. So no solution is found twice.
//! - A *gate* has no variables. The task sleeps until all its gates are derived, and then runs in full.

use std::collections::BTreeSet;

use super::goals::as_recursive_atom;
use super::triggers::{ConstantArguments, Trigger, Watches};
use crate::eval::aggregate::Accumulators;
use crate::eval::derive::{Task, publish};
use crate::eval::instantiator::Instantiator;
use crate::eval::report::Heads;
use crate::eval::stop::EvalResult;
use crate::plan::Plan;
use crate::rule::{AtomPattern, Goal, Registers, Rule};
use crate::store::{Predicate, Rows, Store};

/// Each driver has a plan of the whole body, so a task with more drivers than this would take too much
/// space. It waits until the other tasks have nothing left to do, and then runs in full.
const MAX_DRIVERS: usize = 64;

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

/// A rough measure of the relations that a task's drivers read. A plan is kept while this stays the same.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Magnitudes {
    /// The sum of the logarithms of their sizes.
    sizes: u32,
    /// How many have open atoms.
    open_relations: u32,
}

/// The plan for one driver, and what it was made for.
struct CachedPlan {
    magnitudes: Magnitudes,
    plan: Plan,
}

/// When and how one task is run.
struct Schedule {
    /// The positions of the drivers among the goals, ascending.
    drivers: Vec<usize>,
    /// By driver.
    plans: Vec<Option<CachedPlan>>,
    /// How many gates are not derived yet.
    closed_gates: usize,
    /// The last round in which the task ran in full.
    ran_in_full: usize,
    heads: Heads,
}

impl Schedule {
    /// Sorts the recursive atoms of a task into drivers and gates, and makes them watch their predicates.
    fn new(
        task: &Task<'_>,
        number: u32,
        watches: &mut Watches,
        store: &Store,
        registers: &Registers,
    ) -> Self {
        let is_driver =
            |atom: &AtomPattern| atom.arguments.iter().any(|argument| !registers.is_constant(argument.reg));
        let driver_count =
            task.goals.iter().filter_map(as_recursive_atom).filter(|atom| is_driver(atom)).count();
        let mut drivers = Vec::new();
        let mut closed_gates = 0;
        for (position, goal) in task.goals.iter().enumerate() {
            let Some(atom) = as_recursive_atom(goal) else { continue };
            let constants = ConstantArguments::of(atom, registers);
            let trigger = if !is_driver(atom) {
                if store[atom.predicate].table.find(&constants.values).is_some() {
                    continue;
                }
                closed_gates += 1;
                Trigger::OpenGate { task: number }
            } else if driver_count > MAX_DRIVERS {
                Trigger::Postpone { task: number }
            } else {
                drivers.push(position);
                Trigger::Drive { task: number, driver: drivers.len() as u32 - 1 }
            };
            watches.add(atom.predicate, constants, trigger);
        }
        let plans = drivers.iter().map(|_| None).collect();
        Self { drivers, plans, closed_gates, ran_in_full: 0, heads: task.heads() }
    }

    /// The magnitudes for a run with this driver. `None` if some driver has no rows to read.
    fn magnitudes(&self, goals: &[Goal], driver: usize, store: &Store) -> Option<Magnitudes> {
        let mut magnitudes = Magnitudes::default();
        for (other, &position) in self.drivers.iter().enumerate() {
            let Goal::Atom(goal) = &goals[position] else { continue };
            let relation = &store[goal.atom.predicate];
            let rows = relation.rows(if other < driver { Rows::Old } else { Rows::Known });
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
    schedules: Vec<Schedule>,
    pub accumulators: Accumulators,
    watches: Watches,
    /// The predicates that have new rows, or rows that wait for the next round.
    changed: Vec<Predicate>,
    /// The tasks with too many drivers that have to run again.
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
        let mut schedules = Vec::with_capacity(tasks.len());
        for (number, task) in tasks.iter().enumerate() {
            schedules.push(Schedule::new(
                task,
                number as u32,
                &mut watches,
                instantiator.store,
                instantiator.registers(),
            ));
        }
        let mut fixpoint = Self {
            tasks,
            schedules,
            accumulators,
            watches,
            changed: Vec::new(),
            postponed: BTreeSet::new(),
            round: 0,
            trigger_buffer: Vec::new(),
        };
        for task in 0..fixpoint.tasks.len() {
            if fixpoint.schedules[task].closed_gates == 0 {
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
        self.changed.sort_unstable();
        self.changed.dedup();
        self.changed.retain(|&predicate| instantiator.store[predicate].advance());
        if self.changed.is_empty() {
            return Ok(false);
        }
        self.round += 1;
        let mut triggers = std::mem::take(&mut self.trigger_buffer);
        self.watches.collect(&self.changed, instantiator.store, &mut triggers);
        for trigger in triggers.drain(..) {
            match trigger {
                Trigger::OpenGate { task } => self.open_gate(instantiator, task as usize)?,
                Trigger::Drive { task, driver } => {
                    self.drive(instantiator, task as usize, driver as usize)?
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
        let schedule = &mut self.schedules[task];
        schedule.ran_in_full = self.round;
        self.changed.extend_from_slice(&schedule.heads);
        self.tasks[task].run_in_full(instantiator, &mut self.accumulators)
    }

    fn open_gate(&mut self, instantiator: &mut Instantiator<'_>, task: usize) -> EvalResult {
        self.schedules[task].closed_gates -= 1;
        if self.schedules[task].closed_gates > 0 {
            return Ok(());
        }
        self.run_in_full(instantiator, task)
    }

    /// Runs a task on the new rows of one of its drivers.
    fn drive(&mut self, instantiator: &mut Instantiator<'_>, task: usize, driver: usize) -> EvalResult {
        let schedule = &mut self.schedules[task];
        let task = &mut self.tasks[task];
        if schedule.closed_gates > 0 || schedule.ran_in_full == self.round {
            return Ok(());
        }
        let Some(magnitudes) = schedule.magnitudes(&task.goals, driver, instantiator.store) else {
            return Ok(());
        };
        let cached = &mut schedule.plans[driver];
        cached.take_if(|cached| cached.magnitudes != magnitudes);
        let cached = cached.get_or_insert_with(|| {
            let reads_new = schedule.drivers[driver];
            let read_old = &schedule.drivers[..driver];
            CachedPlan { magnitudes, plan: task.plan(instantiator, Some((reads_new, read_old))) }
        });
        self.changed.extend(schedule.heads.iter().copied());
        task.run(instantiator, &cached.plan, &mut self.accumulators)
    }
}
