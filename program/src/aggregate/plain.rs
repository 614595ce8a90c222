//! Aggregates outside any recursion, on which all meanings agree.

use std::collections::BTreeMap;
use std::slice;

use super::{Accepted, Fold};
use crate::{ProgramLit, Sink, Weight, any_of, at_least};

/// The tuples of one aggregate, with the thresholds translated so far, which its guards share.
#[derive(Clone, Debug)]
pub struct Plain {
    fold: Fold,
    /// The value when no term is true.
    base: Weight,
    /// For a sum, with positive weights. For a minimum, ascending and below `base`.
    terms: Vec<(ProgramLit, Weight)>,
    thresholds: BTreeMap<i128, ProgramLit>,
}

impl Plain {
    pub fn new(fold: Fold, mut terms: Vec<(ProgramLit, Weight)>) -> Self {
        let certain = terms.iter().filter(|term| term.0 == ProgramLit::TRUE).map(|term| term.1);
        let mut base = match fold {
            Fold::Sum => certain.sum(),
            Fold::Min => certain.min().unwrap_or(Weight::MAX),
        };
        terms.retain(|&(lit, weight)| {
            !lit.is_constant() && if fold == Fold::Sum { weight != 0 } else { weight < base }
        });
        match fold {
            Fold::Min => terms.sort_by_key(|term| term.1),
            Fold::Sum => {
                for term in terms.iter_mut().filter(|term| term.1 < 0) {
                    base += term.1;
                    *term = (!term.0, -term.1);
                }
            }
        }
        Self { fold, base, terms, thresholds: BTreeMap::new() }
    }

    /// Appends literals that together say that the value is accepted.
    pub fn require(&mut self, sink: &mut dyn Sink, accepted: &Accepted, conjuncts: &mut Vec<ProgramLit>) {
        for &(low, high) in accepted.complement().intervals() {
            let conjunct = match self.fold {
                Fold::Sum => self.sum_avoids(sink, low, high),
                Fold::Min => self.minimum_avoids(sink, low, high),
            };
            if conjunct != ProgramLit::TRUE {
                conjuncts.push(conjunct);
            }
        }
    }

    fn sum_avoids(&mut self, sink: &mut dyn Sink, low: Weight, high: Weight) -> ProgramLit {
        let mut reaches = |value: i128| {
            let bound = value - i128::from(self.base);
            *self.thresholds.entry(bound).or_insert_with(|| at_least(sink, bound, &self.terms))
        };
        let (below, above) = (!reaches(low.into()), reaches(i128::from(high) + 1));
        any_of(sink, [[below].as_slice(), &[above]])
    }

    /// No tuple lies in the interval, or one lies below it: exact in three-valued logic too.
    fn minimum_avoids(&mut self, sink: &mut dyn Sink, low: Weight, high: Weight) -> ProgramLit {
        let first = self.terms.partition_point(|term| term.1 < low);
        let end = self.terms.partition_point(|term| term.1 <= high);
        let inside = if (low..=high).contains(&self.base) {
            ProgramLit::TRUE
        } else if first == 0 {
            self.any_of_first(sink, end)
        } else {
            any_of(sink, self.terms[first..end].iter().map(|term| slice::from_ref(&term.0)))
        };
        if inside == ProgramLit::FALSE {
            return ProgramLit::TRUE;
        }
        let below = self.any_of_first(sink, first);
        any_of(sink, [[below].as_slice(), &[!inside]])
    }

    /// Builds on the longest prefix so far, so that all values of an assignment cost linear space.
    fn any_of_first(&mut self, sink: &mut dyn Sink, count: usize) -> ProgramLit {
        let known = self.thresholds.range(..=count as i128).next_back();
        let (start, prefix) = known.map_or((0, ProgramLit::FALSE), |(&start, &lit)| (start as usize, lit));
        let rest = self.terms[start..count].iter().map(|term| slice::from_ref(&term.0));
        let lit = any_of(sink, rest.chain([slice::from_ref(&prefix)]));
        self.thresholds.insert(count as i128, lit);
        lit
    }
}
