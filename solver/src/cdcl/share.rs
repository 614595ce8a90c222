//! What an engine needs to work in a team: the exchange of clauses, and a signal that there is news.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use wellset_program::Interrupt;

use super::clauses::Meta;
use super::{Engine, Lit, Var};

const MOST_SHARED_GLUE: u32 = 4;
const LONGEST_SHARED: usize = 40;
/// Taking in clauses costs a restart, so it waits for this many conflicts.
const EXCHANGE_INTERVAL: u64 = 400;
/// A member that is busy elsewhere misses clauses rather than hoard them.
const LARGEST_INBOX: usize = 1 << 20;

/// A poisoned lock is used as it is: the panic itself surfaces when its thread is joined.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Debug)]
pub(crate) struct Exchange {
    /// By member: each clause after its length and its glue.
    inboxes: Vec<Mutex<Vec<Lit>>>,
    news: AtomicU64,
    /// The variables below this one mean the same to all members.
    common_vars: usize,
}

impl Exchange {
    pub fn new(members: usize, common_vars: usize) -> Self {
        Self {
            inboxes: (0..members).map(|_| Mutex::default()).collect(),
            news: AtomicU64::new(0),
            common_vars,
        }
    }

    /// Makes every member's search pause.
    pub fn announce(&self) {
        self.news.fetch_add(1, Ordering::Release);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Link {
    exchange: Arc<Exchange>,
    member: usize,
    outbox: Vec<Lit>,
    next_exchange: u64,
    known_news: u64,
}

impl Engine {
    /// A copy at level 0 that stops by `interrupt` alone.
    pub fn helper(&self, interrupt: &Interrupt) -> Self {
        let mut helper = self.clone();
        helper.reset();
        (helper.link, helper.interrupt, helper.tuning.restart_limit) = (None, interrupt.clone(), u64::MAX);
        helper.tuning.gauges = None;
        helper.head_cycles.set_interrupt(interrupt);
        helper
    }

    pub fn join(&mut self, exchange: &Arc<Exchange>, member: usize) {
        self.diversify(member);
        self.link = Some(Link {
            exchange: Arc::clone(exchange),
            member,
            outbox: Vec::new(),
            next_exchange: 0,
            known_news: 0,
        });
    }

    #[inline]
    pub fn has_news(&self) -> bool {
        self.link.as_ref().is_some_and(|link| link.exchange.news.load(Ordering::Acquire) != link.known_news)
    }

    pub fn acknowledge_news(&mut self) {
        self.link.iter_mut().for_each(|link| link.known_news = link.exchange.news.load(Ordering::Acquire));
    }

    /// The model on the trail, over the variables that the team has in common.
    pub fn common_model(&self) -> Vec<Lit> {
        let (values, vars) =
            (self.completed_values(), self.link.as_ref().map_or(0, |link| link.exchange.common_vars));
        (0..vars as u32).map(Var).map(|var| var.lit(values[var.lit(true).index()] > 0)).collect()
    }

    /// Steers the search to another member's model. It is checked like any other on the way.
    pub fn follow(&mut self, model: Vec<Lit>) {
        self.backtrack(self.base_level());
        self.wishes = model;
    }

    #[inline]
    pub(super) fn export(&mut self, clause: &[Lit], glue: u32) {
        if let Some(link) = &mut self.link
            && glue <= MOST_SHARED_GLUE
            && clause.len() <= LONGEST_SHARED
            && clause.iter().all(|lit| lit.var().index() < link.exchange.common_vars)
        {
            link.outbox.extend([Lit(clause.len() as u32), Lit(glue)].iter().chain(clause));
        }
    }

    pub(super) fn exchange_is_due(&self) -> bool {
        self.link.as_ref().is_some_and(|link| self.counts.conflicts >= link.next_exchange) && self.floor == 0
    }

    pub(super) fn exchange(&mut self) {
        let Some(link) = &mut self.link else { return };
        link.next_exchange = self.counts.conflicts + self.tuning.scaled(EXCHANGE_INTERVAL);
        let received = std::mem::take(&mut *lock(&link.exchange.inboxes[link.member]));
        for (_, inbox) in
            link.exchange.inboxes.iter().enumerate().filter(|&(member, _)| member != link.member)
        {
            Some(lock(inbox))
                .filter(|inbox| inbox.len() < LARGEST_INBOX)
                .into_iter()
                .for_each(|mut inbox| inbox.extend(&link.outbox));
        }
        link.outbox.clear();
        if received.is_empty() {
            return;
        }
        self.backtrack(0);
        let mut rest = received.as_slice();
        while let [len, glue, tail @ ..] = rest {
            let clause;
            (clause, rest) = tail.split_at(len.index());
            if clause.iter().all(|lit| !self.eliminated.contains(lit.var())) {
                self.add_clause_with(clause, Meta { glue: glue.0 as u8, credit: 2, ..Meta::default() });
            }
        }
        self.settle();
    }
}
