//! Conflict analysis: learns the first-UIP clause of a conflict (Marques-Silva and Sakallah 1999),
//! and backjumps to the level at which it is unit.

use std::cmp::Reverse;

use super::Cdcl;
use super::arena::Meta;
use super::modes::Mode;
use super::reduce::{CORE_GLUE, TIER2_GLUE, credit_after_use};
use crate::assignment::{ClauseRef, Lit, Reason, Var};
use crate::propagators::{Conflict, Retention};

/// What the analysis knows about a variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Mark {
    #[default]
    None,
    /// It is in the learned clause, or was resolved away at the conflict's level.
    Seen,
    /// Its false literal follows from the clause's literals.
    Removable,
    /// Minimisation has found that it does not.
    Poison,
}

/// The literals that the learned clause has at one level.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LevelSummary {
    pub count: u32,
    /// The trail position of the earliest.
    pub earliest: u32,
}

/// The buffers of conflict analysis. Between conflicts, no variable and no level is marked.
#[derive(Clone, Debug, Default)]
pub(super) struct Analysis {
    /// The clause being learned. Its first literal is the negated UIP.
    pub clause: Vec<Lit>,
    /// A stack of the reasons that are being read.
    pub reasons: Vec<Lit>,
    /// By variable.
    pub marks: Vec<Mark>,
    /// The variables marked as seen.
    seen: Vec<Var>,
    /// The variables marked as removable or poison.
    pub minimized: Vec<Var>,
    /// By level.
    pub summaries: Vec<LevelSummary>,
    /// The levels of the clause, except the conflict's.
    levels: Vec<u32>,
    /// By level, the last glue computation that met it.
    level_stamps: Vec<u64>,
    stamp: u64,
    /// The variables of the block that is being shrunk.
    pub block: Vec<Var>,
    /// By variable.
    pub is_in_block: Vec<bool>,
}

impl Analysis {
    pub fn grow_to(&mut self, var_count: usize) {
        self.marks.resize(var_count, Mark::None);
        self.is_in_block.resize(var_count, false);
    }

    fn reserve_level(&mut self, level: u32) {
        let len = level as usize + 1;
        if self.summaries.len() < len {
            self.summaries.resize(len, LevelSummary::default());
            self.level_stamps.resize(len, 0);
        }
    }

    #[inline(always)]
    fn is_marked(&self, lit: Lit) -> bool {
        self.marks[lit.var().index()] != Mark::None
    }

    #[inline(always)]
    fn mark_seen(&mut self, lit: Lit) {
        self.marks[lit.var().index()] = Mark::Seen;
        self.seen.push(lit.var());
    }

    /// Adds to the clause a literal from below the conflict's level.
    #[inline(always)]
    fn add_to_clause(&mut self, lit: Lit, level: u32, position: u32) {
        self.clause.push(lit);
        let summary = &mut self.summaries[level as usize];
        if summary.count == 0 {
            self.levels.push(level);
            summary.earliest = u32::MAX;
        }
        summary.count += 1;
        summary.earliest = summary.earliest.min(position);
    }

    /// The work of the present analysis.
    fn ticks(&self) -> u64 {
        (20 + 2 * self.minimized.len() + 3 * self.seen.len()) as u64
    }

    fn clear_minimized(&mut self) {
        for var in self.minimized.drain(..) {
            self.marks[var.index()] = Mark::None;
        }
    }

    fn clear(&mut self) {
        for var in self.seen.drain(..) {
            self.marks[var.index()] = Mark::None;
        }
        for level in self.levels.drain(..) {
            self.summaries[level as usize] = LevelSummary::default();
        }
    }
}

impl Cdcl {
    /// Appends to `analysis.reasons` the false literals that forced a true one.
    #[inline]
    pub(super) fn push_reason(&mut self, lit: Lit) {
        let out = &mut self.analysis.reasons;
        match self.trail.reason_of(lit) {
            Reason::None => {}
            Reason::Binary(other) => out.push(other),
            Reason::Clause(clause) => out.extend_from_slice(&self.clauses.arena.lits(clause)[1..]),
            Reason::Stored(start) => out.extend_from_slice(self.trail.stored_reason(start)),
            Reason::Lazy { propagator, constraint } => {
                self.propagators.explain(propagator, lit, constraint, &self.trail, out);
            }
        }
    }

