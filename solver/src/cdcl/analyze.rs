//! Learns the first-UIP clause of a conflict, minimises it, and jumps back.

use super::clauses::{ClauseRef, Meta};
use super::propagate::Conflict;
use super::reduce::{CORE_GLUE, TIER_GLUE, credit_for};
use super::{Engine, Lit, Reason, Var};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    None,
    /// In the clause, or resolved away at the conflict's level.
    Seen,
    /// Implied by the clause's other literals.
    Removable,
    Needed,
}

/// What the clause being learned has at one level.
#[derive(Clone, Copy, Debug, Default)]
struct LevelUse {
    literals: u32,
    earliest: u32,
}

const MINIMIZE_DEPTH: u32 = 200;

#[derive(Clone, Debug, Default)]
pub(super) struct Analysis {
    marks: Vec<Mark>,
    /// The variables to bump; they and `probed` are the marked ones.
    seen: Vec<Var>,
    probed: Vec<Var>,
    pub clause: Vec<Lit>,
    /// By variable: scratch for shrinking, all false between uses.
    pub is_in_block: Vec<bool>,
    pub block: Vec<Var>,
    /// Reasons being read, innermost last.
    pub reasons: Vec<Lit>,
    by_level: Vec<LevelUse>,
    levels: Vec<u32>,
    level_stamps: Vec<u64>,
    stamp: u64,
}

impl Analysis {
    pub fn grow_to(&mut self, vars: usize) {
        self.marks.resize(vars, Mark::None);
        self.is_in_block.resize(vars, false);
    }

    fn clear_marks(&mut self) {
        self.seen.drain(..).chain(self.probed.drain(..)).for_each(|var| self.marks[var.index()] = Mark::None);
    }
}

impl Engine {
    /// Appends to `analysis.reasons` the false literals that forced a true one.
    #[inline]
    pub(super) fn push_reason(&mut self, lit: Lit) {
        let out = &mut self.analysis.reasons;
        match self.trail.of(lit).reason {
            Reason::None => {}
            Reason::Binary(other) => out.push(other),
            Reason::Clause(clause) => out.extend_from_slice(&self.clauses.arena.lits(clause)[1..]),
            Reason::Linear { constraint } => self.linears.explain(constraint, lit, &self.trail, out),
            Reason::Ladder(ladder) => self.ladders.explain(ladder, lit, &self.trail, out),
            Reason::Stored(place) => out.extend_from_slice(self.trail.stored(place)),
        }
    }

    /// Resolves a conflict at the present level, which is above the floor.
    pub(super) fn learn(&mut self, conflict: Conflict) {
        let level = self.trail.level();
        if self.analysis.by_level.len() <= level as usize {
            self.analysis.by_level.resize(level as usize + 1, LevelUse::default());
            self.analysis.level_stamps.resize(level as usize + 1, 0);
        }
        match conflict {
            Conflict::Clause(clause) => self.note_use(clause),
            Conflict::Loop => self.keep_nogood(self.conflict.clone()),
            Conflict::Constraint => {}
        }
        self.resolve_to_first_uip(level);
        self.minimize();
        self.shrink();
        let glue = self.analysis.levels.len() as u32 + 1;
        self.bump_variables();
        self.analysis.clear_marks();
        self.analysis
            .levels
            .drain(..)
            .for_each(|level| self.analysis.by_level[level as usize] = LevelUse::default());
        self.schedule.note_conflict(glue);

        let mut clause = std::mem::take(&mut self.analysis.clause);
        if let Some(highest) = (1..clause.len()).max_by_key(|&place| self.trail.of(clause[place]).level) {
            clause.swap(1, highest);
        }
        let target = clause.get(1).map_or(0, |&lit| self.trail.of(lit).level).max(self.floor);
        self.counts.note_lemma(clause.len(), level - target);
        self.export(&clause, glue);
        self.backtrack(target);
        let reason = match *clause {
            [_] => Reason::None,
            [asserted, other] => {
                self.clauses.attach_binary([asserted, other]);
                Reason::Binary(other)
            }
            _ => Reason::Clause(self.clauses.attach(
                &clause,
                Meta {
                    glue: glue.min(255) as u8,
                    credit: u8::from(glue <= TIER_GLUE.into()),
                    ..Meta::default()
                },
            )),
        };
        self.trail.assign(clause[0], reason);
        self.analysis.clause = clause;
    }

