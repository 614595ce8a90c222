//! Vivification of learned clauses (Piette, Hamadi and Sais 2008; Luo et al. 2017).
//!
//! It makes a clause's literals false one by one, and propagates. If that leads to a conflict, or makes
//! a later literal true, the decisions involved form a shorter clause.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::Cdcl;
use super::arena::Meta;
use super::reduce::{CORE_GLUE, TIER2_GLUE};
use crate::assignment::{ClauseRef, Lit, Reason};

/// The work that probing and vivification together may take, in percent of the search's.
const EFFORT: u64 = 10;
/// The conflicts between rounds are this times the square root of the rounds so far.
const INTERVAL: u64 = 2000;

/// A clause to vivify.
struct Candidate {
    /// Its literals, in the order in which they are made false.
    lits: Vec<Lit>,
    clause: ClauseRef,
}

/// How the attempt to make all literals of a clause false has ended.
enum Ending {
    AllFalse,
    Conflict,
    /// This literal has become true.
    Implied(Lit),
}

impl Cdcl {
    pub(super) fn vivify_is_due(&self) -> bool {
        !self.has_flipped() && self.counts.conflicts >= self.schedule.vivify.next
    }

    /// Runs one round of probing and vivification. It leaves the phases as they are.
    pub(super) fn vivify(&mut self) {
        self.backtrack(0);
        let search_ticks = self.counts.ticks - self.schedule.vivify.last_ticks;
        let tick_limit = self.counts.ticks + search_ticks * EFFORT / 100;
        let phases = self.decider.phases.clone();
        self.probe(search_ticks);
        for candidate in self.vivify_candidates() {
            if self.counts.ticks > tick_limit || self.is_inconsistent || self.interrupt.is_raised() {
                break;
            }
            self.vivify_clause(&candidate);
        }
        self.backtrack(0);
        self.decider.phases = phases;
        let timer = &mut self.schedule.vivify;
        timer.last_ticks = self.counts.ticks;
        timer.advance_by_root(self.counts.conflicts, self.tuning.interval(INTERVAL));
    }

    /// The learned clauses of low glue that have not been vivified. Frequent literals come first in each,
    /// and the clauses are sorted, so that one can reuse the decisions of the one before.
    fn vivify_candidates(&self) -> Vec<Candidate> {
        let arena = &self.clauses.arena;
        let mut candidates = Vec::new();
        let mut occurrences: HashMap<Lit, u32> = HashMap::new();
        for clause in arena.live_from(self.clauses.first_learned) {
            let meta = arena.meta(clause);
            if !meta.is_learned() || meta.glue > TIER2_GLUE || meta.is_vivified {
                continue;
            }
            for &lit in arena.lits(clause) {
                *occurrences.entry(lit).or_default() += 1;
            }
            candidates.push(Candidate { lits: arena.lits(clause).to_vec(), clause });
        }
        let key = |lit: &Lit| (Reverse(occurrences[lit]), *lit);
        for candidate in &mut candidates {
            candidate.lits.sort_by_cached_key(key);
        }
        candidates.sort_by_cached_key(|Candidate { lits, .. }| [key(&lits[0]), key(&lits[1]), key(&lits[2])]);
        candidates
    }

    /// Shortens a clause, or deletes it if the other constraints imply it.
    fn vivify_clause(&mut self, candidate: &Candidate) {
        let Candidate { ref lits, clause } = *candidate;
        let meta = Meta { is_vivified: true, ..self.clauses.arena.meta(clause) };
        self.clauses.arena.set_meta(clause, meta);
        if lits.iter().any(|&lit| self.trail.is_fixed(lit)) {
            return;
        }

        let (ending, reusable_level) = self.falsify(lits);
        let decisions = match ending {
            Ending::AllFalse => self.decisions_behind(lits),
            Ending::Conflict => self.decisions_behind(&self.findings.conflict.clone()),
            Ending::Implied(lit) => self.decisions_behind(&[!lit]),
        };
        let mut shorter: Vec<Lit> = decisions.into_iter().map(|decision| !decision).collect();
        let mut is_redundant = false;
        if let Ending::Implied(lit) = ending {
            shorter.push(lit);
            is_redundant = self.trail.reason_of(lit) != Reason::Clause(clause);
        }

        let is_shortened = shorter.len() < lits.len();
        let is_dispensable = is_redundant && meta.glue > CORE_GLUE;
        if shorter.len() == lits.len() && !is_dispensable {
            self.backtrack(reusable_level);
            return;
        }
        self.backtrack(0);
        self.clauses.detach(clause);
        if is_shortened {
            self.counts.vivified += 1;
            let glue = meta.glue.min(shorter.len().clamp(1, u8::MAX.into()) as u8);
            self.add_clause_with(&shorter, Meta { search_start: 0, glue, ..meta });
            self.integrate_constraints();
        }
    }

    /// Makes the literals false in turn, reusing the decisions that are on the trail.
    /// Also returns the highest level that is free of conflict, and that the next clause may reuse.
    fn falsify(&mut self, lits: &[Lit]) -> (Ending, u32) {
        let mut level = 0;
        for &lit in lits {
            if level < self.trail.level() && self.trail.decision(level + 1) == !lit {
                level += 1;
                continue;
            }
            if self.trail.is_false(lit) && self.trail.level_of(lit) <= level {
                continue;
            }
            self.backtrack(level);
            if self.trail.is_true(lit) {
                return (Ending::Implied(lit), level);
            }
            self.trail.decide(!lit);
            if self.propagate_cheaply().is_err() {
                return (Ending::Conflict, level);
            }
            level += 1;
        }
        (Ending::AllFalse, level)
    }
}
