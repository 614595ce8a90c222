//! Translates aggregates that no reduct reads, such as those outside any recursion.
//!
//! Only the truth value in the model matters here. The well-founded and Fitting semantics read the same
//! rules, so that value must also be right when tuples are undefined: see `docs/semantics.md`.

use std::collections::BTreeMap;
use std::slice;

use smallvec::SmallVec;

use crate::aggregate::{Accepted, Aggregate, ConditionLit, Fold};
use crate::{ProgramLit, Sink, Weight, all_of, any_of, any_of_lits, at_least, in_model};

/// Translates guards on the value of one set of terms.
///
/// It remembers the auxiliary atoms that it has made, so that different guards can share them.
#[derive(Clone, Debug)]
pub struct Plain(Terms);

#[derive(Clone, Debug)]
enum Terms {
    Sum(Sum),
    Min(Minimum),
}

impl Plain {
    /// Each term is a tuple's weight, with the literal that says that the tuple counts.
    pub fn new(fold: Fold, terms: Vec<(ProgramLit, Weight)>) -> Self {
        Self(match fold {
            Fold::Sum => Terms::Sum(Sum::new(terms)),
            Fold::Min => Terms::Min(Minimum::new(terms)),
        })
    }

    /// Appends literals whose conjunction says that the value is accepted.
    pub fn require(&mut self, sink: &mut dyn Sink, accepted: &Accepted, conjuncts: &mut Vec<ProgramLit>) {
        for &(low, high) in accepted.complement().intervals() {
            let conjunct = match &mut self.0 {
                Terms::Sum(sum) => sum.avoids(sink, low, high),
                Terms::Min(minimum) => minimum.avoids(sink, low, high),
            };
            if conjunct != ProgramLit::TRUE {
                conjuncts.push(conjunct);
            }
        }
    }
}

/// The weights of the terms that always count.
fn certain_weights(terms: &[(ProgramLit, Weight)]) -> impl Iterator<Item = Weight> {
    terms.iter().filter(|&&(lit, _)| lit == ProgramLit::TRUE).map(|&(_, weight)| weight)
}

/// A sum of terms.
#[derive(Clone, Debug)]
struct Sum {
    /// The value if no term is true.
    least: Weight,
    /// Their literals are not constant, and their weights are positive.
    terms: Vec<(ProgramLit, Weight)>,
    /// For each bound so far, the literal that says that the weights of the true terms reach it.
    thresholds: BTreeMap<i128, ProgramLit>,
}

impl Sum {
    fn new(mut terms: Vec<(ProgramLit, Weight)>) -> Self {
        let mut least = certain_weights(&terms).sum();
        terms.retain(|&(lit, weight)| !lit.is_constant() && weight != 0);
        for (lit, weight) in &mut terms {
            // `-3 : a` is `-3` plus `3 : not a`.
            if *weight < 0 {
                least += *weight;
                *lit = !*lit;
                *weight = -*weight;
            }
        }
        Self { least, terms, thresholds: BTreeMap::new() }
    }

    /// A literal that says that the sum is below `low` or above `high`.
    fn avoids(&mut self, sink: &mut dyn Sink, low: Weight, high: Weight) -> ProgramLit {
        let is_below = !self.reaches(sink, low.into());
        let is_above = self.reaches(sink, i128::from(high) + 1);
        any_of_lits(sink, &[is_below, is_above])
    }

    fn reaches(&mut self, sink: &mut dyn Sink, value: i128) -> ProgramLit {
        let bound = value - i128::from(self.least);
        *self.thresholds.entry(bound).or_insert_with(|| at_least(sink, bound, &self.terms))
    }
}

/// A minimum of terms.
#[derive(Clone, Debug)]
struct Minimum {
    /// The value if no term is true.
    greatest: Weight,
    /// Their literals are not constant, and their weights are ascending and below `greatest`.
    terms: Vec<(ProgramLit, Weight)>,
    /// For each length `n` so far, the literal that says that one of the first `n` terms is true.
    prefixes: BTreeMap<usize, ProgramLit>,
}

/// Each term's literal, as a body of its own for [`any_of`].
fn unit_bodies(terms: &[(ProgramLit, Weight)]) -> impl Iterator<Item = &[ProgramLit]> {
    terms.iter().map(|(lit, _)| slice::from_ref(lit))
}

impl Minimum {
    fn new(mut terms: Vec<(ProgramLit, Weight)>) -> Self {
        let greatest = certain_weights(&terms).min().unwrap_or(Weight::MAX);
        terms.retain(|&(lit, weight)| !lit.is_constant() && weight < greatest);
        terms.sort_by_key(|&(_, weight)| weight);
        Self { greatest, terms, prefixes: BTreeMap::new() }
    }

    /// A literal that says that the minimum is below `low` or above `high`.
    ///
    /// It reads "a true term lies below the interval, or none lies inside it". That form also has the right
    /// value in three-valued logic.
    fn avoids(&mut self, sink: &mut dyn Sink, low: Weight, high: Weight) -> ProgramLit {
        let start = self.terms.partition_point(|&(_, weight)| weight < low);
        let end = self.terms.partition_point(|&(_, weight)| weight <= high);
        let any_inside = if (low..=high).contains(&self.greatest) {
            ProgramLit::TRUE
        } else if start == 0 {
            self.any_of_first(sink, end)
        } else {
            any_of(sink, unit_bodies(&self.terms[start..end]))
        };
        if any_inside == ProgramLit::FALSE {
            return ProgramLit::TRUE;
        }
        let any_below = self.any_of_first(sink, start);
        any_of_lits(sink, &[any_below, !any_inside])
    }

    /// A literal that says that one of the first `count` terms is true.
    ///
    /// It extends the longest known prefix, so that all values of `X = #min { .. }` take linear space.
    fn any_of_first(&mut self, sink: &mut dyn Sink, count: usize) -> ProgramLit {
        let (&known_count, known) =
            self.prefixes.range(..=count).next_back().unwrap_or((&0, &ProgramLit::FALSE));
        let further = unit_bodies(&self.terms[known_count..count]);
        let lit = any_of(sink, further.chain([slice::from_ref(known)]));
        self.prefixes.insert(count, lit);
        lit
    }
}

/// The literals of a condition.
pub(super) fn lits(condition: &[ConditionLit]) -> SmallVec<[ProgramLit; 4]> {
    condition.iter().map(|part| part.lit).collect()
}

/// Literals whose conjunction has the truth value of the aggregate.
pub(super) fn conjuncts(sink: &mut dyn Sink, aggregate: &Aggregate) -> Vec<ProgramLit> {
    let mut terms = Vec::new();
    for tuple in &aggregate.tuples {
        let conditions: SmallVec<[_; 2]> = tuple.conditions.iter().map(|condition| lits(condition)).collect();
        let counts = any_of(sink, conditions.iter().map(SmallVec::as_slice));
        terms.push((counts, tuple.weight));
    }
    let mut conjuncts = Vec::new();
    Plain::new(aggregate.fold, terms).require(sink, &aggregate.satisfying_values(), &mut conjuncts);
    conjuncts
}

/// A literal that has the aggregate's truth value in the model, and makes no positive dependency.
pub(super) fn satisfied_by_model(sink: &mut dyn Sink, aggregate: &Aggregate) -> ProgramLit {
    let conjuncts = conjuncts(sink, aggregate);
    let satisfied = all_of(sink, &conjuncts);
    in_model(sink, satisfied)
}
