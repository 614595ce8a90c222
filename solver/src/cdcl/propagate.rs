//! Unit propagation with two watched literals (Moskewicz et al. 2001), and the order in which the
//! propagators follow it.

use super::Cdcl;
use super::clauses::Watch;
use crate::assignment::{ClauseRef, Lit, Reason};
use crate::propagators::{Conflict, Retention};

/// How many watches one cache line holds. A tick stands for one cache line read.
const WATCHES_PER_TICK: u32 = 8;
/// Fewer binary clauses than a cache line holds, since each also reads a value.
const BINARIES_PER_TICK: u64 = 6;

impl Cdcl {
    /// Propagates until nothing more is assigned. The cheap propagators reach their fixpoint before
    /// each run of a costly one.
    #[inline(always)]
    pub(super) fn propagate(&mut self) -> Result<(), Conflict> {
        loop {
            self.propagate_cheaply()?;
            let (propagators, mut context) = self.propagators_in_context();
            propagators.propagate_costly(&mut context)?;
            if self.propagated == self.trail.lits.len() {
                return Ok(());
            }
        }
    }

    /// Propagates the clauses and the counting propagators to their fixpoint.
    pub(super) fn propagate_cheaply(&mut self) -> Result<(), Conflict> {
        loop {
            self.propagate_clauses()?;
            let (propagators, mut context) = self.propagators_in_context();
            propagators.propagate_counting(&mut context)?;
            if self.propagated == self.trail.lits.len() {
                return Ok(());
            }
        }
    }

    /// All binary clauses go before any longer one: they are cheaper, and make shorter reasons.
    fn propagate_clauses(&mut self) -> Result<(), Conflict> {
        let mut binaries_done = self.propagated;
        while self.propagated < self.trail.lits.len() {
            while let Some(&lit) = self.trail.lits.get(binaries_done) {
                binaries_done += 1;
                self.propagate_binaries(!lit)?;
            }
            let lit = self.trail.lits[self.propagated];
            self.propagated += 1;
            self.counts.propagations += 1;
            if let Some(clause) = self.visit_watches(!lit) {
                self.findings.conflict.clear();
                self.findings.conflict.extend_from_slice(self.clauses.arena.lits(clause));
                return Err(Conflict::InArena(clause));
            }
        }
        Ok(())
    }

    /// Makes true the other literal of each binary clause with a false literal.
    #[inline(always)]
    fn propagate_binaries(&mut self, falsified: Lit) -> Result<(), Conflict> {
        let implied = self.clauses.binaries.get(falsified.index());
        self.counts.ticks += implied.len() as u64 / BINARIES_PER_TICK;
        for &other in implied {
            if self.trail.is_open(other) {
                self.trail.assign(other, Reason::Binary(falsified));
            } else if self.trail.is_false(other) {
                self.findings.conflict.clear();
                self.findings.conflict.extend([falsified, other]);
                return Err(Conflict::Other(Retention::Discard));
            }
        }
        Ok(())
    }

    /// Visits the clauses that watch a false literal. Each gets a new watch, or implies its other
    /// watched literal, or is false. Returns the first false clause.
    #[inline(always)]
    fn visit_watches(&mut self, falsified: Lit) -> Option<ClauseRef> {
        let extent = self.clauses.watches.extents[falsified.index()];
        let watches = &mut self.clauses.watches.items[extent.start as usize..][..extent.len as usize];
        let mut ticks = 1 + u64::from(extent.len / WATCHES_PER_TICK);
        let mut false_clause = None;
        let mut read = 0;
        let mut write = 0;

        while let Some(&watch) = watches.get(read) {
            read += 1;
            let kept = &mut watches[write];
            *kept = watch;
            write += 1;
            if self.trail.is_true(watch.blocker) {
                continue;
            }
            ticks += 1;
            let mut clause = self.clauses.arena.get_mut(watch.clause);
            let other = falsified.partner_in(clause.lits[0], clause.lits[1]);
            let other_value = self.trail.value(other);
            if other_value > 0 {
                kept.blocker = other;
                continue;
            }
            if let Some(index) = clause.find_replacement(&self.trail) {
                let replacement = clause.lits[index];
                if self.trail.is_true(replacement) {
                    kept.blocker = replacement;
                    continue;
                }
                clause.lits[0] = other;
                clause.lits[1] = replacement;
                clause.lits[index] = falsified;
                let moved = Watch { blocker: other, clause: watch.clause };
                self.clauses.moved_watches.push((replacement, moved));
                write -= 1;
            } else if other_value == 0 {
                clause.lits[0] = other;
                clause.lits[1] = falsified;
                self.trail.assign(other, Reason::Clause(watch.clause));
            } else {
                false_clause = Some(watch.clause);
                watches.copy_within(read.., write);
                write += watches.len() - read;
                break;
            }
        }

        self.clauses.watches.extents[falsified.index()].len = write as u32;
        self.clauses.attach_moved_watches();
        self.counts.ticks += ticks;
        false_clause
    }
}
