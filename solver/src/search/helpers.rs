//! The helper threads of one search.

use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use wellset_program::Interrupt;

use super::added_clauses::AddedClauses;
use super::crew::Crew;
use crate::cdcl::Cdcl;
use crate::sync::lock;
use crate::user::UserPlugin;

/// What one helper thread works on.
#[derive(Debug)]
pub(super) struct Helper {
    /// From 1 on. The caller's thread is 0.
    pub number: usize,
    pub cdcl: Cdcl,
    pub added_clauses: AddedClauses,
}

impl Helper {
    /// Returns to level 0, and drops what belongs to one phase of the search.
    fn rest(&mut self) {
        UserPlugin::release_model(&mut self.cdcl);
        self.cdcl.leave_portfolio();
        self.cdcl.reset();
        self.cdcl.retire_activation_lits();
    }
}

/// The search on the caller's thread, and its helpers.
pub(super) struct Leader<'a> {
    pub cdcl: &'a mut Cdcl,
    pub added_clauses: &'a mut AddedClauses,
    pub helpers: &'a HelperThreads,
    /// Without one, a helper is a copy of the leader, and ends with its thread.
    pub crew: Option<&'a mut Crew>,
}

impl Leader<'_> {
    /// Starts a thread that works on a helper, and must return when that is interrupted.
    /// If the system refuses the thread, the search goes on without it.
    pub fn spawn(&mut self, number: usize, work: impl FnOnce(&mut Helper) + Send + 'static) {
        let stop = lock(&self.helpers.0).stop.clone();
        let builder = std::thread::Builder::new().name("helper".to_owned());
        let spawned = if let Some(crew) = &mut self.crew {
            let seat = crew.seat(number);
            builder.spawn(move || {
                let mut helper = lock(&seat).take().expect("the helper's last thread has ended");
                helper.cdcl.interrupt = stop;
                work(&mut helper);
                helper.rest();
                *lock(&seat) = Some(helper);
            })
        } else {
            let cdcl = self.cdcl.copy_for_helper(&stop);
            let mut helper = Helper { number, cdcl, added_clauses: self.added_clauses.clone() };
            builder.spawn(move || work(&mut helper))
        };
        lock(&self.helpers.0).threads.extend(spawned.ok());
    }
}

#[derive(Debug, Default)]
struct Running {
    /// Stops these threads, and no others.
    stop: Interrupt,
    threads: Vec<JoinHandle<()>>,
}

/// The helper threads of a search. Dropping this handle, or any clone of it, stops and joins them.
#[derive(Clone, Debug, Default)]
pub struct HelperThreads(Arc<Mutex<Running>>);

impl HelperThreads {
    pub(super) fn count(&self) -> usize {
        lock(&self.0).threads.len()
    }

    /// If a helper has panicked, continues that panic in this thread, which might otherwise wait for ever.
    pub(super) fn propagate_panic(&self) {
        let finished: Vec<_> = lock(&self.0).threads.extract_if(.., |thread| thread.is_finished()).collect();
        join_all(finished);
    }

    /// Stops the threads and waits for them. New ones can be started afterwards.
    pub(super) fn stop(&self) {
        let running = std::mem::take(&mut *lock(&self.0));
        running.stop.raise();
        join_all(running.threads);
    }
}

impl Drop for HelperThreads {
    fn drop(&mut self) {
        self.stop();
    }
}

/// Waits for the threads, and continues a panic of theirs unless this thread is panicking already.
fn join_all(threads: Vec<JoinHandle<()>>) {
    for thread in threads {
        if let Err(panic) = thread.join()
            && !std::thread::panicking()
        {
            std::panic::resume_unwind(panic);
        }
    }
}
