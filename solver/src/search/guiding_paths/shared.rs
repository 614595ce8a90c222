//! What passes between the threads of an enumeration, and the work of a helper.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard};

use fixedbitset::FixedBitSet;

use crate::assignment::Lit;
use crate::cdcl::{Cdcl, Outcome};
use crate::integers::{self, Int};
use crate::search::added_clauses::AddedClauses;
use crate::search::helpers::Helper;
use crate::sync::{lock, wait_briefly};
use crate::user::UserPlugin;

/// The conflicts after which a thread that finds no model looks whether another needs a path.
const SPLIT_INTERVAL: u64 = 100;
/// A helper sends its models when they take this many bytes, or when it pauses without one.
const BATCH_BYTES: u64 = 1 << 17;
/// Helpers wait while this many batches are unread, so that memory does not grow with the models.
const MOST_BATCHES: usize = 8;

/// How a helper's models reach the leader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::search) enum Handover {
    /// The helper searches on at once.
    InBatches,
    /// The helper stays at each model until it has an [`Answer`].
    OneByOne,
}

/// What has become of a helper's model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    /// The caller has seen it, and has asked for the next.
    Reported,
    /// It violates an added clause.
    Excluded,
}

/// A series of one helper's models.
#[derive(Debug, Default)]
pub(super) struct Batch {
    pub thread: usize,
    /// How many of the added clauses all the models are known to satisfy.
    pub clauses_read: usize,
    /// The length of each model, which is the values of the literals that all threads have.
    model_len: usize,
    values: Vec<i8>,
    /// The same for the values of the integer variables.
    solution_len: usize,
    solutions: Vec<Int>,
}

impl Batch {
    fn push(&mut self, helper: &Helper, model: &[i8]) {
        let solution = integers::solution(&helper.cdcl);
        if self.values.is_empty() {
            self.thread = helper.number;
            self.clauses_read = helper.added_clauses.read;
            self.model_len = model.len();
            self.solution_len = solution.len();
        }
        self.values.extend_from_slice(model);
        self.solutions.extend_from_slice(solution);
    }

    /// Moves the last model to the ends of `values` and `solution`, and returns whether there was one.
    #[inline]
    pub fn pop_into(&mut self, values: &mut Vec<i8>, solution: &mut Vec<Int>) -> bool {
        if self.values.is_empty() {
            return false;
        }
        let start = self.values.len() - self.model_len;
        values.extend_from_slice(&self.values[start..]);
        self.values.truncate(start);
        solution.extend(self.solutions.drain(self.solutions.len() - self.solution_len..));
        true
    }
}

/// The work and the results that pass between the threads.
#[derive(Debug, Default)]
pub(super) struct Queues {
    paths: Vec<Vec<Lit>>,
    pub batches: VecDeque<Batch>,
    /// By thread.
    answers: Vec<Option<Answer>>,
    /// The number of threads without a path. The leader counts too.
    pub idle: usize,
}

/// What all threads have in common.
#[derive(Debug)]
pub(super) struct Shared {
    pub queues: Mutex<Queues>,
    changed: Condvar,
    /// Summaries of `queues` that can be read without the lock.
    wants_path: AtomicBool,
    has_batch: AtomicBool,
    /// The variables below this one mean the same to all threads.
    shared_vars: usize,
    projection: Option<FixedBitSet>,
    /// Whether a model needs the values of eliminated variables.
    completes_models: bool,
    handover: Handover,
}

impl Shared {
    pub fn new(
        threads: usize,
        shared_vars: usize,
        projection: Option<FixedBitSet>,
        completes_models: bool,
        handover: Handover,
    ) -> Self {
        Self {
            queues: Mutex::new(Queues { answers: vec![None; threads], ..Queues::default() }),
            changed: Condvar::new(),
            wants_path: AtomicBool::new(false),
            has_batch: AtomicBool::new(false),
            shared_vars,
            projection,
            completes_models,
            handover,
        }
    }

    /// Call it after each change of the queues.
    fn publish(&self, queues: &Queues) {
        self.wants_path.store(queues.idle > queues.paths.len(), Ordering::Relaxed);
        self.has_batch.store(!queues.batches.is_empty(), Ordering::Relaxed);
        self.changed.notify_all();
    }

    /// Changes the queues under the lock, and publishes that.
    pub fn update<T>(&self, change: impl FnOnce(&mut Queues) -> T) -> T {
        let mut queues = lock(&self.queues);
        let result = change(&mut queues);
        self.publish(&queues);
        result
    }

