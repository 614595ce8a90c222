//! Deletes the learned clauses that are least likely to help, judged by glue (Audemard and Simon 2009)
//! and by recent use, in three tiers (Oh 2015). Then it compacts the arena.

use std::cmp::Reverse;

use super::Cdcl;
use super::arena::Meta;
use crate::assignment::{ClauseRef, Lit, Reason};

/// A clause of at most this glue survives `CORE_CREDIT` reductions after a use.
pub(super) const CORE_GLUE: u8 = 2;
const CORE_CREDIT: u8 = 30;
/// A clause of at most this glue survives one reduction after a use.
pub(super) const TIER2_GLUE: u8 = 6;
/// The conflicts between reductions are this times the square root of the reductions so far.
const INTERVAL: u64 = 400;
/// Searches with and without tentative assumptions take turns in an optimisation, and each kind needs its own
/// clauses to go on with its proof. So the other kind spares them, for so many reductions in a row.
const LONGEST_ABSENCE: u64 = 30;

/// The latest reductions in a row that one kind of search has made.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Streak {
    is_tentative: bool,
    len: u64,
}

impl Streak {
    /// Counts a reduction, and returns the new length.
    fn extend(&mut self, is_tentative: bool) -> u64 {
        let before = if is_tentative == self.is_tentative { self.len } else { 0 };
        *self = Self { is_tentative, len: before + 1 };
        self.len
    }
}

/// How many reductions a clause survives after it has taken part in a conflict.
pub(super) fn credit_after_use(glue: u8) -> u8 {
    if glue <= CORE_GLUE { CORE_CREDIT } else { u8::from(glue <= TIER2_GLUE) }
}

/// A clause that may be deleted. The best comes first in the order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    glue: u8,
    len: usize,
    newest_first: Reverse<ClauseRef>,
}

impl Cdcl {
    pub(super) fn reduce_is_due(&self) -> bool {
        self.counts.conflicts >= self.schedule.reduce.next && self.neighborhood.floor == 0
    }

    /// Deletes the worse three quarters of the learned clauses that have no credit left.
    pub(super) fn reduce(&mut self) {
        self.schedule.reduce.advance_by_root(self.counts.conflicts, self.tuning.interval(INTERVAL));
        let clauses: Vec<ClauseRef> = self.clauses.arena.live_from(self.clauses.first_learned).collect();
        let spares_other_kind =
            self.schedule.streak.extend(self.is_tentative) <= self.tuning.interval(LONGEST_ABSENCE);
        let mut candidates = Vec::new();
        for clause in clauses {
            let meta = self.clauses.arena.meta(clause);
            if spares_other_kind && meta.is_tentative != self.is_tentative {
                continue;
            }
            if meta.credit > 0 {
                self.clauses.arena.set_meta(clause, Meta { credit: meta.credit - 1, ..meta });
            } else if meta.is_learned() && !self.is_reason(clause) {
                let len = self.clauses.arena.lits(clause).len();
                candidates.push(Candidate { glue: meta.glue, len, newest_first: Reverse(clause) });
            }
        }
        candidates.sort_unstable();
        for candidate in &candidates[candidates.len() / 4..] {
            self.clauses.arena.mark_deleted(candidate.newest_first.0);
            self.counts.deleted += 1;
        }
        self.compact_from(self.clauses.first_learned);
    }

    /// Deletes all learned clauses of the third tier.
    pub fn forget_weak_lemmas(&mut self) {
        let clauses: Vec<ClauseRef> = self.clauses.arena.live_from(self.clauses.first_learned).collect();
        for clause in clauses {
            let meta = self.clauses.arena.meta(clause);
            if meta.is_learned() && meta.glue > TIER2_GLUE && !self.is_reason(clause) {
                self.clauses.arena.mark_deleted(clause);
                self.counts.deleted += 1;
            }
        }
        self.compact_from(self.clauses.first_learned);
    }

