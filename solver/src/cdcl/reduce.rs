//! Deletes the learned clauses that are least likely to help, and closes the gaps.

use super::clauses::{ClauseRef, HEADER};
use super::{Engine, Lit, Reason};

/// Clauses of at most this glue are kept for long, and of at most `TIER_GLUE` while they are used.
pub(super) const CORE_GLUE: u8 = 2;
pub(super) const TIER_GLUE: u8 = 6;
/// The conflicts between reductions are this times the root of their number.
const INTERVAL: u64 = 400;

/// For how many reductions a clause is safe after a use.
pub(super) fn credit_for(glue: u8) -> u8 {
    if glue <= CORE_GLUE { 30 } else { u8::from(glue <= TIER_GLUE) }
}

impl Engine {
    pub(super) fn reduce_is_due(&self) -> bool {
        self.counts.conflicts >= self.schedule.reduce.next
    }

    fn is_reason(&self, clause: ClauseRef) -> bool {
        let first = self.clauses.arena.lits(clause)[0];
        self.trail.is_true(first) && self.trail.of(first).reason == Reason::Clause(clause)
    }

    pub(super) fn reduce(&mut self) {
        let timer = &mut self.schedule.reduce;
        timer.times += 1;
        timer.next = self.counts.conflicts
            + (self.tuning.scaled(INTERVAL) as f64 * (timer.times as f64).sqrt()) as u64;
        let learned: Vec<ClauseRef> = self.clauses.arena.live_from(self.clauses.first_learned).collect();
        let mut candidates = Vec::new();
        for clause in learned {
            let meta = self.clauses.arena.meta(clause);
            if meta.credit > 0 {
                self.clauses.arena.update(clause, |meta| meta.credit -= 1);
            } else if meta.is_learned() && !self.is_reason(clause) {
                candidates.push((
                    meta.glue,
                    self.clauses.arena.lits(clause).len(),
                    std::cmp::Reverse(clause),
                ));
            }
        }
        candidates.sort_unstable();
        for &(_, _, std::cmp::Reverse(clause)) in &candidates[candidates.len() / 4..] {
            self.clauses.arena.update(clause, |meta| meta.is_deleted = true);
            self.counts.deleted += 1;
        }
        self.collect_learned();
    }

    /// Compacts the arena from the first learned clause on. The program's clauses are not touched,
    /// so the cost does not grow with them.
    fn collect_learned(&mut self) {
        let first = self.clauses.first_learned;
        let mut watched: Vec<Lit> = Vec::new();
        let (mut read, mut write) = (first, first.0 as usize);
        while read < self.clauses.arena.end() {
            let next = self.clauses.arena.after(read);
            watched.extend(&self.clauses.arena.lits(read)[..2]);
            if !self.clauses.arena.meta(read).is_deleted {
                if self.is_reason(read) {
                    let forced = self.clauses.arena.lits(read)[0];
                    self.trail.assignments[forced.var().index()].reason =
                        Reason::Clause(ClauseRef(write as u32));
                }
                self.clauses.arena.0.copy_within(read.0 as usize..next.0 as usize, write);
                write += (next.0 - read.0) as usize;
            }
            read = next;
        }
        self.clauses.arena.0.truncate(write);
        let watches = &mut self.clauses.watches;
        if watches.items.len() > 4 * (watches.extents.len() + write / 4) || first.0 as usize <= write / 2 {
            return self.clauses.rebuild_watches();
        }
        watched.sort_unstable();
        watched.dedup();
        watched.into_iter().for_each(|lit| watches.retain(lit.index(), |watch| watch.clause < first));
        self.clauses.unattached = first;
        self.clauses.attach_waiting();
    }

    /// At level 0, after propagation: drops satisfied clauses and false literals everywhere.
    pub fn remove_fixed_literals(&mut self) {
        debug_assert!(self.trail.level() == 0 && self.propagated == self.trail.lits.len());
        let is_open = |binary: &[Lit; 2]| binary.iter().all(|&lit| self.trail.is_open(lit));
        let mut binaries: Vec<[Lit; 2]> = self.clauses.all_binaries().filter(is_open).collect();
        let arena = &mut self.clauses.arena;
        let (mut read, mut write) = (ClauseRef(0), 0);
        let mut first_learned = None;
        let mut open = Vec::new();
        while read < arena.end() {
            let (next, meta) = (arena.after(read), arena.meta(read));
            open.clear();
            open.extend(arena.lits(read).iter().filter(|&&lit| !self.trail.is_false(lit)));
            read = next;
            if meta.is_deleted || open.iter().any(|&lit| self.trail.is_true(lit)) {
                continue;
            }
            if let [one, other] = *open {
                binaries.push([one, other]);
                continue;
            }
            arena.0[write] = Lit(open.len() as u32);
            arena.update(ClauseRef(write as u32), |moved| {
                *moved = super::clauses::Meta { searched: 0, ..meta }
            });
            arena.0[write + HEADER..][..open.len()].copy_from_slice(&open);
            first_learned = first_learned.or(meta.is_learned().then_some(ClauseRef(write as u32)));
            write += HEADER + open.len();
        }
        arena.0.truncate(write);
        self.clauses.first_learned = first_learned.unwrap_or(arena.end());
        self.trail
            .lits
            .iter()
            .for_each(|lit| self.trail.assignments[lit.var().index()].reason = Reason::None);
        self.clauses.set_binaries(binaries);
        self.clauses.rebuild_watches();
    }
}
