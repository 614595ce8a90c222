//! What the threads of one search share for the user's propagators: the first failure of a callback, and
//! the *turn*, which a thread must have to check a total assignment and to stay at it as a model.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex};

use wellset_program::Interrupt;

use super::error::BoxError;
use crate::assignment::Lit;
use crate::cdcl::Cdcl;
use crate::propagators::Halt;
use crate::sync::{lock, wait_briefly};

#[derive(Debug)]
enum Failure {
    Error(BoxError),
    Panic(Box<dyn Any + Send>),
}

#[derive(Debug, Default)]
struct Turn {
    is_taken: bool,
    /// Whether its holder has sent a model to thread 0, which must not go on waiting.
    has_offer: bool,
}

#[derive(Debug)]
pub(crate) struct Session {
    /// The search's activation literal, which tags clauses.
    pub(super) activation: Lit,
    /// The variables from this one on belong to one thread.
    pub(super) shared_vars: usize,
    /// It is the same in all threads, as they eliminate no further variable.
    pub(super) eliminated_count: usize,
    has_threads: bool,
    has_failed: AtomicBool,
    failure: Mutex<Option<Failure>>,
    turn: Mutex<Turn>,
    turn_changed: Condvar,
}

impl Session {
    pub(super) fn new(cdcl: &Cdcl, activation: Lit) -> Self {
        Self {
            activation,
            shared_vars: cdcl.trail.var_count(),
            eliminated_count: cdcl.eliminated_count(),
            has_threads: cdcl.tuning.threads > 1,
            has_failed: AtomicBool::new(false),
            failure: Mutex::default(),
            turn: Mutex::default(),
            turn_changed: Condvar::new(),
        }
    }

    /// The number of variables that a later search has too. The activation literal comes right after them.
    pub(super) fn lasting_vars(&self) -> usize {
        if self.activation == Lit::TRUE { self.shared_vars } else { self.activation.var().index() }
    }

    /// Runs a callback. Returns `None` if it fails.
    #[inline]
    pub(super) fn call<T>(&self, callback: impl FnOnce() -> Result<T, BoxError>) -> Option<T> {
        match catch_unwind(AssertUnwindSafe(callback)) {
            Ok(Ok(result)) => return Some(result),
            Ok(Err(error)) => self.fail(Failure::Error(error)),
            Err(panic) => self.fail(Failure::Panic(panic)),
        }
        None
    }

    /// A later failure is dropped, and not under the lock, since that runs the user's code.
    #[cold]
    fn fail(&self, failure: Failure) {
        let mut first = lock(&self.failure);
        if !self.has_failed.swap(true, Ordering::Relaxed) {
            *first = Some(failure);
        }
    }

    #[inline]
    pub fn has_failed(&self) -> bool {
        self.has_failed.load(Ordering::Relaxed)
    }

    /// Continues the panic of a callback, if the first failure was one.
    pub fn resume_panic(&self) {
        let panic = lock(&self.failure).take_if(|failure| matches!(failure, Failure::Panic(_)));
        if let Some(Failure::Panic(panic)) = panic {
            resume_unwind(panic);
        }
    }

    pub fn take_error(&self) -> Option<BoxError> {
        let failure = lock(&self.failure).take()?;
        match failure {
            Failure::Error(error) => Some(error),
            Failure::Panic(panic) => resume_unwind(panic),
        }
    }

    /// Waits until no other thread has the turn.
    pub(super) fn take_turn(&self, thread: usize, interrupt: &Interrupt) -> Result<(), Halt> {
        if !self.has_threads {
            return Ok(());
        }
        // A poll of the interrupt can run the caller's code, so the lock is not held then.
        while !interrupt.is_raised() && !self.has_failed() {
            let mut turn = lock(&self.turn);
            if !turn.is_taken {
                turn.is_taken = true;
                return Ok(());
            }
            if thread == 0 && std::mem::take(&mut turn.has_offer) {
                return Err(Halt::Pause);
            }
            drop(wait_briefly(&self.turn_changed, turn));
        }
        Err(Halt::Interrupt)
    }

    /// Says that the holder of the turn keeps it until thread 0 has read its model.
    pub(super) fn announce_offer(&self) {
        lock(&self.turn).has_offer = true;
        self.turn_changed.notify_all();
    }

    pub(super) fn end_turn(&self) {
        if self.has_threads {
            *lock(&self.turn) = Turn::default();
            self.turn_changed.notify_all();
        }
    }
}
