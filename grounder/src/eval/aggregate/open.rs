//! A group of an aggregate whose value depends on open atoms.

use hashbrown::HashMap;
use wellset_program::aggregate::{Accepted, ConditionLit, Fold, Plain};
use wellset_program::{Lists, ProgramLit, Weight};

use super::extremum::Ranking;
use super::sum::accepted_sums;
use super::tuples::{Support, TupleSet, Weights};
use crate::rule::GroundGuard;
use crate::term::{Symbols, Value};

/// What the weights of an open aggregate stand for.
pub(super) enum Scale {
    /// They are added up. `listed` has the possible sums, once they are needed, unless those are all
    /// the numbers in the range.
    Sums { listed: Option<Vec<Value>> },
    /// They are ranks, of which the least counts.
    Ranks(Ranking),
}

impl Scale {
    fn fold(&self) -> Fold {
        match self {
            Self::Sums { .. } => Fold::Sum,
            Self::Ranks(_) => Fold::Min,
        }
    }

    /// Whether a tuple of this weight can move the aggregate away from `base`.
    fn can_change(&self, base: Weight, weight: Weight) -> bool {
        match self {
            Self::Sums { .. } => weight != 0,
            Self::Ranks(_) => weight < base,
        }
    }
}

/// The tuples of a group that is not decided by facts. It has no guards: one group serves all bounds.
pub(crate) struct OpenAggregate {
    scale: Scale,
    weights: Weights,
    /// Sorted by tuple, without duplicates.
    supports: Vec<Support>,
    conditions: Lists<ConditionLit>,
    /// Outside recursion, the translation to rules that all guards share. The emitter makes it.
    pub translation: Option<Plain>,
    /// The literal that the emitter has made for each set of accepted weights.
    pub written: HashMap<Accepted, ProgramLit>,
    /// The emitter's literal for the atoms of the tuples with negative weights.
    pub hidden_support: Option<ProgramLit>,
    /// The same group with its facts as atoms, if the semantics can leave those out. It is the one to be written.
    pub over_subsets: Option<Box<OpenAggregate>>,
}

impl OpenAggregate {
    /// Tuples that cannot change the value are left out, unless `keeps_all_tuples` is set.
    pub(super) fn new(set: &TupleSet, scale: Scale, mut weights: Weights, keeps_all_tuples: bool) -> Self {
        // A certain tuple is in the base already, so its other conditions must add nothing.
        let neutral = scale.fold().of_nothing();
        for (weight, tuple) in weights.of_tuple.iter_mut().zip(&set.tuples) {
            if tuple.is_certain {
                *weight = neutral;
            }
        }
        let mut supports = set.supports.clone();
        if !keeps_all_tuples {
            supports
                .retain(|support| scale.can_change(weights.base, weights.of_tuple[support.tuple as usize]));
        }
        let conditions = set.conditions.clone();
        let key = |support: &Support| (support.tuple, conditions.get(support.condition as usize));
        supports.sort_unstable_by(|one, other| key(one).cmp(&key(other)));
        supports.dedup_by(|one, other| key(one) == key(other));
        Self {
            scale,
            weights,
            supports,
            conditions,
            translation: None,
            written: HashMap::new(),
            hidden_support: None,
            over_subsets: None,
        }
    }

    pub fn fold(&self) -> Fold {
        self.scale.fold()
    }

    pub fn is_sum(&self) -> bool {
        matches!(self.scale, Scale::Sums { .. })
    }

    /// The weight of the certain tuples together.
    pub fn base(&self) -> Weight {
        self.weights.base
    }

    /// Whether it is a sum in which an open tuple has a negative weight.
    pub fn can_fall(&self) -> bool {
        matches!(self.scale, Scale::Sums { .. }) && self.weights.low < self.weights.base
    }

    /// Each open tuple's weight, with the conditions of which one must hold for it to count.
    pub fn open_tuples(&self) -> impl Iterator<Item = (Weight, impl Iterator<Item = &[ConditionLit]>)> {
        self.supports.chunk_by(|one, other| one.tuple == other.tuple).map(|supports| {
            let weight = self.weights.of_tuple[supports[0].tuple as usize];
            (weight, supports.iter().map(|support| self.conditions.get(support.condition as usize)))
        })
    }

    /// Frees the conditions, which are not read again once `translation` is made.
    pub fn discard_conditions(&mut self) {
        self.conditions = Lists::default();
    }

    /// The work of writing the rules for one more bound. For a sum, that takes a rule with all tuples.
    pub fn work_per_bound(&self) -> usize {
        match self.scale {
            Scale::Sums { .. } => self.weights.of_tuple.len(),
            Scale::Ranks(_) => 0,
        }
    }

    /// The weights of the aggregate for which all the guards hold.
    pub fn accepted(&self, guards: impl Iterator<Item = GroundGuard>, symbols: &Symbols) -> Accepted {
        match &self.scale {
            Scale::Sums { .. } => accepted_sums(guards, symbols),
            Scale::Ranks(ranking) => ranking.accepted_ranks(guards, symbols),
        }
    }

    /// Whether the guards hold, if the range of the aggregate decides that.
    pub(super) fn truth(&self, guards: impl Iterator<Item = GroundGuard>, symbols: &Symbols) -> Option<bool> {
        let accepted = self.accepted(guards, symbols);
        let Weights { low, high, .. } = self.weights;
        let is_possible = match &self.scale {
            Scale::Sums { .. } => accepted.meets(low, high),
            Scale::Ranks(ranking) => accepted.contains(high) || ranking.accepts_an_open_value(&accepted),
        };
        if !is_possible {
            Some(false)
        } else if accepted.covers(low, high) {
            Some(true)
        } else {
            None
        }
    }

    /// The least and the greatest value that the aggregate can take.
    pub(super) fn extent(&self, symbols: &mut Symbols) -> [Value; 2] {
        match &self.scale {
            Scale::Sums { .. } => [symbols.number(self.weights.low), symbols.number(self.weights.high)],
            Scale::Ranks(ranking) => {
                let mut ends = [ranking.best(), ranking.worst()];
                ends.sort_by(|&one, &other| symbols.compare(one, other));
                ends
            }
        }
    }

    /// The weights of the open tuples, if this is a sum whose values may have gaps and are not listed yet.
    pub fn weights_of_unlisted_sums(&self) -> Option<Vec<Weight>> {
        match self.scale {
            Scale::Sums { listed: None } => {
                let summands = || self.open_tuples().map(|(weight, _)| weight);
                let may_have_gaps = summands().any(|weight| weight.abs() > 1);
                if may_have_gaps { Some(summands().collect()) } else { None }
            }
            Scale::Sums { listed: Some(_) } | Scale::Ranks(_) => None,
        }
    }

    /// Takes the subset sums of [`Self::weights_of_unlisted_sums`].
    pub fn list_sums(&mut self, sums: Vec<Value>) {
        self.scale = Scale::Sums { listed: Some(sums) };
    }

    /// The values that the aggregate can take, counted from 0.
    pub(super) fn nth_value(&self, index: usize, symbols: &mut Symbols) -> Option<Value> {
        match &self.scale {
            Scale::Sums { listed: Some(sums) } => sums.get(index).copied(),
            Scale::Sums { listed: None } => {
                let sum = self.weights.low.checked_add(index as Weight)?;
                if sum <= self.weights.high { Some(symbols.number(sum)) } else { None }
            }
            Scale::Ranks(ranking) => ranking.values.get(index).copied(),
        }
    }
}
