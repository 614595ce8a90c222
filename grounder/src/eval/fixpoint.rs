//! Semi-naive evaluation of the tasks of one component.
//!
//! A round runs only the tasks that its new rows can concern. A recursive atom without variables
//! is a gate: its task sleeps until all its gates have been derived, and then runs once in full.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::accumulate::Accumulators;
use super::task::Task;
use super::{Engine, Run};
use crate::plan::Plan;
use crate::rule::{AtomGoal, Goal, Occurrence};
use crate::store::{Predicate, Rows, Table};
use crate::term::Value;

/// Each driver has a plan of the whole body. A task with more would take quadratic space, so it
/// waits until the others have nothing left to do, and then runs in full.
const MOST_DRIVERS: usize = 64;

/// What a new row sets off in a task.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Trigger {
    Gate {
        task: u32,
    },
    /// The number counts among the task's `drivers`.
    Driver {
        task: u32,
        number: u32,
    },
    /// Any driver of a task that has too many.
    Postpone {
        task: u32,
    },
}

/// The triggers of the atoms that have constants in the same columns, by those constants.
struct Watchers {
    columns: Vec<usize>,
    constants: Table,
    triggers: Vec<SmallVec<[Trigger; 1]>>,
}

struct Progress {
    /// The recursive goals that have variables, ascending.
    drivers: Vec<usize>,
    /// The plan for each driver, with the sizes for which it was made.
    plans: Vec<Option<(u64, Plan)>>,
    closed_gates: usize,
    /// The round in which the task ran in full.
    opened_in: usize,
    predicates: SmallVec<[Predicate; 2]>,
}

pub(super) struct Fixpoint<'r> {
    tasks: Vec<Task<'r>>,
    pub accumulators: Accumulators,
    progress: Vec<Progress>,
    watchers: HashMap<Predicate, Vec<Watchers>>,
    /// The predicates that have new or waiting rows.
    pub changed: Vec<Predicate>,
    round: usize,
    triggers: Vec<Trigger>,
    postponed: BTreeSet<usize>,
}

impl<'r> Fixpoint<'r> {
    /// Runs the first round.
    pub fn start(engine: &mut Engine<'_>, tasks: Vec<Task<'r>>, accumulators: Accumulators) -> Run<Self> {
        let (progress, watchers, changed, triggers) = Default::default();
        let mut fixpoint = Self {
            tasks,
            accumulators,
            progress,
            watchers,
            changed,
            round: 0,
            triggers,
            postponed: BTreeSet::new(),
        };
        (0..fixpoint.tasks.len()).for_each(|task| fixpoint.watch(engine, task));
        for task in 0..fixpoint.tasks.len() {
            if fixpoint.progress[task].closed_gates == 0 {
                fixpoint.run_whole(engine, task)?;
            }
        }
        Ok(fixpoint)
    }

    fn watch(&mut self, engine: &Engine<'_>, task: usize) {
        let (mut drivers, mut closed_gates) = (Vec::new(), 0);
        let is_driver = |goal: &&AtomGoal| {
            goal.occurrence != Occurrence::Lower
                && goal.atom.arguments.iter().any(|argument| !engine.registers.is_constant(argument.reg))
        };
        let is_wide =
            self.tasks[task].goals.iter().filter_map(Goal::as_positive_atom).filter(is_driver).count()
                > MOST_DRIVERS;
        for (index, goal) in self.tasks[task].goals.iter().enumerate() {
            let Some(goal) = goal.as_positive_atom().filter(|goal| goal.occurrence != Occurrence::Lower)
            else {
                continue;
            };
            let arguments = goal.atom.arguments.iter().enumerate();
            let (columns, constants): (Vec<usize>, Vec<Value>) = arguments
                .filter_map(|(column, argument)| Some((column, engine.registers.constant(argument.reg)?)))
                .unzip();
            let trigger = if is_wide && is_driver(&goal) {
                Trigger::Postpone { task: task as u32 }
            } else if is_driver(&goal) {
                drivers.push(index);
                Trigger::Driver { task: task as u32, number: drivers.len() as u32 - 1 }
            } else if engine.store[goal.atom.predicate].table.find(&constants).is_none() {
                closed_gates += 1;
                Trigger::Gate { task: task as u32 }
            } else {
                continue;
            };
            let all = self.watchers.entry(goal.atom.predicate).or_default();
            let place = all.iter().position(|watchers| watchers.columns == columns).unwrap_or_else(|| {
                all.push(Watchers { constants: Table::new(columns.len()), columns, triggers: Vec::new() });
                all.len() - 1
            });
            let (row, is_new) = all[place].constants.insert(&constants);
            all[place].triggers.extend(is_new.then(SmallVec::new));
            if !matches!(trigger, Trigger::Postpone { .. })
                || all[place].triggers[row].last() != Some(&trigger)
            {
                all[place].triggers[row].push(trigger);
            }
        }
        let plans = drivers.iter().map(|_| None).collect();
        self.progress.push(Progress {
            drivers,
            plans,
            closed_gates,
            opened_in: 0,
            predicates: self.tasks[task].predicates(),
        });
    }

