//! The helper threads of one search.

use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use wellset_program::Interrupt;

use crate::cdcl::Cdcl;
use crate::sync::lock;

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
    /// Starts a thread that works on a copy of `cdcl`, and must return when that copy is interrupted.
    /// If the system refuses the thread, the search goes on without it.
    pub(super) fn spawn(&self, cdcl: &Cdcl, work: impl FnOnce(Cdcl) + Send + 'static) {
        let mut running = lock(&self.0);
        let copy = cdcl.copy_for_helper(&running.stop);
        let builder = std::thread::Builder::new().name("helper".to_owned());
        if let Ok(thread) = builder.spawn(move || work(copy)) {
            running.threads.push(thread);
        }
    }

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
