//! Unit propagation, and the order in which the other propagators follow it.

use super::clauses::{ClauseRef, Watch};
use super::{Engine, Lit, Reason};

/// The failed constraint's literals are in `Engine::conflict`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Conflict {
    /// A clause in the arena.
    Clause(ClauseRef),
    /// Any other constraint that is cheap to find again.
    Constraint,
    /// A loop nogood, which took work to find and is stored nowhere.
    Loop,
}

impl Engine {
    /// Propagates everything: cheap constraints to their fixpoint before each costly step.
    pub(super) fn propagate(&mut self) -> Result<(), Conflict> {
        loop {
            self.propagate_constraints()?;
            if !self.acyclicity.check(&self.trail, &mut self.conflict) {
                return Err(Conflict::Constraint);
            }
            match self.unfounded.propagate(&mut self.trail, &mut self.conflict) {
                Some(false) => return Ok(()),
                Some(true) => self.counts.loops += 1,
                None => return Err(Conflict::Loop),
            }
        }
    }

    /// Propagates clauses and linear constraints.
    pub(super) fn propagate_constraints(&mut self) -> Result<(), Conflict> {
        loop {
            self.propagate_clauses()?;
            if !self.linears.propagate(&mut self.trail, &mut self.conflict)
                || self.propagated == self.trail.lits.len()
                    && !self.ladders.propagate(&mut self.trail, &mut self.conflict)
            {
                return Err(Conflict::Constraint);
            }
            if self.propagated == self.trail.lits.len() {
                return Ok(());
            }
        }
    }

    /// All binary clauses go before any longer one: they are cheaper and make shorter reasons.
    fn propagate_clauses(&mut self) -> Result<(), Conflict> {
        let mut implied = self.propagated;
        while self.propagated < self.trail.lits.len() {
            while let Some(&lit) = self.trail.lits.get(implied) {
                implied += 1;

                for &other in self.clauses.binaries.get((!lit).index()) {
                    let value = self.trail.value(other);
                    if value == 0 {
                        self.trail.assign(other, Reason::Binary(!lit));
                    } else if value < 0 {
                        self.conflict.clear();
                        self.conflict.extend([!lit, other]);
                        return Err(Conflict::Constraint);
                    }
                }
            }
            self.propagated += 1;
            self.counts.propagations += 1;
            if let Some(clause) = self.visit_watches(!self.trail.lits[self.propagated - 1]) {
                self.conflict.clear();
                self.conflict.extend_from_slice(self.clauses.arena.lits(clause));
                return Err(Conflict::Clause(clause));
            }
        }
        Ok(())
    }

    /// Finds new watches for the clauses that watch a false literal. Returns a false clause.
    #[inline(always)]
    fn visit_watches(&mut self, falsified: Lit) -> Option<ClauseRef> {
        let extent = self.clauses.watches.extents[falsified.index()];
        let (mut failed, mut ticks) = (None, 1 + u64::from(extent.len / 8));
        let watches = &mut self.clauses.watches.items[extent.start as usize..][..extent.len as usize];
        let (mut read, mut write) = (0, 0);

        while let Some(&watch) = watches.get(read) {
            read += 1;
            let kept = &mut watches[write];
            *kept = watch;
            write += 1;
            if self.trail.value(watch.blocker) > 0 {
                continue;
            }
            ticks += 1;
            let (header, lits) = self.clauses.arena.parts(watch.clause);
            let other = Lit(lits[0].0 ^ lits[1].0 ^ falsified.0);
            let other_value = self.trail.value(other);
            if other_value > 0 {
                kept.blocker = other;
                continue;
            }
            let middle = 2 + (header.0 & 0xFFFF) as usize;
            let is_usable = |place: &usize| self.trail.value(lits[*place]) >= 0;
            if let Some(place) = (middle..lits.len()).find(is_usable).or_else(|| (2..middle).find(is_usable))
            {
                header.0 = header.0 & !0xFFFF | (place as u32 - 2).min(0xFFFF);
                let replacement = lits[place];
                if self.trail.value(replacement) > 0 {
                    kept.blocker = replacement;
                    continue;
                }
                (lits[0], lits[1], lits[place]) = (other, replacement, falsified);
                self.moved_watches.push((replacement, Watch { blocker: other, clause: watch.clause }));
                write -= 1;
            } else if other_value == 0 {
                (lits[0], lits[1]) = (other, falsified);
                self.trail.assign(other, Reason::Clause(watch.clause));
            } else {
                failed = Some(watch.clause);
                watches.copy_within(read.., write);
                write += watches.len() - read;
                break;
            }
        }
        self.clauses.watches.extents[falsified.index()].len = write as u32;
        self.moved_watches.drain(..).for_each(|(lit, watch)| self.clauses.watches.push(lit.index(), watch));
        self.counts.ticks += ticks;
        failed
    }
}