    /// Closes the arena's gaps from a clause on, so that the cost does not grow with the program.
    pub(super) fn compact_from(&mut self, first: ClauseRef) {
        let watched = self.move_clauses_down(first);
        self.clauses.first_recent = self.clauses.first_recent.min(first);
        if first < self.clauses.first_learned {
            self.clauses.first_learned = self.clauses.next_learned(first);
        }
        self.rewatch_from(first, watched);
    }

    /// Whether the clause is the reason of a literal on the trail.
    fn is_reason(&self, clause: ClauseRef) -> bool {
        let first = self.clauses.arena.lits(clause)[0];
        self.trail.is_true(first) && self.trail.reason_of(first) == Reason::Clause(clause)
    }

    /// Returns the literals whose watch lists refer to the clauses from `first` on.
    fn move_clauses_down(&mut self, first: ClauseRef) -> Vec<Lit> {
        let mut watched = Vec::new();
        let mut read = first;
        let mut write = read;
        while read < self.clauses.arena.end() {
            let next = self.clauses.arena.after(read);
            let lits = self.clauses.arena.lits(read);
            watched.extend_from_slice(&lits[..2]);
            if !self.clauses.arena.meta(read).is_deleted {
                if self.is_reason(read) {
                    self.trail.set_reason(lits[0], Reason::Clause(write));
                }
                self.clauses.arena.move_down(read, write);
                write = self.clauses.arena.after(write);
            }
            read = next;
        }
        self.clauses.arena.truncate(write);
        watched
    }

    /// Replaces the watches of the clauses that compaction has moved or dropped.
    fn rewatch_from(&mut self, first: ClauseRef, mut watched: Vec<Lit>) {
        let words = self.clauses.arena.end().0 as usize;
        let watches = &mut self.clauses.watches;
        let has_many_gaps = watches.items.len() > 4 * (watches.list_count() + words / 4);
        let is_mostly_moved = first.0 as usize <= words / 2;
        if has_many_gaps || is_mostly_moved {
            self.clauses.rebuild_watches();
            return;
        }
        watched.sort_unstable();
        watched.dedup();
        for lit in watched {
            watches.retain(lit.index(), |watch| watch.clause < first);
        }
        self.clauses.first_unattached = first;
        self.clauses.attach_waiting();
    }

    /// At level 0 and after propagation, drops all satisfied clauses and all false literals.
    pub fn remove_fixed_literals(&mut self) {
        debug_assert!(self.trail.level() == 0 && self.propagated == self.trail.lits.len());
        let is_open = |binary: &[Lit; 2]| binary.iter().all(|&lit| self.trail.is_open(lit));
        let mut binaries: Vec<[Lit; 2]> = self.clauses.all_binaries().filter(is_open).collect();
        let arena = &mut self.clauses.arena;
        let mut read = ClauseRef(0);
        let mut write = ClauseRef(0);
        let mut first_learned = None;
        let mut rest = Vec::new();
        while read < arena.end() {
            let meta = arena.meta(read);
            rest.clear();
            rest.extend(arena.lits(read).iter().filter(|&&lit| !self.trail.is_false(lit)));
            read = arena.after(read);
            if meta.is_deleted || rest.iter().any(|&lit| self.trail.is_true(lit)) {
                continue;
            }
            if let [first, second] = *rest {
                binaries.push([first, second]);
                continue;
            }
            arena.overwrite(write, &rest, Meta { search_start: 0, ..meta });
            if meta.is_learned() && first_learned.is_none() {
                first_learned = Some(write);
            }
            write = arena.after(write);
        }
        arena.truncate(write);
        self.clauses.first_learned = first_learned.unwrap_or(write);
        self.clauses.first_recent = ClauseRef(0);
        self.trail.forget_reasons();
        self.clauses.set_binaries(binaries);
        self.clauses.rebuild_watches();
    }
}