    /// Learns from a conflict at the current level, which is above the backtrack level, and backjumps.
    pub(super) fn learn(&mut self, conflict: Conflict) {
        let level = self.trail.level();
        self.analysis.reserve_level(level);
        match conflict {
            Conflict::InArena(clause) => self.note_use(clause),
            Conflict::Other(Retention::Learn) => self.learn_nogood(self.findings.conflict.clone()),
            Conflict::Other(Retention::Discard) => {}
        }
        self.analysis.reasons.clone_from(&self.findings.conflict);
        if self.profiler.is_some() {
            self.profile_reason(
                None,
                if let Conflict::InArena(clause) = conflict { Some(clause) } else { None },
            );
        }
        self.resolve_to_first_uip(level);
        if let Some(profiler) = &mut self.profiler {
            profiler.end_conflict();
        }
        self.minimize();
        self.shrink();
        self.counts.ticks += self.analysis.ticks();
        self.analysis.clear_minimized();
        self.bump_variables();
        let glue = self.analysis.levels.len() as u32 + 1;
        self.analysis.clear();
        self.schedule.note_conflict(glue, self.decider.mode);
        if !self.is_tentative {
            let depth = level - self.root_level();
            self.counts.plain_lemmas += 1;
            self.counts.plain_levels += u64::from(depth);
            self.counts.plain_glues += u64::from(glue.min(depth));
        }

        let mut clause = std::mem::take(&mut self.analysis.clause);
        if let Some(highest) = (1..clause.len()).max_by_key(|&index| self.trail.level_of(clause[index])) {
            clause.swap(1, highest);
        }
        self.counts.note_lemma(clause.len(), level - self.assertion_level(&clause));
        let meta = Meta {
            glue: glue.min(u8::MAX.into()) as u8,
            credit: u8::from(glue <= TIER2_GLUE.into()),
            is_tentative: self.is_tentative,
            ..Meta::default()
        };
        if self.neighborhood.floor == 0 {
            self.export(&clause, glue);
            self.assert_clause(&clause, meta);
        } else {
            self.assert_in_neighborhood(&mut clause, meta);
        }
        self.analysis.clause = clause;
    }

    /// Resolves the conflict, which is in `analysis.reasons`, with the reasons of its latest literals, until one
    /// literal of `level` is left.
    fn resolve_to_first_uip(&mut self, level: u32) {
        self.analysis.clause.clear();
        // The place of the negated UIP.
        self.analysis.clause.push(Lit::TRUE);
        let mut unresolved = 0;
        let mut position = self.trail.lits.len();
        loop {
            unresolved += self.absorb_reasons(level);
            position -= 1;
            while !self.analysis.is_marked(self.trail.lits[position]) {
                position -= 1;
            }
            let lit = self.trail.lits[position];
            unresolved -= 1;
            if unresolved == 0 {
                self.analysis.clause[0] = !lit;
                return;
            }
            let reason = self.trail.reason_of(lit);
            match reason {
                Reason::Clause(clause) => self.note_use(clause),
                Reason::Stored(start) => {
                    self.learn_nogood([self.trail.stored_reason(start), &[lit]].concat())
                }
                Reason::None | Reason::Binary(_) | Reason::Lazy { .. } => {}
            }
            self.push_reason(lit);
            if self.profiler.is_some() {
                self.profile_reason(
                    Some(lit),
                    if let Reason::Clause(clause) = reason { Some(clause) } else { None },
                );
            }
        }
    }

    /// Empties `analysis.reasons` and marks its new literals. Those below `level` join the clause.
    /// Returns how many are at `level`.
    #[inline(always)]
    fn absorb_reasons(&mut self, level: u32) -> u32 {
        let mut reasons = std::mem::take(&mut self.analysis.reasons);
        let mut at_level = 0;
        for &lit in &reasons {
            let assignment = self.trail.assignment(lit);
            if assignment.level <= self.neighborhood.floor || self.analysis.is_marked(lit) {
                continue;
            }
            self.analysis.mark_seen(lit);
            if assignment.level == level {
                at_level += 1;
            } else {
                self.analysis.add_to_clause(lit, assignment.level, assignment.position);
            }
        }
        reasons.clear();
        self.analysis.reasons = reasons;
        at_level
    }

