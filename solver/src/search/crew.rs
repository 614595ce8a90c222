//! The threads that help one search, which end when it does.

use std::thread::JoinHandle;

use wellset_program::Interrupt;

#[derive(Debug, Default)]
pub(super) struct Crew {
    pub stop: Interrupt,
    threads: Vec<JoinHandle<()>>,
}

impl Crew {
    /// A thread that the system refuses is done without.
    pub fn spawn(&mut self, work: impl FnOnce() + Send + 'static) {
        self.threads.extend(std::thread::Builder::new().name("helper".to_owned()).spawn(work).ok());
    }

    pub fn len(&self) -> usize {
        self.threads.len()
    }

    /// Lets a helper's panic go on in this thread, which might otherwise wait for it for ever.
    pub fn pass_on_panic(&mut self) {
        for thread in self.threads.extract_if(.., |thread| thread.is_finished()) {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.stop.raise();
        for outcome in self.threads.drain(..).map(JoinHandle::join) {
            if let (Err(panic), false) = (outcome, std::thread::panicking()) {
                std::panic::resume_unwind(panic);
            }
        }
    }
}
