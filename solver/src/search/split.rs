//! Enumeration by several threads, each in its own part of the space (guiding paths; Zhang et al. 1996).
//!
//! When a member has nothing to do, a busy one gives away the other value of its earliest decision.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use fixedbitset::FixedBitSet;

use super::crew::Crew;
use crate::cdcl::{Engine, Lit, Outcome, lock};

/// The conflicts after which a member without a model looks after the others.
const SLICE: u64 = 100;
const BATCH_BYTES: usize = 1 << 17;
/// Helpers wait while this many batches do, so that memory does not grow with the models.
const MOST_BATCHES: usize = 8;

#[derive(Debug, Default)]
struct State {
    paths: Vec<Vec<Lit>>,
    /// Models, each as the values of all literals.
    batches: VecDeque<Vec<i8>>,
    /// The members without a path, the leader included.
    idle: usize,
}

#[derive(Debug)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
    /// Copies of what `state` says, to be read without the lock.
    wants_path: AtomicBool,
    has_batch: AtomicBool,
    projection: Option<FixedBitSet>,
    completes_models: bool,
}

impl Shared {
    fn publish(&self, state: &State) {
        self.wants_path.store(state.idle > state.paths.len(), Ordering::Relaxed);
        self.has_batch.store(!state.batches.is_empty(), Ordering::Relaxed);
        self.changed.notify_all();
    }

    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = lock(&self.state);
        let result = change(&mut state);
        self.publish(&state);
        result
    }

    /// Not for long, so that the caller can look for an interrupt.
    fn wait<'a>(&self, state: MutexGuard<'a, State>) -> MutexGuard<'a, State> {
        self.changed.wait_timeout(state, Duration::from_millis(2)).unwrap_or_else(PoisonError::into_inner).0
    }

    /// A step through the member's own part, which is at a model if `is_at_model` is set.
    fn step(&self, engine: &mut Engine, is_at_model: &mut bool, conflict_limit: u64) -> Outcome {
        if self.wants_path.load(Ordering::Relaxed)
            && let Some(path) = engine.give_away(self.projection.as_ref())
        {
            self.change(|state| state.paths.push(path));
        }
        if std::mem::take(is_at_model) && !engine.leave_model(self.projection.as_ref()) {
            return Outcome::Unsatisfiable;
        }
        let outcome =
            engine.search(conflict_limit.min(engine.counts.conflicts + engine.tuning.scaled(SLICE)));
        *is_at_model = outcome == Outcome::Model;
        outcome
    }

    fn take_path(&self, state: &mut State, engine: &mut Engine) -> bool {
        let Some(path) = state.paths.pop() else { return false };
        state.idle -= 1;
        self.publish(state);
        engine.assume(&path);
        true
    }

    fn help(&self, engine: &mut Engine) {
        while !engine.interrupt.is_raised() {
            let mut state = lock(&self.state);
            if self.take_path(&mut state, engine) {
                drop(state);
                self.search_path(engine);
            } else {
                drop(self.wait(state));
            }
        }
    }

    fn search_path(&self, engine: &mut Engine) {
        let (mut batch, mut is_at_model) = (Vec::new(), false);
        loop {
            let outcome = self.step(engine, &mut is_at_model, u64::MAX);
            match outcome {
                Outcome::Model if self.completes_models => batch.append(&mut engine.completed_values()),
                Outcome::Model => batch.extend_from_slice(&engine.trail.values),
                Outcome::Interrupted => return,
                Outcome::Unsatisfiable | Outcome::Paused => {}
            }
            if batch.len() >= if is_at_model { engine.tuning.scaled(BATCH_BYTES as u64) as usize } else { 1 }
            {
                let mut state = lock(&self.state);
                while state.batches.len() >= MOST_BATCHES && !engine.interrupt.is_raised() {
                    state = self.wait(state);
                }
                state.batches.push_back(std::mem::take(&mut batch));
                self.publish(&state);
            }
            if outcome == Outcome::Unsatisfiable {
                return self.change(|state| state.idle += 1);
            }
        }
    }
}

#[derive(Debug)]
pub(super) struct Split {
    shared: Arc<Shared>,
    crew: Crew,
    /// The helpers' models that are being handed out, from the back.
    batch: Vec<i8>,
    has_path: bool,
    is_at_own_model: bool,
}

impl Split {
    /// The engine stands at a model, and keeps what it has not searched yet.
    pub fn start(engine: &mut Engine, projection: Option<FixedBitSet>, completes_models: bool) -> Self {
        // A path may name any variable.
        engine.tuning.eliminates = false;
        let (state, changed, wants_path, has_batch) = Default::default();
        let completes_models = completes_models && engine.eliminated_count() > 0;
        let shared = Arc::new(Shared { state, changed, wants_path, has_batch, projection, completes_models });
        let mut crew = Crew::default();
        for _ in 1..engine.tuning.threads {
            let (mut helper, shared) = (engine.helper(&crew.stop), Arc::clone(&shared));
            crew.spawn(move || shared.help(&mut helper));
        }
        shared.change(|state| state.idle = crew.len());
        Self { shared, crew, batch: Vec::new(), has_path: true, is_at_own_model: true }
    }

    /// Finds the next model. If it is a helper's, its values go to `foreign`; else that is left empty.
    pub fn next(&mut self, engine: &mut Engine, conflict_limit: u64, foreign: &mut Vec<i8>) -> Outcome {
        foreign.clear();
        while !engine.interrupt.is_raised() {
            if let Some(start) = self.batch.len().checked_sub(engine.trail.values.len()) {
                foreign.extend_from_slice(&self.batch[start..]);
                self.batch.truncate(start);
                return Outcome::Model;
            } else if self.shared.has_batch.load(Ordering::Relaxed) {
                self.batch = self.shared.change(|state| state.batches.pop_front()).unwrap_or_default();
            } else if self.has_path {
                match self.shared.step(engine, &mut self.is_at_own_model, conflict_limit) {
                    Outcome::Unsatisfiable => {
                        self.has_path = false;
                        self.shared.change(|state| state.idle += 1);
                    }
                    Outcome::Paused if !engine.is_at_limit(conflict_limit) => {}
                    outcome => return outcome,
                }
            } else {
                let mut state = lock(&self.shared.state);
                self.has_path = self.shared.take_path(&mut state, engine);
                if !self.has_path && state.batches.is_empty() {
                    if state.idle > self.crew.len() {
                        return Outcome::Unsatisfiable;
                    }
                    drop(self.shared.wait(state));
                    self.crew.pass_on_panic();
                }
            }
        }
        Outcome::Interrupted
    }
}
