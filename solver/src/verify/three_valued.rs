//! Recomputes three-valued models by plain iteration, which can take quadratic time.

use fixedbitset::FixedBitSet;
use wellset_program::aggregate::{Aggregate, Fold, Sign};
use wellset_program::{Atom, HeadKind, ProgramLit, Weight};

use super::{Rejection, Verifier, contains, reaches_bound, weights};

/// The true atoms, and those that are true or undefined.
#[derive(Clone, PartialEq)]
struct Pair {
    certain: FixedBitSet,
    possible: FixedBitSet,
}

impl Pair {
    /// Whether the literal is true or, with `possibly`, not false.
    fn holds(&self, lit: ProgramLit, possibly: bool) -> bool {
        contains(if possibly != lit.is_negative() { &self.possible } else { &self.certain }, lit)
    }

    fn aggregate_holds(&self, aggregate: &Aggregate, possibly: bool) -> bool {
        let [certain, possible] = [false, true]
            .map(|possibly| weights(aggregate, move |lit| self.holds(lit, possibly)).collect::<Vec<_>>());
        let ranges: Vec<(Weight, Weight)> = if aggregate.fold == Fold::Sum {
            let total = |weights: &[Weight], sign: Weight| {
                weights.iter().filter(|weight| weight.signum() == sign).sum::<Weight>()
            };
            vec![(total(&certain, 1) + total(&possible, -1), total(&certain, -1) + total(&possible, 1))]
        } else {
            let settled = certain.into_iter().min().unwrap_or(Weight::MAX);
            possible
                .into_iter()
                .chain([settled])
                .map(|weight| (weight.min(settled), weight.min(settled)))
                .collect()
        };
        let good = if aggregate.sign == Sign::Not {
            aggregate.accepted.complement()
        } else {
            aggregate.accepted.clone()
        };
        if possibly {
            ranges.iter().any(|&(low, high)| good.meets(low, high))
        } else {
            ranges.iter().all(|&(low, high)| good.covers(low, high))
        }
    }

    fn side(&mut self, possibly: bool) -> &mut FixedBitSet {
        if possibly { &mut self.possible } else { &mut self.certain }
    }
}

impl Verifier<'_> {
    fn pair(&self, value: impl Fn(Atom) -> Option<bool>) -> Pair {
        Pair {
            certain: self.set_of(|atom| value(atom) == Some(true)),
            possible: self.set_of(|atom| value(atom) != Some(false)),
        }
    }

    /// Adds to `out` the heads of the bodies that are true or, with `possibly`, not false.
    fn consequences(&self, pair: &Pair, possibly: bool, out: &mut FixedBitSet) {
        let firing = self.rules.iter().filter(|rule| {
            (possibly || rule.kind != HeadKind::Choice)
                && reaches_bound(rule, |lit| pair.holds(lit, possibly))
        });
        out.extend(firing.flat_map(|rule| rule.head).map(|head| head.index()));
        let holding =
            self.aggregates.iter().filter(|definition| pair.aggregate_holds(&definition.aggregate, possibly));
        out.extend(holding.map(|definition| definition.atom.index()));
    }

    /// Grows one side until it is closed.
    fn close(&self, mut pair: Pair, possibly: bool) -> Pair {
        loop {
            let mut next = pair.clone();
            self.consequences(&pair, possibly, next.side(possibly));
            if next == pair {
                return pair;
            }
            pair = next;
        }
    }

    /// Iterates from knowing nothing but the inputs, and compares the result with the claim.
    fn compare(&self, claimed: &Pair, step: impl Fn(&Pair, Pair) -> Pair) -> Result<(), Rejection> {
        let inputs =
            Pair { certain: &claimed.certain & &self.inputs, possible: &claimed.possible & &self.inputs };
        let mut pair = Pair {
            possible: self.set_of(|atom| !self.inputs[atom.index()] || inputs.possible[atom.index()]),
            ..inputs.clone()
        };
        while let next = step(&pair, inputs.clone())
            && next != pair
        {
            pair = next;
        }
        if let Some(atom) = pair
            .certain
            .symmetric_difference(&claimed.certain)
            .chain(pair.possible.symmetric_difference(&claimed.possible))
            .next()
        {
            return Err(Rejection::WrongValue(Atom::new(atom)));
        }
        let is_violated = self
            .rules
            .iter()
            .any(|rule| rule.is_constraint() && reaches_bound(rule, |lit| pair.holds(lit, false)));
        if is_violated { Err(Rejection::ViolatedRule) } else { Ok(()) }
    }

    pub fn well_founded(&self, value: impl Fn(Atom) -> Option<bool>) -> Result<(), Rejection> {
        self.compare(&self.pair(value), |pair, inputs| {
            let certain = self.close(pair.clone(), false).certain;
            self.close(Pair { possible: &certain | &inputs.possible, certain }, true)
        })
    }

    pub fn fitting(&self, value: impl Fn(Atom) -> Option<bool>) -> Result<(), Rejection> {
        self.compare(&self.pair(value), |pair, mut next| {
            [false, true]
                .into_iter()
                .for_each(|possibly| self.consequences(pair, possibly, next.side(possibly)));
            next
        })
    }

    pub fn partial_stable(&self, value: impl Fn(Atom) -> Option<bool>) -> Result<(), Rejection> {
        let claimed = self.pair(value);
        self.compare(&claimed, |_, inputs| Pair {
            certain: self
                .close(Pair { certain: inputs.certain, possible: claimed.possible.clone() }, false)
                .certain,
            possible: self
                .close(Pair { certain: claimed.certain.clone(), possible: inputs.possible }, true)
                .possible,
        })
    }
}
