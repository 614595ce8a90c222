//! Enumeration by several threads, each in its own part of the search space (Zhang, Bonacina and
//! Hsiang 1996).
//!
//! A part is given by a *guiding path*, a list of assumptions. When a thread has nothing to do, a busy one
//! splits off the other branch of its earliest decision. The helpers send their models in batches to the
//! leader, which runs on the caller's thread.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use fixedbitset::FixedBitSet;

use super::helpers::HelperThreads;
use crate::assignment::Lit;
use crate::cdcl::{Cdcl, Outcome};
use crate::sync::lock;

/// The conflicts after which a thread that finds no model looks whether another needs a path.
const SPLIT_INTERVAL: u64 = 100;
/// A helper sends its models when they take this many bytes, or when it pauses without one.
const BATCH_BYTES: u64 = 1 << 17;
/// Helpers wait while this many batches are unread, so that memory does not grow with the models.
const MOST_BATCHES: usize = 8;
/// The longest wait between two looks at the interrupt.
const LONGEST_WAIT: Duration = Duration::from_millis(2);

/// The work and the results that pass between the threads.
#[derive(Debug, Default)]
struct Queues {
    paths: Vec<Vec<Lit>>,
    /// Each batch is a series of models, and each model is the values of all literals.
    batches: VecDeque<Vec<i8>>,
    /// The number of threads without a path. The leader counts too.
    idle: usize,
}

/// What all threads have in common.
#[derive(Debug, Default)]
struct Shared {
    queues: Mutex<Queues>,
    changed: Condvar,
    /// Summaries of `queues` that can be read without the lock.
    wants_path: AtomicBool,
    has_batch: AtomicBool,
    projection: Option<FixedBitSet>,
    /// Whether a model needs the values of eliminated variables.
    completes_models: bool,
}

impl Shared {
    /// Call it after each change of the queues.
    fn publish(&self, queues: &Queues) {
        self.wants_path.store(queues.idle > queues.paths.len(), Ordering::Relaxed);
        self.has_batch.store(!queues.batches.is_empty(), Ordering::Relaxed);
        self.changed.notify_all();
    }

    /// Changes the queues under the lock, and publishes that.
    fn update<T>(&self, change: impl FnOnce(&mut Queues) -> T) -> T {
        let mut queues = lock(&self.queues);
        let result = change(&mut queues);
        self.publish(&queues);
        result
    }

    /// Waits for a change of the queues, but not for long.
    fn wait<'a>(&self, queues: MutexGuard<'a, Queues>) -> MutexGuard<'a, Queues> {
        let woken = self.changed.wait_timeout(queues, LONGEST_WAIT);
        let (queues, _) = woken.unwrap_or_else(PoisonError::into_inner);
        queues
    }

    /// Searches a thread's own part for a while, after splitting it if another thread needs work.
    /// `is_at_model` says whether the trail holds a model, before and after.
    fn search_own_part(&self, cdcl: &mut Cdcl, is_at_model: &mut bool, conflict_limit: u64) -> Outcome {
        if self.wants_path.load(Ordering::Relaxed)
            && let Some(path) = cdcl.split_off(self.projection.as_ref())
        {
            self.update(|queues| queues.paths.push(path));
        }
        let outcome = if *is_at_model && !cdcl.leave_model(self.projection.as_ref()) {
            Outcome::Unsatisfiable
        } else {
            let next_split = cdcl.counts.conflicts + cdcl.tuning.interval(SPLIT_INTERVAL);
            cdcl.search(conflict_limit.min(next_split))
        };
        *is_at_model = outcome == Outcome::Model;
        outcome
    }

    /// Starts an idle thread on a waiting path, and returns whether there was one.
    fn take_path(&self, queues: &mut Queues, cdcl: &mut Cdcl) -> bool {
        let Some(path) = queues.paths.pop() else {
            return false;
        };
        queues.idle -= 1;
        self.publish(queues);
        cdcl.assume(&path);
        true
    }

    /// The work of a helper.
    fn help(&self, mut cdcl: Cdcl) {
        while !cdcl.interrupt.is_raised() {
            let mut queues = lock(&self.queues);
            if self.take_path(&mut queues, &mut cdcl) {
                drop(queues);
                self.enumerate_path(&mut cdcl);
            } else {
                drop(self.wait(queues));
            }
        }
    }

    /// Sends all models under a helper's path.
    fn enumerate_path(&self, cdcl: &mut Cdcl) {
        let mut batch = Vec::new();
        let mut is_at_model = false;
        loop {
            let outcome = self.search_own_part(cdcl, &mut is_at_model, u64::MAX);
            match outcome {
                Outcome::Model if self.completes_models => batch.append(&mut cdcl.completed_values()),
                Outcome::Model => batch.extend_from_slice(&cdcl.trail.values),
                Outcome::Interrupted => return,
                Outcome::Unsatisfiable | Outcome::Paused => {}
            }
            let is_full = batch.len() as u64 >= cdcl.tuning.interval(BATCH_BYTES);
            if is_full || (!is_at_model && !batch.is_empty()) {
                self.send_batch(std::mem::take(&mut batch), cdcl);
            }
            if outcome == Outcome::Unsatisfiable {
                self.update(|queues| queues.idle += 1);
                return;
            }
        }
    }

    fn send_batch(&self, batch: Vec<i8>, cdcl: &Cdcl) {
        let mut queues = lock(&self.queues);
        while queues.batches.len() >= MOST_BATCHES && !cdcl.interrupt.is_raised() {
            queues = self.wait(queues);
        }
        queues.batches.push_back(batch);
        self.publish(&queues);
    }
}