    /// Waits for a change of the queues, but not for long.
    pub fn wait<'a>(&self, queues: MutexGuard<'a, Queues>) -> MutexGuard<'a, Queues> {
        wait_briefly(&self.changed, queues)
    }

    pub fn has_batch(&self) -> bool {
        self.has_batch.load(Ordering::Relaxed)
    }

    /// Lets a helper go on, if it waits at its model.
    #[inline]
    pub fn answer(&self, thread: usize, answer: Answer) {
        if self.handover == Handover::OneByOne {
            self.update(|queues| queues.answers[thread] = Some(answer));
        }
    }

    /// Searches a thread's own part for a while, after splitting it if another thread needs work.
    /// `is_at_model` says whether the trail holds a model to be left, before and after.
    pub fn search_own_part(
        &self,
        cdcl: &mut Cdcl,
        added_clauses: &mut AddedClauses,
        is_at_model: &mut bool,
        conflict_limit: u64,
    ) -> Outcome {
        if self.wants_path.load(Ordering::Relaxed)
            && let Some(path) = cdcl.split_off(self.projection.as_ref(), self.shared_vars)
        {
            self.update(|queues| queues.paths.push(path));
        }
        let outcome = if *is_at_model && !cdcl.leave_model(self.projection.as_ref()) {
            Outcome::Unsatisfiable
        } else {
            added_clauses.add_unread(cdcl);
            let next_split = cdcl.counts.conflicts + cdcl.tuning.interval(SPLIT_INTERVAL);
            cdcl.search(conflict_limit.min(next_split))
        };
        *is_at_model = outcome == Outcome::Model;
        outcome
    }

    /// A waiting path for an idle thread, which is then no longer idle.
    pub fn take_path(&self, queues: &mut Queues) -> Option<Vec<Lit>> {
        let path = queues.paths.pop()?;
        queues.idle -= 1;
        self.publish(queues);
        Some(path)
    }

    /// The work of a helper.
    pub fn help(&self, helper: &mut Helper) {
        while !helper.cdcl.interrupt.is_raised() {
            let mut queues = lock(&self.queues);
            if let Some(path) = self.take_path(&mut queues) {
                drop(queues);
                helper.cdcl.assume(&path);
                self.enumerate_path(helper);
            } else {
                drop(self.wait(queues));
            }
        }
    }

    /// Sends all models under a helper's path.
    fn enumerate_path(&self, helper: &mut Helper) {
        let mut batch = Batch::default();
        let mut is_at_model = false;
        loop {
            let Helper { cdcl, added_clauses, .. } = helper;
            let outcome = self.search_own_part(cdcl, added_clauses, &mut is_at_model, u64::MAX);
            match outcome {
                Outcome::Model if self.completes_models => {
                    batch.push(helper, &helper.cdcl.completed_values()[..2 * self.shared_vars])
                }
                Outcome::Model => batch.push(helper, &helper.cdcl.trail.values[..2 * self.shared_vars]),
                Outcome::Interrupted => return,
                Outcome::Unsatisfiable | Outcome::Paused => {}
            }
            // The leader checks each waiting model against the later clauses, so few should wait then.
            let bytes = batch.values.len() + size_of_val(&batch.solutions[..]);
            let is_due = bytes as u64 >= helper.cdcl.tuning.interval(BATCH_BYTES)
                || !is_at_model
                || self.handover == Handover::OneByOne
                || batch.clauses_read < helper.added_clauses.read;
            if is_due && !batch.values.is_empty() {
                self.send_batch(std::mem::take(&mut batch), &helper.cdcl);
            }
            if is_at_model && self.handover == Handover::OneByOne {
                let Some(answer) = self.await_answer(helper) else { return };
                is_at_model = answer == Answer::Reported;
            }
            if outcome == Outcome::Unsatisfiable {
                self.update(|queues| queues.idle += 1);
                return;
            }
        }
    }

    fn send_batch(&self, batch: Batch, cdcl: &Cdcl) {
        let mut queues = lock(&self.queues);
        while queues.batches.len() >= MOST_BATCHES && !cdcl.interrupt.is_raised() {
            queues = self.wait(queues);
        }
        queues.batches.push_back(batch);
        self.publish(&queues);
    }

    /// `None` after an interrupt.
    fn await_answer(&self, helper: &mut Helper) -> Option<Answer> {
        UserPlugin::offer_model(&mut helper.cdcl);
        let mut queues = lock(&self.queues);
        while queues.answers[helper.number].is_none() && !helper.cdcl.interrupt.is_raised() {
            queues = self.wait(queues);
        }
        let answer = queues.answers[helper.number].take();
        drop(queues);
        UserPlugin::release_model(&mut helper.cdcl);
        answer
    }
}
