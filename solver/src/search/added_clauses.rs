//! The clauses that a search gets between its models. Each thread adds them for itself when it can.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use wellset_program::Lists;

use crate::assignment::Lit;
use crate::cdcl::Cdcl;
use crate::sync::lock;

#[derive(Debug, Default)]
struct Log {
    clauses: Mutex<Lists<Lit>>,
    /// The number of clauses, which can be read without the lock.
    len: AtomicUsize,
}

/// One thread's place in the list of clauses. A clone reads on from the same place.
#[derive(Clone, Debug, Default)]
pub(super) struct AddedClauses {
    log: Arc<Log>,
    /// How many clauses this thread has added.
    pub read: usize,
}

impl AddedClauses {
    /// Appends a clause for all threads, including this one.
    pub fn post(&self, clause: impl IntoIterator<Item = Lit>) {
        let mut clauses = lock(&self.log.clauses);
        clauses.push(clause);
        self.log.len.store(clauses.keys(), Ordering::Release);
    }

    #[inline]
    pub fn has_unread(&self) -> bool {
        self.read < self.log.len.load(Ordering::Acquire)
    }

    /// Adds the unread clauses to this thread's search.
    #[inline]
    pub fn add_unread(&mut self, cdcl: &mut Cdcl) {
        if self.has_unread() {
            for clause in self.take_unread() {
                cdcl.add_clause(&clause);
            }
        }
    }

    /// It copies them, because adding a clause can backtrack, and no lock may be held then.
    fn take_unread(&mut self) -> Vec<Vec<Lit>> {
        let mut clauses = lock(&self.log.clauses);
        let unread = (self.read..clauses.keys()).map(|index| clauses.get(index).to_vec()).collect();
        let is_only_reader = Arc::strong_count(&self.log) == 1;
        if is_only_reader {
            clauses.clear();
            self.log.len.store(0, Ordering::Release);
        }
        self.read = clauses.keys();
        unread
    }

    /// Whether a model, whose `values` are by literal, satisfies the clauses from `first` on.
    #[inline]
    pub fn hold_in(&self, values: &[i8], first: usize) -> bool {
        if first == self.log.len.load(Ordering::Acquire) {
            return true;
        }
        let clauses = lock(&self.log.clauses);
        (first..clauses.keys()).all(|index| clauses.get(index).iter().any(|lit| values[lit.index()] > 0))
    }
}
