//! The helper threads of one search.

use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use wellset_program::Interrupt;

use super::added_clauses::AddedClauses;
use crate::cdcl::Cdcl;
use crate::sync::lock;

/// What one helper thread works on.
#[derive(Debug)]
pub(super) struct Helper {
    /// From 1 on. The caller's thread is 0.
    pub number: usize,
    pub cdcl: Cdcl,
    pub added_clauses: AddedClauses,
}

/// The search on the caller's thread, and its helpers.
pub(super) struct Leader<'a> {
    pub cdcl: &'a mut Cdcl,
    pub added_clauses: &'a mut AddedClauses,
    pub helpers: &'a HelperThreads,
}

impl Leader<'_> {
    /// Starts a thread that works on a copy of the leader, and must return when that copy is interrupted.
    /// If the system refuses the thread, the search goes on without it.
    pub fn spawn(&self, number: usize, work: impl FnOnce(&mut Helper) + Send + 'static) {
        let mut running = lock(&self.helpers.0);
        let cdcl = self.cdcl.copy_for_helper(&running.stop);
        let mut helper = Helper { number, cdcl, added_clauses: self.added_clauses.clone() };
        let builder = std::thread::Builder::new().name("helper".to_owned());
        if let Ok(thread) = builder.spawn(move || work(&mut helper)) {
            running.threads.push(thread);
        }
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
