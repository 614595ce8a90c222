//! Cardinality and weight constraints, by counting, with reasons made only when asked for.

use wellset_program::Weight;

use crate::cdcl::{Lit, Pool, Reason, Trail};

#[derive(Clone, Copy, Debug, Default)]
struct Term {
    lit: Lit,
    weight: Weight,
}

/// `sum of the weights of true terms >= bound`, where a guard is a term that is enough by itself.
#[derive(Clone, Debug)]
struct Constraint {
    /// By how much the terms not yet counted as false exceed the bound.
    slack: i128,
    /// The slack when no term is false.
    full_slack: i128,
    /// Where its terms lie, heaviest first; its stack of false terms lies at the same place.
    start: u32,
    len: u32,
    false_terms: u32,
    /// The terms before this one are assigned.
    scanned: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Watch {
    constraint: u32,
    term: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Linears {
    constraints: Vec<Constraint>,
    terms: Vec<Term>,
    /// For each constraint, its false terms in the order of the trail.
    stacks: Vec<u32>,
    /// By literal, the terms to count when it becomes false.
    watches: Pool<Watch>,
    /// By variable, the term as which it was forced.
    forced_as: Vec<u32>,
    /// The trail up to here has been counted.
    counted: usize,
}

impl Linears {
    pub fn len(&self) -> usize {
        self.constraints.len()
    }

    /// Adds a constraint with a bound of 0 over open literals.
    pub fn add(&mut self, guard: Lit, terms: &[(Lit, Weight)], trail: &Trail) -> u32 {
        let (constraint, start) = (self.constraints.len() as u32, self.terms.len());
        let total: Weight = terms.iter().map(|&(_, weight)| weight).sum();
        debug_assert!(!trail.is_false(guard) && terms.iter().all(|&(lit, _)| trail.is_open(lit)));
        // The bound never passes `total + 1`, where the terms cannot reach it.
        self.terms
            .extend(trail.is_open(guard).then_some(Term { lit: !guard, weight: total.saturating_add(1) }));
        self.terms.extend(terms.iter().map(|&(lit, weight)| Term { lit, weight }));
        self.terms[start..].sort_by_key(|term| std::cmp::Reverse(term.weight));
        self.stacks.resize(self.terms.len(), 0);
        self.watches.grow_to(2 * trail.vars());
        self.forced_as.resize(trail.vars(), 0);
        (start..self.terms.len()).for_each(|term| {
            self.watches.push(self.terms[term].lit.index(), Watch { constraint, term: term as u32 })
        });
        let slack = self.terms[start..].iter().map(|term| i128::from(term.weight)).sum();
        let len = (self.terms.len() - start) as u32;
        self.constraints.push(Constraint {
            slack,
            full_slack: slack,
            start: start as u32,
            len,
            false_terms: 0,
            scanned: 0,
        });
        constraint
    }

    /// Raises a bound at level 0, and returns whether the constraint can still hold.
    pub fn tighten(&mut self, number: u32, amount: Weight, trail: &mut Trail) -> bool {
        let constraint = &mut self.constraints[number as usize];
        constraint.slack -= i128::from(amount);
        constraint.full_slack -= i128::from(amount);
        let can_hold = constraint.slack >= 0;
        if can_hold {
            self.force(number, trail);
        }
        can_hold
    }

    #[inline]
    fn watches_of(&self, lit: Lit) -> std::ops::Range<usize> {
        self.watches
            .extents
            .get(lit.index())
            .map_or(0..0, |extent| extent.start as usize..(extent.start + extent.len) as usize)
    }

    /// Counts new false terms until something is forced. Returns false at a conflict.
    #[inline]
    pub fn propagate(&mut self, trail: &mut Trail, conflict: &mut Vec<Lit>) -> bool {
        let end = trail.lits.len();
        if self.constraints.is_empty() {
            self.counted = end;
        }
        while self.counted < end && trail.lits.len() == end {
            let watches = self.watches_of(!trail.lits[self.counted]);
            self.counted += 1;
            let mut failed = None;
            for place in watches {
                let watch = self.watches.items[place];
                let constraint = &mut self.constraints[watch.constraint as usize];
                constraint.slack -= i128::from(self.terms[watch.term as usize].weight);
                self.stacks[(constraint.start + constraint.false_terms) as usize] = watch.term;
                constraint.false_terms += 1;
                if constraint.slack < 0 {
                    failed = Some(watch.constraint);
                } else if failed.is_none() {
                    self.force(watch.constraint, trail);
                }
            }
            if let Some(constraint) = failed {
                conflict.clear();
                self.select_false_terms(constraint, 0, u32::MAX, trail, conflict);
                return false;
            }
        }
        true
    }

    /// Makes true each open term that weighs more than the slack.
    #[inline]
    fn force(&mut self, number: u32, trail: &mut Trail) {
        let constraint = &mut self.constraints[number as usize];
        while constraint.scanned < constraint.len {
            let place = constraint.start + constraint.scanned;
            let term = self.terms[place as usize];
            if i128::from(term.weight) <= constraint.slack {
                break;
            }
            constraint.scanned += 1;
            if trail.is_open(term.lit) {
                self.forced_as[term.lit.var().index()] = place;
                trail.assign(term.lit, Reason::Linear { constraint: number });
            }
        }
    }

    /// Takes back the counts of the trail from `start` on.
    #[inline]
    pub fn undo(&mut self, trail: &Trail, start: usize) {
        if !self.constraints.is_empty() {
            for &lit in trail.lits.get(start..self.counted).unwrap_or_default() {
                for watch in &self.watches.items[self.watches_of(!lit)] {
                    let constraint = &mut self.constraints[watch.constraint as usize];
                    constraint.slack += i128::from(self.terms[watch.term as usize].weight);
                    constraint.false_terms -= 1;
                    constraint.scanned = 0;
                }
            }
        }
        self.counted = self.counted.min(start);
    }

    /// Appends the false literals that forced `lit`.
    pub fn explain(&self, constraint: u32, lit: Lit, trail: &Trail, reason: &mut Vec<Lit>) {
        let weight = self.terms[self.forced_as[lit.var().index()] as usize].weight;
        self.select_false_terms(constraint, weight, trail.of(lit).position, trail, reason);
    }

    /// Appends early false terms that, with `extra` more weight lost, break the constraint.
    fn select_false_terms(&self, number: u32, extra: Weight, before: u32, trail: &Trail, out: &mut Vec<Lit>) {
        let constraint = &self.constraints[number as usize];
        let stack = &self.stacks[constraint.start as usize..][..constraint.false_terms as usize];
        let mut surplus = i128::from(extra) - constraint.full_slack - 1;
        let mut taken = 0;
        while surplus < 0 {
            surplus += i128::from(self.terms[stack[taken] as usize].weight);
            taken += 1;
        }
        for term in stack[..taken].iter().rev().map(|&term| self.terms[term as usize]) {
            let assignment = trail.of(term.lit);
            debug_assert!(assignment.position < before);
            if assignment.level > 0 && i128::from(term.weight) <= surplus {
                surplus -= i128::from(term.weight);
            } else if assignment.level > 0 {
                out.push(term.lit);
            }
        }
    }
}
