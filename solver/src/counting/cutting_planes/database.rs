//! The inequalities, propagated by counting (Chai and Kuehlmann 2005).

use std::cmp::Reverse;

use wellset_program::Weight;

use crate::assignment::{ClauseRef, Lit, Reason, Trail, Var, WeightedLit};

/// An index into the database. On the trail it stands in the place of a clause.
pub(super) type InequalityId = ClauseRef;

/// A learned inequality of at most this glue is never deleted.
const KEPT_GLUE: u32 = 2;

#[derive(Clone, Debug, Default)]
pub(super) struct Inequality {
    /// Heaviest first. Empty once it is deleted.
    pub terms: Vec<WeightedLit>,
    pub degree: Weight,
    /// 0 unless it is learned.
    glue: u32,
    /// The number of the last conflict in which it took part.
    pub last_use: u64,
}

#[derive(Clone, Copy, Debug)]
struct Counter {
    /// The weight of the terms that have not been counted as false, minus the degree.
    slack: Weight,
    heaviest: Weight,
}

#[derive(Clone, Copy, Debug)]
struct Occurrence {
    inequality: u32,
    weight: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Database {
    pub inequalities: Vec<Inequality>,
    /// By inequality.
    counters: Vec<Counter>,
    /// By literal.
    occurrences: Vec<Vec<Occurrence>>,
    /// The trail's literals before this position have been counted.
    counted: usize,
    pub ticks: u64,
}

impl Database {
    pub fn new(var_count: usize) -> Self {
        let occurrences = vec![Vec::new(); 2 * var_count];
        Self { inequalities: Vec::new(), counters: Vec::new(), occurrences, counted: 0, ticks: 0 }
    }

    pub fn mentions(&self, var: Var) -> bool {
        [true, false].iter().any(|&sign| !self.occurrences[var.lit(sign).index()].is_empty())
    }

    /// Adds an inequality, whose weights fit 32 bits. It has yet to be propagated.
    pub fn add(
        &mut self,
        mut terms: Vec<WeightedLit>,
        degree: Weight,
        glue: u32,
        trail: &Trail,
    ) -> InequalityId {
        let inequality = self.inequalities.len() as u32;
        terms.sort_by_key(|term| Reverse(term.weight));
        let mut slack = -degree;
        for term in &terms {
            self.occurrences[term.lit.index()].push(Occurrence { inequality, weight: term.weight as u32 });
            let is_counted =
                trail.is_false(term.lit) && (trail.position_of(term.lit) as usize) < self.counted;
            if !is_counted {
                slack += term.weight;
            }
        }
        self.ticks += 4 + 2 * terms.len() as u64;
        self.counters.push(Counter { slack, heaviest: terms.first().map_or(0, |term| term.weight) });
        self.inequalities.push(Inequality { terms, degree, glue, last_use: 0 });
        ClauseRef(inequality)
    }

    /// Assigns what one inequality implies. Returns false if it is violated.
    pub fn propagate_one(&mut self, id: InequalityId, trail: &mut Trail) -> bool {
        let slack = self.counters[id.0 as usize].slack;
        if slack < 0 {
            return false;
        }
        let mut read = 0;
        for term in self.inequalities[id.0 as usize].terms.iter().take_while(|term| term.weight > slack) {
            read += 1;
            if trail.is_open(term.lit) {
                trail.assign(term.lit, Reason::Clause(id));
            }
        }
        self.ticks += 1 + read / 8;
        true
    }

    /// Propagates to the fixpoint, or until an inequality is violated.
    pub fn propagate(&mut self, trail: &mut Trail) -> Option<InequalityId> {
        let mut violated = None;
        while violated.is_none() && self.counted < trail.lits.len() {
            let list = (!trail.lits[self.counted]).index();
            self.counted += 1;
            self.ticks += 1 + self.occurrences[list].len() as u64 / 2;
            for index in 0..self.occurrences[list].len() {
                let Occurrence { inequality, weight } = self.occurrences[list][index];
                let counter = &mut self.counters[inequality as usize];
                counter.slack -= Weight::from(weight);
                let may_imply = counter.slack < counter.heaviest && violated.is_none();
                if may_imply && !self.propagate_one(ClauseRef(inequality), trail) {
                    violated = Some(ClauseRef(inequality));
                }
            }
        }
        violated
    }

    /// Unassigns the latest literal, and returns it.
    pub fn undo_last(&mut self, trail: &mut Trail) -> Lit {
        let lit = trail.pop();
        if self.counted > trail.lits.len() {
            self.counted -= 1;
            for occurrence in &self.occurrences[(!lit).index()] {
                self.counters[occurrence.inequality as usize].slack += Weight::from(occurrence.weight);
            }
        }
        lit
    }

    /// At level 0, deletes the half of the learned inequalities that has been idle longest.
    pub fn reduce(&mut self) {
        let is_deletable = |inequality: &&mut Inequality| inequality.glue > KEPT_GLUE;
        let mut candidates: Vec<&mut Inequality> =
            self.inequalities.iter_mut().filter(is_deletable).collect();
        candidates.sort_by_key(|inequality| inequality.last_use);
        candidates.truncate(candidates.len() / 2);
        for inequality in candidates {
            *inequality = Inequality::default();
        }
        for occurrences in &mut self.occurrences {
            self.ticks += 1 + occurrences.len() as u64 / 2;
            occurrences
                .retain(|occurrence| !self.inequalities[occurrence.inequality as usize].terms.is_empty());
        }
    }
}
