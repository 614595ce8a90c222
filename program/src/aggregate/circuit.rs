//! Recursive aggregates whose truth is read in subsets of the model.
//!
//! Each conjunct becomes a monotone circuit over "atom is in" and "atom is out". Where `not` cannot
//! say "is out of the subset", a guessed atom does, saturated once the conjunct is derived
//! (Alviano, Faber and Gebser 2015). For `lpst` the guess is a whole set between subset and model.

use std::collections::BTreeMap;

use super::{Aggregate, ConditionLit, Fold, Meaning};
use crate::{Atom, HeadKind, ProgramLit, Sink, Weight, all_of, any_of, at_least, in_model};

/// A tuple, by index, that helps a threshold by being present or by being absent.
#[derive(Clone, Copy)]
struct Input {
    tuple: usize,
    present: bool,
    weight: Weight,
}

struct Threshold {
    bound: i128,
    inputs: Vec<Input>,
}

pub(super) fn lower(sink: &mut dyn Sink, aggregate: &Aggregate) -> ProgramLit {
    let satisfying = aggregate.satisfying_values();
    let mut conjuncts = Vec::new();
    for &(low, high) in satisfying.complement().intervals() {
        let mut ways = match aggregate.fold {
            Fold::Sum => vec![
                sum_reaches(aggregate, -1, 1 - i128::from(low)),
                sum_reaches(aggregate, 1, i128::from(high) + 1),
            ],
            Fold::Min => minimum_avoids(aggregate, low, high, |weight| satisfying.contains(weight)),
        };
        ways.iter_mut().for_each(|way| way.drop_facts(aggregate));
        ways.retain(|way| way.inputs.iter().map(|input| i128::from(input.weight)).sum::<i128>() >= way.bound);
        if ways.iter().all(|way| way.bound > 0) {
            conjuncts.push(Conjunct::new(sink, aggregate, &ways).finish(&ways));
        }
    }
    all_of(sink, &conjuncts)
}

/// `direction * sum >= bound`.
fn sum_reaches(aggregate: &Aggregate, direction: Weight, mut bound: i128) -> Threshold {
    let mut inputs = Vec::new();
    for (tuple, weight) in aggregate.tuples.iter().map(|tuple| tuple.weight * direction).enumerate() {
        bound -= i128::from(weight.min(0));
        if weight != 0 {
            inputs.push(Input { tuple, present: weight > 0, weight: weight.abs() });
        }
    }
    Threshold { bound, inputs }
}

fn minimum_avoids(
    aggregate: &Aggregate,
    low: Weight,
    high: Weight,
    accepts: impl Fn(Weight) -> bool,
) -> Vec<Threshold> {
    let select = |present: bool, wanted: &dyn Fn(Weight) -> bool| -> Vec<Input> {
        let tuples = aggregate.tuples.iter().enumerate().filter(|(_, tuple)| wanted(tuple.weight));
        tuples.map(|(tuple, _)| Input { tuple, present, weight: 1 }).collect()
    };
    let mut ways =
        vec![Threshold { bound: 1, inputs: select(true, &|weight| weight < low && accepts(weight)) }];
    if high < Fold::Min.of_nothing() {
        let inputs = select(false, &|weight| (low..=high).contains(&weight));
        ways.push(Threshold { bound: inputs.len() as i128, inputs });
    }
    ways
}

impl Threshold {
    fn drop_facts(&mut self, aggregate: &Aggregate) {
        self.inputs.retain(|input| {
            let is_fact =
                aggregate.tuples[input.tuple].conditions.iter().any(|condition| condition.is_empty());
            if is_fact && input.present {
                self.bound -= i128::from(input.weight);
            }
            !is_fact
        });
    }
}

struct Conjunct<'a> {
    sink: &'a mut dyn Sink,
    aggregate: &'a Aggregate,
    /// For each atom that needs a guess, the atoms that say "in" and "out".
    guesses: BTreeMap<Atom, [Atom; 2]>,
}

impl<'a> Conjunct<'a> {
    fn new(sink: &'a mut dyn Sink, aggregate: &'a Aggregate, ways: &[Threshold]) -> Self {
        let mut helps: BTreeMap<Atom, [bool; 2]> = BTreeMap::new();
        for input in ways.iter().flat_map(|way| &way.inputs) {
            for part in aggregate.tuples[input.tuple].conditions.iter().flatten() {
                if part.recursive && (!part.lit.is_negative() || aggregate.meaning.negates_classically()) {
                    let by_absence = input.present == part.lit.is_negative();
                    helps.entry(part.lit.atom()).or_default()[usize::from(by_absence)] = true;
                }
            }
        }
        let shrinking_can_falsify = helps.values().any(|&[by_presence, _]| by_presence);
        let mut guesses = BTreeMap::new();
        for (atom, [by_presence, by_absence]) in helps {
            match aggregate.meaning {
                Meaning::Ferraris | Meaning::Flp if by_absence && shrinking_can_falsify => {
                    guesses.insert(atom, [atom, sink.new_atom()]);
                }
                Meaning::Lpst if by_absence && by_presence => {
                    guesses.insert(atom, [sink.new_atom(), sink.new_atom()]);
                }
                _ => {}
            }
        }
        Self { sink, aggregate, guesses }
    }

    fn finish(mut self, ways: &[Threshold]) -> ProgramLit {
        let mut alternatives = Vec::new();
        for way in ways {
            let terms: Vec<_> = way.inputs.iter().map(|input| (self.input(input), input.weight)).collect();
            alternatives.push([at_least(self.sink, way.bound, &terms)]);
        }
        let holds = any_of(self.sink, alternatives.iter().map(|way| way.as_slice()));
        if self.guesses.is_empty() || holds.is_constant() {
            return holds;
        }
        let satisfied = in_model(self.sink, holds);
        for (&atom, &[is_in, is_out]) in &self.guesses {
            self.sink.rule(HeadKind::Disjunction, &[is_in, is_out], &[satisfied]);
            self.sink.normal_rule(is_out, &[atom.negative()]);
            self.sink.normal_rule(is_out, &[holds]);
            if is_in != atom {
                self.sink.normal_rule(is_in, &[atom.positive()]);
                self.sink.normal_rule(is_in, &[holds]);
            }
        }
        holds
    }

    fn input(&mut self, input: &Input) -> ProgramLit {
        let conditions = &self.aggregate.tuples[input.tuple].conditions;
        let leaves: Vec<Vec<ProgramLit>> = conditions
            .iter()
            .map(|condition| condition.iter().map(|&part| self.leaf(part, input.present)).collect())
            .collect();
        if input.present {
            return any_of(self.sink, leaves.iter().map(Vec::as_slice));
        }
        let failed: Vec<ProgramLit> =
            leaves.iter().map(|condition| any_of(self.sink, condition.chunks(1))).collect();
        all_of(self.sink, &failed)
    }

    /// The literal that says that `part` holds, or that it fails.
    fn leaf(&mut self, part: ConditionLit, holds: bool) -> ProgramLit {
        let lit = if holds { part.lit } else { !part.lit };
        if !part.recursive {
            return lit;
        }
        if part.lit.is_negative() && !self.aggregate.meaning.negates_classically() {
            return in_model(self.sink, lit);
        }
        self.guesses.get(&lit.atom()).map_or(lit, |guess| guess[usize::from(lit.is_negative())].positive())
    }
}