/// The leader's side of a parallel enumeration.
#[derive(Debug)]
pub(super) struct GuidingPaths {
    shared: Arc<Shared>,
    /// The helpers' models that are being handed out, from the back.
    batch: Vec<i8>,
    /// Whether the leader has a part of its own to search.
    has_path: bool,
    is_at_own_model: bool,
}

impl GuidingPaths {
    /// Starts the helpers, without work. `cdcl` is at a model, and its part is all that is left to search.
    pub fn start(
        cdcl: &mut Cdcl,
        helpers: &HelperThreads,
        projection: Option<FixedBitSet>,
        completes_models: bool,
    ) -> Self {
        // A path may have any variable, so all threads must keep the same ones.
        cdcl.tuning.eliminates = false;
        let completes_models = completes_models && cdcl.eliminated_count() > 0;
        let shared = Arc::new(Shared { projection, completes_models, ..Shared::default() });
        for _ in 1..cdcl.tuning.threads {
            let shared = Arc::clone(&shared);
            helpers.spawn(cdcl, move |copy| shared.help(copy));
        }
        let helper_count = helpers.count();
        shared.update(|queues| queues.idle = helper_count);
        Self { shared, batch: Vec::new(), has_path: true, is_at_own_model: true }
    }

    /// Finds the next model. A helper's model is put into `values`. The leader's own is on the trail,
    /// and leaves `values` empty.
    pub fn next_model(
        &mut self,
        cdcl: &mut Cdcl,
        helpers: &HelperThreads,
        conflict_limit: u64,
        values: &mut Vec<i8>,
    ) -> Outcome {
        values.clear();
        while !cdcl.interrupt.is_raised() {
            if let Some(start) = self.batch.len().checked_sub(cdcl.trail.values.len()) {
                values.extend_from_slice(&self.batch[start..]);
                self.batch.truncate(start);
                return Outcome::Model;
            } else if self.shared.has_batch.load(Ordering::Relaxed) {
                self.batch = self.shared.update(|queues| queues.batches.pop_front()).unwrap_or_default();
            } else if self.has_path {
                match self.shared.search_own_part(cdcl, &mut self.is_at_own_model, conflict_limit) {
                    Outcome::Unsatisfiable => {
                        self.has_path = false;
                        self.shared.update(|queues| queues.idle += 1);
                    }
                    Outcome::Paused if !cdcl.is_at_limit(conflict_limit) => {}
                    outcome => return outcome,
                }
            } else if !self.wait_for_work(cdcl, helpers) {
                return Outcome::Unsatisfiable;
            }
        }
        Outcome::Interrupted
    }

    /// Takes a path, or else waits briefly. Returns false if all threads are idle and all models are read.
    fn wait_for_work(&mut self, cdcl: &mut Cdcl, helpers: &HelperThreads) -> bool {
        let thread_count = helpers.count() + 1;
        let mut queues = lock(&self.shared.queues);
        self.has_path = self.shared.take_path(&mut queues, cdcl);
        if self.has_path || !queues.batches.is_empty() {
            return true;
        }
        if queues.idle >= thread_count {
            return false;
        }
        drop(self.shared.wait(queues));
        helpers.propagate_panic();
        true
    }
}