    fn resolve_to_first_uip(&mut self, level: u32) {
        self.analysis.clause.clear();
        self.analysis.clause.push(Lit::TRUE);
        self.analysis.reasons.clone_from(&self.conflict);
        let (mut open, mut position) = (0, self.trail.lits.len());
        loop {
            let analysis = &mut self.analysis;
            for lit in analysis.reasons.drain(..) {
                let assignment = self.trail.of(lit);
                if assignment.level == 0 || analysis.marks[lit.var().index()] != Mark::None {
                    continue;
                }
                analysis.marks[lit.var().index()] = Mark::Seen;
                analysis.seen.push(lit.var());
                if assignment.level == level {
                    open += 1;
                    continue;
                }
                analysis.clause.push(lit);
                let used = &mut analysis.by_level[assignment.level as usize];
                if used.literals == 0 {
                    analysis.levels.push(assignment.level);
                    used.earliest = u32::MAX;
                }
                *used = LevelUse {
                    literals: used.literals + 1,
                    earliest: used.earliest.min(assignment.position),
                };
            }
            position -= 1;
            while analysis.marks[self.trail.lits[position].var().index()] == Mark::None {
                position -= 1;
            }
            let lit = self.trail.lits[position];
            open -= 1;
            if open == 0 {
                analysis.clause[0] = !lit;
                return;
            }
            match self.trail.of(lit).reason {
                Reason::Clause(clause) => self.note_use(clause),
                Reason::Stored(place) => self.keep_nogood([self.trail.stored(place), &[lit]].concat()),
                _ => {}
            }
            self.push_reason(lit);
        }
    }

    /// Stores a clause that the coming backjump leaves with two open literals to watch.
    fn keep_nogood(&mut self, mut lits: Vec<Lit>) {
        lits.retain(|&lit| self.trail.of(lit).level > 0);
        lits.sort_unstable_by_key(|&lit| std::cmp::Reverse(self.trail.of(lit).position));
        lits.dedup();
        let level_of = |lit: &Lit| self.trail.of(*lit).level;
        if lits.get(1).is_none_or(|second| level_of(second) < self.trail.level()) {
            return;
        }
        let glue = lits.chunk_by(|one, other| level_of(one) == level_of(other)).count();
        // What a minimality check has found is too dear to be deleted soon.
        let glue = if self.head_cycles.is_empty() { glue.clamp(3, 255) as u8 } else { CORE_GLUE };
        match *lits {
            [one, other] => self.clauses.attach_binary([one, other]),
            _ => {
                _ = self.clauses.attach(
                    &lits,
                    Meta { glue, credit: credit_for(glue), is_vivified: true, ..Meta::default() },
                )
            }
        }
    }

    /// Protects a learned clause from the next reductions, and lowers its glue if it can.
    fn note_use(&mut self, clause: ClauseRef) {
        let meta = self.clauses.arena.meta(clause);
        if !meta.is_learned() {
            return;
        }
        let mut glue = meta.glue;
        if glue > CORE_GLUE {
            self.analysis.stamp += 1;
            let levels = self.clauses.arena.lits(clause).iter().map(|&lit| self.trail.of(lit).level as usize);
            let stamp = self.analysis.stamp;
            let distinct = levels
                .filter(|&level| std::mem::replace(&mut self.analysis.level_stamps[level], stamp) != stamp);
            glue = distinct.take(glue.into()).count() as u8;
        }
        self.clauses.arena.update(clause, |meta| (meta.glue, meta.credit) = (glue, credit_for(glue)));
    }

