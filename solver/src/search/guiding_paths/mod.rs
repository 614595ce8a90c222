//! Enumeration by several threads, each in its own part of the search space (Zhang, Bonacina and
//! Hsiang 1996).
//!
//! A part is given by a *guiding path*, a list of assumptions. When a thread has nothing to do, a busy one
//! splits off the other branch of its earliest decision. The helpers send their models to the leader, which
//! runs on the caller's thread. It drops those that a clause added since then excludes.

mod shared;

pub(super) use shared::Handover;

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::crew::Crew;
use super::helpers::Leader;
use crate::cdcl::Outcome;
use crate::integers::Int;
use crate::sync::lock;
use crate::user::Session;
use shared::{Answer, Batch, Shared};

/// The leader's side of a parallel enumeration.
#[derive(Debug)]
pub(super) struct GuidingPaths {
    shared: Arc<Shared>,
    /// A helper's models that are being handed out, from the back.
    batch: Batch,
    /// Whether the leader has a part of its own to search.
    has_path: bool,
    is_at_own_model: bool,
    /// The thread whose model has been handed out, until the next one is asked for. Otherwise 0.
    pub thread: usize,
    /// A helper whose callback has failed never finishes its part.
    session: Option<Arc<Session>>,
}

impl GuidingPaths {
    /// Starts the helpers, without work. The leader is at a model, and its part is all that is left.
    pub fn start(
        mut leader: Leader<'_>,
        projection: Option<FixedBitSet>,
        completes_models: bool,
        handover: Handover,
        session: Option<Arc<Session>>,
    ) -> Self {
        // A path may have any variable, so all threads must keep the same ones.
        leader.cdcl.tuning.eliminates = false;
        let completes_models = completes_models && leader.cdcl.eliminated_count() > 0;
        let threads = leader.cdcl.tuning.threads;
        let shared_vars = leader.crew.as_deref().map_or(leader.cdcl.trail.var_count(), Crew::shared_vars);
        let shared = Arc::new(Shared::new(threads, shared_vars, projection, completes_models, handover));
        for number in 1..threads {
            let shared = Arc::clone(&shared);
            leader.spawn(number, move |helper| shared.help(helper));
        }
        let helper_count = leader.helpers.count();
        shared.update(|queues| queues.idle = helper_count);
        Self { shared, batch: Batch::default(), has_path: true, is_at_own_model: true, thread: 0, session }
    }

    /// Finds the next model. A helper's model is put into `values`, and its integers into `solution`. The
    /// leader's own is on the trail, and leaves both empty.
    pub fn next_model(
        &mut self,
        mut leader: Leader<'_>,
        conflict_limit: u64,
        values: &mut Vec<i8>,
        solution: &mut Vec<Int>,
    ) -> Outcome {
        values.clear();
        if self.thread > 0 {
            self.shared.answer(self.thread, Answer::Reported);
            self.thread = 0;
        }
        while !leader.cdcl.interrupt.is_raised() {
            if self.batch.pop_into(values, solution) {
                if leader.added_clauses.hold_in(values, self.batch.clauses_read) {
                    self.thread = self.batch.thread;
                    return Outcome::Model;
                }
                values.clear();
                solution.clear();
                self.shared.answer(self.batch.thread, Answer::Excluded);
            } else if self.shared.has_batch() {
                self.batch = self.shared.update(|queues| queues.batches.pop_front()).unwrap_or_default();
            } else if self.has_path {
                let Leader { cdcl, added_clauses, .. } = &mut leader;
                let is_at_model = &mut self.is_at_own_model;
                match self.shared.search_own_part(cdcl, added_clauses, is_at_model, conflict_limit) {
                    Outcome::Unsatisfiable => {
                        self.has_path = false;
                        self.shared.update(|queues| queues.idle += 1);
                    }
                    Outcome::Paused if !cdcl.is_at_limit(conflict_limit) => {}
                    outcome => return outcome,
                }
            } else if self.session.as_ref().is_some_and(|session| session.has_failed()) {
                break;
            } else if !self.wait_for_work(&mut leader) {
                return Outcome::Unsatisfiable;
            }
        }
        Outcome::Interrupted
    }

    /// Takes a path, or else waits briefly. Returns false if all threads are idle and all models are read.
    fn wait_for_work(&mut self, leader: &mut Leader<'_>) -> bool {
        let thread_count = leader.helpers.count() + 1;
        let mut queues = lock(&self.shared.queues);
        if let Some(path) = self.shared.take_path(&mut queues) {
            drop(queues);
            leader.cdcl.assume(&path);
            self.has_path = true;
            return true;
        }
        if !queues.batches.is_empty() {
            return true;
        }
        if queues.idle >= thread_count {
            return false;
        }
        drop(self.shared.wait(queues));
        leader.helpers.propagate_panic();
        true
    }
}
