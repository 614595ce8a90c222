//! The question whether some subset of the derived atoms brings a sum into an interval.

use std::collections::{BTreeMap, BTreeSet};

use smallvec::smallvec;

use crate::aggregate::{Accepted, Aggregate, Condition, Fold, Meaning, Sign, Tuple};
use crate::{Atom, ProgramLit, Weight};

/// A sum, and the interval in which it is to lie. A bound that no subset can violate is `Weight::MIN` or
/// `Weight::MAX`.
#[derive(Clone)]
pub(super) struct Problem {
    /// None weighs 0.
    pub tuples: Vec<Tuple>,
    pub low: Weight,
    pub high: Weight,
}

/// What an atom's being in the subset can do for a problem with one bound. It may do both.
#[derive(Clone, Copy, Default)]
struct Effect {
    helps: bool,
    hinders: bool,
}

impl Problem {
    /// The problem of giving the aggregate a value from `low` to `high`.
    pub fn new(aggregate: &Aggregate, low: Weight, high: Weight) -> Self {
        let mut problem = Self { tuples: aggregate.tuples.clone(), low, high };
        if aggregate.fold == Fold::Min {
            problem.turn_minimum_into_sum();
        }
        problem.tuples.retain(|tuple| tuple.weight != 0);
        let [least, greatest] = problem.range();
        if problem.low <= least {
            problem.low = Weight::MIN;
        }
        if problem.high >= greatest {
            problem.high = Weight::MAX;
        }
        problem
    }

    /// A minimum is in the interval if a tuple inside it counts, and none below it does.
    fn turn_minimum_into_sum(&mut self) {
        let outweighs_all_others = self.tuples.len() as Weight + 1;
        for tuple in &mut self.tuples {
            tuple.weight = if tuple.weight < self.low {
                -outweighs_all_others
            } else {
                Weight::from(tuple.weight <= self.high)
            };
        }
        let needs_a_tuple = self.high < Fold::Min.of_nothing();
        self.low = Weight::from(needs_a_tuple);
        self.high = Weight::MAX;
    }

    /// Bounds on the sum in any subset.
    fn range(&self) -> [Weight; 2] {
        let mut least = 0;
        let mut greatest = 0;
        for tuple in &self.tuples {
            if tuple.weight < 0 || tuple.always_counts() {
                least += tuple.weight;
            }
            if tuple.weight > 0 || tuple.always_counts() {
                greatest += tuple.weight;
            }
        }
        [least, greatest]
    }

    fn has_two_bounds(&self) -> bool {
        self.low != Weight::MIN && self.high != Weight::MAX
    }

    /// Each literal of each condition, with its tuple.
    fn lits(&self) -> impl Iterator<Item = (&Tuple, ProgramLit)> {
        self.tuples
            .iter()
            .flat_map(|tuple| tuple.conditions.iter().flatten().map(move |part| (tuple, part.lit)))
    }

    /// The problems for its two bounds, if it is solved whenever both are. That is so if the tuples can be
    /// switched one at a time, and none can jump over the interval.
    pub fn independent_bounds(&self) -> Option<[Self; 2]> {
        if !self.has_two_bounds() {
            return None;
        }
        let width = self.high.abs_diff(self.low) + 1;
        let can_jump = |tuple: &Tuple| tuple.weight.unsigned_abs() > width && !tuple.always_counts();
        if self.tuples.iter().any(can_jump) || !self.linking_atoms().is_empty() {
            return None;
        }
        Some([Self { high: Weight::MAX, ..self.clone() }, Self { low: Weight::MIN, ..self.clone() }])
    }

    /// For a problem with one bound, the effect of each atom.
    fn effects(&self) -> BTreeMap<Atom, Effect> {
        let wants_more = self.low != Weight::MIN;
        let mut effects: BTreeMap<Atom, Effect> = BTreeMap::new();
        for (tuple, lit) in self.lits() {
            let effect = effects.entry(lit.atom()).or_default();
            let raises_sum = (tuple.weight > 0) != lit.is_negative();
            if raises_sum == wants_more {
                effect.helps = true;
            } else {
                effect.hinders = true;
            }
        }
        effects
    }

    /// With one bound, makes false each atom that cannot help to meet it.
    pub fn leave_out_hindering_atoms(&mut self) {
        if self.has_two_bounds() {
            return;
        }
        loop {
            let effects = self.effects();
            if effects.values().all(|effect| effect.helps) {
                return;
            }
            let is_left_out = |lit: ProgramLit| !effects[&lit.atom()].helps;
            for tuple in &mut self.tuples {
                tuple.conditions.retain(|condition| {
                    condition.retain(|part| !(part.lit.is_negative() && is_left_out(part.lit)));
                    !condition.iter().any(|part| is_left_out(part.lit))
                });
                if tuple.always_counts() {
                    tuple.conditions = smallvec![Condition::new()];
                }
            }
            self.tuples.retain(|tuple| !tuple.conditions.is_empty());
        }
    }

    /// Whether the set of all derived atoms is as good as any subset.
    pub fn is_monotone(&self) -> bool {
        !self.has_two_bounds() && self.effects().values().all(|effect| !effect.hinders)
    }

    pub fn into_aggregate(self) -> Aggregate {
        Aggregate {
            meaning: Meaning::Mr,
            sign: Sign::Plain,
            fold: Fold::Sum,
            accepted: Accepted::between(self.low, self.high),
            tuples: self.tuples,
        }
    }

    /// The atoms whose occurrences must agree. Any other atom may be in the subset for one occurrence and out
    /// of it for the next, since that solves no further problem.
    pub fn linking_atoms(&self) -> BTreeSet<Atom> {
        if !self.has_two_bounds() {
            let mut effects = self.effects();
            effects.retain(|_, effect| effect.helps && effect.hinders);
            return effects.into_keys().collect();
        }
        let mut occurrences: BTreeMap<Atom, usize> = BTreeMap::new();
        for (_, lit) in self.lits() {
            *occurrences.entry(lit.atom()).or_default() += 1;
        }
        let is_shared = |lit: ProgramLit| occurrences[&lit.atom()] > 1;
        let mut linking = BTreeSet::new();
        for condition in self.tuples.iter().flat_map(|tuple| &tuple.conditions) {
            // Leaving out an atom of its own makes a condition false, so the shared ones can stay in.
            let has_switch = condition.iter().any(|part| !part.lit.is_negative() && !is_shared(part.lit));
            for part in condition {
                if is_shared(part.lit) && (part.lit.is_negative() || !has_switch) {
                    linking.insert(part.lit.atom());
                }
            }
        }
        linking
    }
}
