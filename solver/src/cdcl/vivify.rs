//! Shortens valuable learned clauses by assuming their literals false, one by one.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::clauses::{ClauseRef, Meta};
use super::reduce::TIER_GLUE;
use super::{Engine, Lit, Reason};

/// The share of the search's work, in percent, that probing and vivification together may add.
const EFFORT: u64 = 15;

impl Engine {
    pub(super) fn vivify_is_due(&self) -> bool {
        self.floor == 0 && self.counts.conflicts >= self.schedule.vivify.next
    }

    pub(super) fn vivify(&mut self) {
        self.backtrack(0);
        let search_ticks = self.counts.ticks - self.schedule.vivify.ticks;
        let limit = self.counts.ticks + search_ticks * EFFORT / 100;
        let phases = self.decider.phases.clone();
        self.probe(search_ticks);
        for (lits, clause) in self.vivify_candidates() {
            if self.counts.ticks > limit || self.is_inconsistent || self.interrupt.is_raised() {
                break;
            }
            self.vivify_clause(clause, &lits);
        }
        self.backtrack(0);
        self.decider.phases = phases;
        let timer = &mut self.schedule.vivify;
        (timer.times, timer.ticks) = (timer.times + 1, self.counts.ticks);
        timer.next =
            self.counts.conflicts + (self.tuning.scaled(2000) as f64 * (timer.times as f64).sqrt()) as u64;
    }

    /// With frequent literals first, and sorted, so that neighbours share their decisions.
    fn vivify_candidates(&self) -> Vec<(Vec<Lit>, ClauseRef)> {
        let arena = &self.clauses.arena;
        let is_wanted = |meta: Meta| meta.is_learned() && meta.glue <= TIER_GLUE && !meta.is_vivified;
        let wanted =
            arena.live_from(self.clauses.first_learned).filter(|&clause| is_wanted(arena.meta(clause)));
        let mut candidates: Vec<_> = wanted.map(|clause| (arena.lits(clause).to_vec(), clause)).collect();
        let mut counts: HashMap<Lit, u32> = HashMap::new();
        candidates.iter().flat_map(|(lits, _)| lits).for_each(|&lit| *counts.entry(lit).or_default() += 1);
        let key = |lit: &Lit| (Reverse(counts[lit]), *lit);
        candidates.iter_mut().for_each(|(lits, _)| lits.sort_by_cached_key(key));
        candidates.sort_by_cached_key(|(lits, _)| [key(&lits[0]), key(&lits[1]), key(&lits[2])]);
        candidates
    }

    fn vivify_clause(&mut self, clause: ClauseRef, lits: &[Lit]) {
        self.clauses.arena.update(clause, |meta| meta.is_vivified = true);
        if lits.iter().any(|&lit| self.trail.is_fixed(lit)) {
            return;
        }
        let (mut level, mut shorter) = (0, Vec::new());
        let mut evidence = lits.to_vec();
        let mut implied = None;
        for &lit in lits {
            if level < self.trail.level() && self.trail.decision(level + 1) == !lit {
                level += 1;
                continue;
            }
            if self.trail.is_false(lit) && self.trail.of(lit).level <= level {
                continue;
            }
            self.backtrack(level);
            if self.trail.is_true(lit) {
                (evidence, implied) = (vec![!lit], Some(lit));
                break;
            }
            self.decide_on(!lit);
            level += 1;
            if self.propagate_constraints().is_err() {
                evidence.clone_from(&self.conflict);
                level -= 1;
                break;
            }
        }
        self.decisions_behind(&evidence, &mut shorter);
        let is_redundant = implied.is_some_and(|lit| self.trail.of(lit).reason != Reason::Clause(clause));
        shorter.iter_mut().for_each(|decision| *decision = !*decision);
        shorter.extend(implied);
        let meta = self.clauses.arena.meta(clause);
        if shorter.len() == lits.len() && !(is_redundant && meta.glue > super::reduce::CORE_GLUE) {
            return self.backtrack(level);
        }
        self.backtrack(0);
        self.clauses.detach(clause);
        if shorter.len() < lits.len() {
            self.counts.vivified += 1;
            self.add_clause_with(
                &shorter,
                Meta { searched: 0, glue: meta.glue.min(shorter.len().clamp(1, 255) as u8), ..meta },
            );
            self.settle();
        }
    }
}