    fn run_whole(&mut self, engine: &mut Engine<'_>, task: usize) -> Run {
        self.progress[task].opened_in = self.round;
        self.changed.extend(self.progress[task].predicates.iter().copied());
        engine.run_whole(&mut self.tasks[task], &mut self.accumulators)
    }

    /// Makes the waiting rows new, and returns whether there were any.
    pub fn advance(&mut self, engine: &mut Engine<'_>) -> bool {
        self.changed.sort_unstable();
        self.changed.dedup();
        self.changed.retain(|&predicate| engine.store[predicate].advance());
        !self.changed.is_empty()
    }

    /// Runs the tasks that the new rows concern.
    pub fn round(&mut self, engine: &mut Engine<'_>) -> Run {
        self.round += 1;
        let mut triggers = std::mem::take(&mut self.triggers);
        for &predicate in &self.changed {
            let relation = &engine.store[predicate];
            for watchers in self.watchers.get(&predicate).into_iter().flatten() {
                if watchers.columns.is_empty() {
                    triggers.extend(watchers.triggers[0].iter().copied());
                    continue;
                }
                let mut hit: Vec<usize> = Vec::new();
                for row in relation.rows(Rows::New).map(|row| relation.table.row(row)) {
                    engine.key.clear();
                    engine.key.extend(watchers.columns.iter().map(|&column| row[column]));
                    hit.extend(
                        watchers.constants.find(&engine.key).filter(|found| hit.last() != Some(found)),
                    );
                }
                hit.sort_unstable();
                hit.dedup();
                triggers.extend(hit.into_iter().flat_map(|found| watchers.triggers[found].iter().copied()));
            }
        }
        triggers.sort_unstable();
        for trigger in triggers.drain(..) {
            match trigger {
                Trigger::Gate { task } => {
                    self.progress[task as usize].closed_gates -= 1;
                    if self.progress[task as usize].closed_gates == 0 {
                        self.run_whole(engine, task as usize)?;
                    }
                }
                Trigger::Postpone { task } => _ = self.postponed.insert(task as usize),
                Trigger::Driver { task, number } => self.drive(engine, task as usize, number as usize)?,
            }
        }
        self.triggers = triggers;
        Ok(())
    }

    fn drive(&mut self, engine: &mut Engine<'_>, task: usize, number: usize) -> Run {
        let (task, progress) = (&mut self.tasks[task], &mut self.progress[task]);
        if progress.closed_gates > 0 || progress.opened_in == self.round {
            return Ok(());
        }
        // A plan is made anew when a relation has grown eightfold or got its first open atom.
        let mut sizes = 0;
        for (other, &goal) in progress.drivers.iter().enumerate() {
            let Goal::Atom(goal) = &task.goals[goal] else { continue };
            let relation = &engine.store[goal.atom.predicate];
            let Some(magnitude) =
                relation.rows(if other < number { Rows::Old } else { Rows::Known }).len().checked_ilog2()
            else {
                return Ok(());
            };
            sizes += u64::from(magnitude / 3) + (u64::from(!relation.is_all_facts()) << 32);
        }
        let cached = &mut progress.plans[number];
        let driver = Some((progress.drivers[number], &progress.drivers[..number]));
        cached.take_if(|(planned_for, _)| *planned_for != sizes);
        let (_, plan) = cached.get_or_insert_with(|| (sizes, engine.plan_task(task, driver)));
        self.changed.extend(progress.predicates.iter().copied());
        engine.run(task, plan, &mut self.accumulators)
    }

    /// Returns whether any task was waiting.
    pub fn run_postponed(&mut self, engine: &mut Engine<'_>) -> Run<bool> {
        let postponed = std::mem::take(&mut self.postponed);
        postponed.iter().try_for_each(|&task| self.run_whole(engine, task))?;
        Ok(!postponed.is_empty())
    }

    /// Runs a round if there is anything to do, and returns whether there was.
    pub fn step(&mut self, engine: &mut Engine<'_>) -> Run<bool> {
        if self.advance(engine) { self.round(engine).map(|()| true) } else { self.run_postponed(engine) }
    }

    /// Runs rounds until nothing is new.
    pub fn finish(&mut self, engine: &mut Engine<'_>) -> Run {
        loop {
            engine.publish(&mut self.accumulators, &mut self.changed)?;
            if !self.step(engine)? {
                return Ok(());
            }
        }
    }
}