    fn minimize(&mut self) {
        let mut kept = 1;
        for place in 1..self.analysis.clause.len() {
            let lit = self.analysis.clause[place];
            let assignment = *self.trail.of(lit);
            let is_first_of_level =
                assignment.position == self.analysis.by_level[assignment.level as usize].earliest;
            if is_first_of_level || !self.has_removable_reason(!lit, 0) {
                self.analysis.clause[kept] = lit;
                kept += 1;
            }
        }
        self.analysis.clause.truncate(kept);
    }

    fn has_removable_reason(&mut self, lit: Lit, depth: u32) -> bool {
        match self.trail.of(lit).reason {
            Reason::None => false,
            Reason::Binary(other) => self.is_removable(other, depth),
            Reason::Clause(clause) => (1..self.clauses.arena.lits(clause).len())
                .all(|place| self.is_removable(self.clauses.arena.lits(clause)[place], depth)),
            Reason::Linear { .. } | Reason::Ladder(_) | Reason::Stored(_) => {
                let start = self.analysis.reasons.len();
                self.push_reason(lit);
                let removable = (start..self.analysis.reasons.len())
                    .all(|place| self.is_removable(self.analysis.reasons[place], depth));
                self.analysis.reasons.truncate(start);
                removable
            }
        }
    }

    /// Whether a false literal follows from the clause's.
    #[inline]
    pub(super) fn is_removable(&mut self, lit: Lit, depth: u32) -> bool {
        let assignment = *self.trail.of(lit);
        match self.analysis.marks[lit.var().index()] {
            Mark::Seen | Mark::Removable => return true,
            Mark::Needed => return false,
            Mark::None if assignment.level == 0 => return true,
            Mark::None => {}
        }
        let used = self.analysis.by_level[assignment.level as usize];
        if used.literals == 0 || assignment.position < used.earliest || depth == MINIMIZE_DEPTH {
            return false;
        }
        let removable = self.has_removable_reason(!lit, depth + 1);
        self.analysis.marks[lit.var().index()] = if removable { Mark::Removable } else { Mark::Needed };
        self.analysis.probed.push(lit.var());
        removable
    }

    /// The variables in the reasons of the clause's literals count too, up to as many again.
    fn bump_variables(&mut self) {
        self.analysis.probed.drain(..).for_each(|var| self.analysis.marks[var.index()] = Mark::None);
        let most = 2 * self.analysis.seen.len();
        for place in 0..self.analysis.clause.len() {
            if self.analysis.seen.len() > most {
                break;
            }
            self.push_reason(!self.analysis.clause[place]);
            for lit in self.analysis.reasons.drain(..) {
                if self.analysis.marks[lit.var().index()] == Mark::None && self.trail.of(lit).level > 0 {
                    self.analysis.marks[lit.var().index()] = Mark::Seen;
                    self.analysis.seen.push(lit.var());
                }
            }
        }
        self.decider.bump_all(&self.analysis.seen);
    }

    /// Replaces `out` by the decisions from which some false literals follow.
    pub(super) fn decisions_behind(&mut self, lits: &[Lit], out: &mut Vec<Lit>) {
        out.clear();
        self.analysis.reasons.clear();
        self.analysis.reasons.extend_from_slice(lits);
        while let Some(lit) = self.analysis.reasons.pop() {
            let assignment = *self.trail.of(lit);
            if assignment.level == 0 || self.analysis.marks[lit.var().index()] != Mark::None {
                continue;
            }
            self.analysis.marks[lit.var().index()] = Mark::Seen;
            self.analysis.seen.push(lit.var());
            if assignment.reason == Reason::None { out.push(!lit) } else { self.push_reason(!lit) }
        }
        self.analysis.clear_marks();
    }
}
