//! What a search needs as a member of a portfolio: its own way to search, the exchange of learned
//! clauses (Hamadi, Jabbour and Sais 2009), and a signal by which another member makes it pause.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use hashbrown::HashSet;
use wellset_program::Interrupt;

use super::Cdcl;
use super::arena::Meta;
use crate::assignment::{Lit, Var};
use crate::sync::lock;

/// A learned clause is shared if it has at most this glue and this length.
const MOST_SHARED_GLUE: u32 = 4;
const LONGEST_SHARED: usize = 40;
/// How many reductions an imported clause survives without being used.
const IMPORTED_CREDIT: u8 = 2;
/// The conflicts between exchanges. Importing clauses costs a restart.
const EXCHANGE_INTERVAL: u64 = 400;
/// An inbox of this many words takes no more clauses, so that a busy member's does not grow without end.
const LARGEST_INBOX: usize = 1 << 20;
/// The least share of random decisions for the third and later members.
const MEMBER_RANDOM_FREQUENCY: f64 = 0.002;

/// What the members of a portfolio have in common.
#[derive(Debug)]
pub(crate) struct Exchange {
    /// By member, the clauses sent to it. Each is stored as its length, its glue and its literals.
    inboxes: Vec<Mutex<Vec<Lit>>>,
    /// How many signals have been sent.
    signals: AtomicU64,
    /// The variables below this one mean the same to all members.
    shared_vars: usize,
}

impl Exchange {
    pub fn new(members: usize, shared_vars: usize) -> Self {
        let inboxes = (0..members).map(|_| Mutex::default()).collect();
        Self { inboxes, signals: AtomicU64::new(0), shared_vars }
    }

    /// Makes every member's search pause, until that member acknowledges the signal.
    pub fn signal(&self) {
        self.signals.fetch_add(1, Ordering::Release);
    }
}

/// One member's end of an [`Exchange`].
#[derive(Clone, Debug)]
pub(super) struct Link {
    exchange: Arc<Exchange>,
    member: usize,
    /// The clauses to send at the next exchange, stored as in an inbox.
    outbox: Vec<Lit>,
    /// The conflict count at which that is due.
    next_exchange: u64,
    acknowledged_signals: u64,
}

impl Link {
    /// Sends the outbox to all other members, and returns the own inbox.
    fn swap_clauses(&mut self) -> Vec<Lit> {
        let received = std::mem::take(&mut *lock(&self.exchange.inboxes[self.member]));
        for (member, inbox) in self.exchange.inboxes.iter().enumerate() {
            if member == self.member {
                continue;
            }
            let mut inbox = lock(inbox);
            if inbox.len() < LARGEST_INBOX {
                inbox.extend(&self.outbox);
            }
        }
        self.outbox.clear();
        received
    }
}

impl Cdcl {
    /// A copy at level 0 for a helper thread. It has no limits, and only `interrupt` stops it.
    pub fn copy_for_helper(&self, interrupt: &Interrupt) -> Self {
        let mut helper = self.clone();
        helper.reset();
        helper.link = None;
        helper.profiler = None;
        helper.interrupt = interrupt.clone();
        helper.tuning.restart_limit = u64::MAX;
        helper.tuning.gauges = None;
        helper
    }

    /// Makes this search the member with this number.
    pub fn join_portfolio(&mut self, exchange: &Arc<Exchange>, member: usize) {
        self.diversify(member);
        self.link = Some(Link {
            exchange: Arc::clone(exchange),
            member,
            outbox: Vec::new(),
            next_exchange: 0,
            acknowledged_signals: 0,
        });
    }

    pub fn leave_portfolio(&mut self) {
        self.link = None;
    }

    /// Gives each member its own way to search.
    fn diversify(&mut self, member: usize) {
        if member % 2 == 1 {
            self.switch_mode();
        }
        self.decider.random = fastrand::Rng::with_seed(self.tuning.seed.wrapping_add(member as u64));
        if member > 1 {
            self.tuning.random_frequency = self.tuning.random_frequency.max(MEMBER_RANDOM_FREQUENCY);
            self.decider.rephase(|phases| phases.initial);
        }
    }

    /// Whether a member has sent a signal that this one has not acknowledged.
    #[inline]
    pub fn is_signalled(&self) -> bool {
        match &self.link {
            Some(link) => link.exchange.signals.load(Ordering::Acquire) != link.acknowledged_signals,
            None => false,
        }
    }

    pub fn acknowledge_signals(&mut self) {
        if let Some(link) = &mut self.link {
            link.acknowledged_signals = link.exchange.signals.load(Ordering::Acquire);
        }
    }

    /// The true literals of the model on the trail, over the variables that all members share.
    pub fn shared_model(&self) -> Vec<Lit> {
        let values = self.completed_values();
        let shared_vars = self.link.as_ref().map_or(0, |link| link.exchange.shared_vars);
        let true_lit = |var: Var| var.lit(values[var.lit(true).index()] > 0);
        (0..shared_vars as u32).map(Var).map(true_lit).collect()
    }

    /// Makes the search decide the literals of another member's model. They are propagated and checked
    /// like any other decisions. The assumptions keep their values, since members set their guards differently.
    pub fn replay_model(&mut self, mut model: Vec<Lit>) {
        let assumed: HashSet<Var> = self.assumptions.iter().map(|lit| lit.var()).collect();
        model.retain(|lit| !assumed.contains(&lit.var()));
        self.backtrack(self.root_level());
        self.decider.forget_script();
        self.decider.script = model;
    }

    /// Whether a model is being replayed, and has not been refuted.
    pub fn is_replaying(&self) -> bool {
        !self.decider.script.is_empty()
    }

    /// Puts a learned clause into the outbox, if it is worth sharing.
    #[inline]
    pub(super) fn export(&mut self, clause: &[Lit], glue: u32) {
        if let Some(link) = &mut self.link
            && glue <= MOST_SHARED_GLUE
            && clause.len() <= LONGEST_SHARED
            && clause.iter().all(|lit| lit.var().index() < link.exchange.shared_vars)
        {
            link.outbox.extend([Lit(clause.len() as u32), Lit(glue)]);
            link.outbox.extend_from_slice(clause);
        }
    }

    pub(super) fn exchange_is_due(&self) -> bool {
        let is_due = |link: &Link| self.counts.conflicts >= link.next_exchange;
        self.link.as_ref().is_some_and(is_due) && !self.has_flipped()
    }

    /// Sends this member's clauses, and imports those of the others at level 0.
    pub(super) fn exchange(&mut self) {
        let Some(link) = &mut self.link else { return };
        link.next_exchange = self.counts.conflicts + self.tuning.interval(EXCHANGE_INTERVAL);
        let received = link.swap_clauses();
        if received.is_empty() {
            return;
        }
        self.backtrack(0);
        let mut rest = received.as_slice();
        while let [len, glue, tail @ ..] = rest {
            let (clause, following) = tail.split_at(len.index());
            rest = following;
            if !self.eliminated.occurs_in(clause) {
                let meta = Meta { glue: glue.0 as u8, credit: IMPORTED_CREDIT, ..Meta::default() };
                self.add_clause_with(clause, meta);
            }
        }
        self.integrate_constraints();
    }
}