    /// Learns a propagator's clause that takes part in the conflict, if it has two literals at the
    /// current level. The coming backjump frees both, so they can be watched.
    fn learn_nogood(&mut self, mut lits: Vec<Lit>) {
        lits.retain(|&lit| self.trail.level_of(lit) > 0);
        lits.sort_unstable_by_key(|&lit| Reverse(self.trail.position_of(lit)));
        lits.dedup();
        let level_of = |lit: Lit| self.trail.level_of(lit);
        if lits.len() < 2 || level_of(lits[1]) < self.trail.level() {
            return;
        }
        let glue = if self.protects_loop_nogoods {
            CORE_GLUE
        } else {
            let levels = lits.chunk_by(|&one, &next| level_of(one) == level_of(next)).count();
            levels.clamp(usize::from(CORE_GLUE) + 1, u8::MAX.into()) as u8
        };
        // Vivification does not propagate unfounded sets, so it has little to gain here.
        let meta = Meta {
            glue,
            credit: credit_after_use(glue),
            is_tentative: self.is_tentative,
            is_vivified: true,
            ..Meta::default()
        };
        self.clauses.attach(&lits, meta);
    }

    /// Protects a learned clause from the next reductions, and lowers its glue if it now has fewer levels.
    fn note_use(&mut self, clause: ClauseRef) {
        let mut meta = self.clauses.arena.meta(clause);
        if !meta.is_learned() {
            return;
        }
        if meta.glue > CORE_GLUE {
            meta.glue = self.count_levels(clause, meta.glue);
        }
        meta.credit = credit_after_use(meta.glue);
        self.clauses.arena.set_meta(clause, meta);
    }

    /// The number of distinct levels in a clause, or `limit` if that is less.
    fn count_levels(&mut self, clause: ClauseRef, limit: u8) -> u8 {
        self.analysis.stamp += 1;
        let stamp = self.analysis.stamp;
        let mut count = 0;
        for &lit in self.clauses.arena.lits(clause) {
            let level_stamp = &mut self.analysis.level_stamps[self.trail.level_of(lit) as usize];
            if *level_stamp != stamp {
                *level_stamp = stamp;
                count += 1;
                if count == limit {
                    break;
                }
            }
        }
        count
    }

    /// Credits the variables seen in the analysis. Learning rates also count those in the reasons of the clause's
    /// literals (reason-side bumping; Liang et al. 2016).
    fn bump_variables(&mut self) {
        if self.decider.mode != Mode::LearningRate {
            return self.decider.bump_all(&self.analysis.seen);
        }
        for index in 0..self.analysis.clause.len() {
            self.push_reason(!self.analysis.clause[index]);
            let analysis = &mut self.analysis;
            for &lit in &analysis.reasons {
                let mark = &mut analysis.marks[lit.var().index()];
                if *mark == Mark::None && self.trail.level_of(lit) > self.neighborhood.floor {
                    *mark = Mark::Seen;
                    analysis.seen.push(lit.var());
                }
            }
            self.counts.ticks += 1 + analysis.reasons.len() as u64 / 4;
            analysis.reasons.clear();
        }
        self.decider.note_participation(&self.analysis.seen, &self.trail.lits);
    }

    /// The decisions that have made these literals false.
    pub(super) fn decisions_behind(&mut self, false_lits: &[Lit]) -> Vec<Lit> {
        let mut decisions = Vec::new();
        self.analysis.reasons.clear();
        self.analysis.reasons.extend_from_slice(false_lits);
        while let Some(lit) = self.analysis.reasons.pop() {
            if self.trail.level_of(lit) == 0 || self.analysis.is_marked(lit) {
                continue;
            }
            self.analysis.mark_seen(lit);
            if self.trail.reason_of(lit) == Reason::None {
                decisions.push(!lit);
            } else {
                self.push_reason(!lit);
            }
        }
        self.analysis.clear();
        decisions
    }
}
