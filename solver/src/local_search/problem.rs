//! The constraints of a search, as local search needs them.
//!
//! A *group* is a clause of which at most one literal can be true. It acts as one variable with many values, so
//! no move ever violates it.

use fixedbitset::FixedBitSet;
use wellset_program::{Lists, Weight};

use crate::assignment::{Lit, WeightedLit};
use crate::cdcl::Cdcl;
use crate::counting::Relaxation;

/// Finding the groups may take the ticks of reading all constraints so often.
const GROUP_READINGS: u64 = 10;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Term {
    pub lit: Lit,
    pub weight: i32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Occurrence {
    pub row: u32,
    pub weight: i32,
}

/// A variable's place in a group.
#[derive(Clone, Copy, Debug)]
pub(super) struct Membership {
    pub group: u32,
    /// The group has this literal of it.
    pub lit: Lit,
}

/// Each *row* says that the weights of its true terms reach its degree.
#[derive(Debug, Default)]
pub(super) struct Problem {
    /// No row has these literals or their negations.
    pub assumptions: Vec<Lit>,
    /// By row, heaviest first.
    pub terms: Lists<Term>,
    /// By row.
    pub degrees: Vec<i32>,
    /// By literal.
    pub occurrences: Lists<Occurrence>,
    /// No two share a variable.
    pub groups: Lists<Lit>,
    /// By variable.
    pub memberships: Vec<Option<Membership>>,
}

impl Problem {
    /// At level 0 and at the fixpoint, the problem under the search's assumptions.
    /// `None` if those violate a row, or if its weights are too large.
    pub fn of(cdcl: &mut Cdcl) -> Option<Self> {
        let lit_count = 2 * cdcl.trail.var_count();
        let mut assumed = FixedBitSet::with_capacity(lit_count);
        assumed.extend(cdcl.assumptions().iter().map(|lit| lit.index()));
        let mut problem = Self {
            assumptions: cdcl.assumptions().to_vec(),
            memberships: vec![None; lit_count / 2],
            ..Self::default()
        };
        let clauses = Relaxation::of_clauses(cdcl);
        let sums = Relaxation::of_sums(cdcl);
        let inequalities = clauses.inequalities().chain(sums.inequalities());
        problem.find_groups(cdcl, inequalities.clone(), &assumed);
        for (terms, degree) in inequalities {
            problem.add_row(terms, degree, &assumed)?;
        }
        problem.occurrences = Lists::build(lit_count, |lists| {
            for (row, terms) in (0..).zip(problem.terms.iter()) {
                for term in terms {
                    lists.add(term.lit.index(), Occurrence { row, weight: term.weight });
                }
            }
        });
        Some(problem)
    }

    fn find_groups<'a>(
        &mut self,
        cdcl: &mut Cdcl,
        inequalities: impl Iterator<Item = (&'a [WeightedLit], Weight)>,
        assumed: &FixedBitSet,
    ) {
        let tick_limit = cdcl.counts.ticks + GROUP_READINGS * cdcl.size_in_ticks();
        for (terms, degree) in inequalities {
            let is_free = |term: &WeightedLit| {
                self.memberships[term.lit.var().index()].is_none()
                    && !assumed[term.lit.index()]
                    && !assumed[(!term.lit).index()]
            };
            if degree > 1 || terms.len() < 3 || cdcl.counts.ticks > tick_limit || !terms.iter().all(is_free) {
                continue;
            }
            let lits: Vec<Lit> = terms.iter().map(|term| term.lit).collect();
            if lits.iter().all(|&lit| cdcl.excludes_others(lit, &lits)) {
                let group = self.groups.push(lits.iter().copied()) as u32;
                for lit in lits {
                    self.memberships[lit.var().index()] = Some(Membership { group, lit });
                }
            }
        }
    }

    /// Adds an inequality without its assumed terms, unless it always holds.
    fn add_row(&mut self, terms: &[WeightedLit], degree: Weight, assumed: &FixedBitSet) -> Option<()> {
        let mut degree = i32::try_from(degree).ok()?;
        i32::try_from(WeightedLit::total(terms)).ok()?;
        let mut open = Vec::new();
        for &WeightedLit { lit, weight } in terms {
            if assumed[lit.index()] {
                degree -= weight as i32;
            } else if !assumed[(!lit).index()] {
                open.push(Term { lit, weight: weight as i32 });
            }
        }
        if degree <= 0 || self.follows_from_group(&open, degree) {
            return Some(());
        }
        if open.iter().map(|term| term.weight).sum::<i32>() < degree {
            return None;
        }
        open.sort_by_key(|term| -term.weight);
        self.terms.push(open);
        self.degrees.push(degree);
        Some(())
    }

    /// Whether the terms of one group reach the degree, whichever of its literals is true.
    fn follows_from_group(&self, terms: &[Term], degree: i32) -> bool {
        let member =
            |term: &Term| self.memberships[term.lit.var().index()].map(|membership| (membership, *term));
        let mut members: Vec<(Membership, Term)> = terms.iter().filter_map(member).collect();
        members.sort_by_key(|(membership, _)| membership.group);
        members.chunk_by(|(one, _), (next, _)| one.group == next.group).any(|chunk| {
            let is_whole = chunk.len() == self.groups.get(chunk[0].0.group as usize).len();
            // The sum if no literal of the group were true, and the least that the true one adds to it.
            let mut base = 0;
            let mut least_change = if is_whole { i32::MAX } else { 0 };
            for (membership, term) in chunk {
                if term.lit == membership.lit {
                    least_change = least_change.min(term.weight);
                } else {
                    base += term.weight;
                    least_change = least_change.min(-term.weight);
                }
            }
            base + least_change >= degree
        })
    }
}
