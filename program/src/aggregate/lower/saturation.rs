//! Recursive aggregates that are evaluated in subsets of the model (Alviano, Faber and Gebser 2015).
//!
//! Each conjunct becomes a monotone formula over the statements "this atom is in the subset" and "this
//! atom is out of it". `not a` only says that `a` is out of the model. Where that is not enough, a
//! disjunctive rule guesses an auxiliary atom that says "`a` is out of the subset". Once the conjunct is
//! derived, it makes all its guessed atoms true, which is called saturation (Eiter and Gottlob 1995).
//!
//! Under [`Meaning::Lpst`], the rules guess a whole set between the subset and the model.

use std::collections::BTreeMap;

use super::threshold::{self, Input, Threshold};
use crate::aggregate::{Aggregate, ConditionLit, Meaning};
use crate::{Atom, HeadKind, ProgramLit, Sink, all_of, any_of, any_of_lits, at_least, in_model};

pub(super) fn lower(sink: &mut dyn Sink, aggregate: &Aggregate) -> ProgramLit {
    let satisfying = aggregate.satisfying_values();
    let mut conjuncts = Vec::new();
    for &(low, high) in satisfying.complement().intervals() {
        let alternatives = threshold::avoiding(aggregate, &satisfying, low, high);
        if alternatives.iter().any(Threshold::always_holds) {
            continue;
        }
        let guesses = make_guesses(sink, aggregate, &alternatives);
        conjuncts.push(ConjunctWriter { sink, aggregate, guesses }.write(&alternatives));
    }
    all_of(sink, &conjuncts)
}

/// How an atom can help a conjunct to hold. It may do both.
#[derive(Clone, Copy, Default)]
struct Polarity {
    helps_if_in: bool,
    helps_if_out: bool,
}

/// The two atoms that say whether an atom is in or out of the set in which the aggregate is evaluated.
#[derive(Clone, Copy)]
struct Guess {
    /// The original atom itself, unless the meaning is [`Meaning::Lpst`].
    is_in: Atom,
    is_out: Atom,
}

/// Whether a literal must be evaluated in the subset, and not in the model.
fn is_read_in_subset(part: ConditionLit, meaning: Meaning) -> bool {
    part.recursive && (!part.lit.is_negative() || meaning.negates_classically())
}

/// The polarity of each atom that is evaluated in the subset.
fn polarities(aggregate: &Aggregate, alternatives: &[Threshold]) -> BTreeMap<Atom, Polarity> {
    let mut polarities: BTreeMap<Atom, Polarity> = BTreeMap::new();
    for input in alternatives.iter().flat_map(|threshold| &threshold.inputs) {
        for &part in aggregate.tuples[input.tuple].conditions.iter().flatten() {
            if !is_read_in_subset(part, aggregate.meaning) {
                continue;
            }
            let polarity = polarities.entry(part.lit.atom()).or_default();
            if input.counts == part.lit.is_negative() {
                polarity.helps_if_out = true;
            } else {
                polarity.helps_if_in = true;
            }
        }
    }
    polarities
}

/// Makes the auxiliary atoms for each atom of a conjunct that needs a guess.
fn make_guesses(
    sink: &mut dyn Sink,
    aggregate: &Aggregate,
    alternatives: &[Threshold],
) -> BTreeMap<Atom, Guess> {
    let polarities = polarities(aggregate, alternatives);
    // An antimonotone conjunct that holds in the model holds in all its subsets, so it needs no guess.
    let is_antimonotone = polarities.values().all(|polarity| !polarity.helps_if_in);
    let mut guesses = BTreeMap::new();
    for (atom, polarity) in polarities {
        match aggregate.meaning {
            Meaning::Ferraris | Meaning::Flp if polarity.helps_if_out && !is_antimonotone => {
                guesses.insert(atom, Guess { is_in: atom, is_out: sink.new_atom() });
            }
            // For an atom of one polarity, the worst case is known: it is the subset or the model.
            Meaning::Lpst if polarity.helps_if_out && polarity.helps_if_in => {
                guesses.insert(atom, Guess { is_in: sink.new_atom(), is_out: sink.new_atom() });
            }
            _ => {}
        }
    }
    guesses
}

/// Writes the rules of one conjunct.
struct ConjunctWriter<'a> {
    sink: &'a mut dyn Sink,
    aggregate: &'a Aggregate,
    guesses: BTreeMap<Atom, Guess>,
}

impl ConjunctWriter<'_> {
    /// Returns the literal that says that one of the alternatives holds.
    fn write(mut self, alternatives: &[Threshold]) -> ProgramLit {
        let mut lits = Vec::new();
        for threshold in alternatives {
            let mut terms = Vec::with_capacity(threshold.inputs.len());
            for input in &threshold.inputs {
                terms.push((self.input_lit(input), input.weight));
            }
            lits.push(at_least(self.sink, threshold.bound, &terms));
        }
        let holds = any_of_lits(self.sink, &lits);
        if !self.guesses.is_empty() && !holds.is_constant() {
            self.guess_and_saturate(holds);
        }
        holds
    }

    /// Writes these rules for each guessed atom `a`. The last two are left out if `in` is `a` itself.
    ///
    /// ```text
    /// in ; out :- not not holds.
    /// out :- not a.   out :- holds.
    /// in :- a.        in :- holds.
    /// ```
    fn guess_and_saturate(&mut self, holds: ProgramLit) {
        let holds_in_model = in_model(self.sink, holds);
        for (&atom, &Guess { is_in, is_out }) in &self.guesses {
            self.sink.rule(HeadKind::Disjunction, &[is_in, is_out], &[holds_in_model]);
            self.sink.normal_rule(is_out, &[atom.negative()]);
            self.sink.normal_rule(is_out, &[holds]);
            if is_in != atom {
                self.sink.normal_rule(is_in, &[atom.positive()]);
                self.sink.normal_rule(is_in, &[holds]);
            }
        }
    }

    /// The literal that says that an input of a threshold is true.
    ///
    /// A tuple counts if some condition has only true literals. It does not count if every condition has a
    /// false literal.
    fn input_lit(&mut self, input: &Input) -> ProgramLit {
        let tuple = &self.aggregate.tuples[input.tuple];
        let mut conditions: Vec<Vec<ProgramLit>> = Vec::with_capacity(tuple.conditions.len());
        for condition in &tuple.conditions {
            conditions.push(condition.iter().map(|&part| self.has_value(part, input.counts)).collect());
        }
        if input.counts {
            return any_of(self.sink, conditions.iter().map(Vec::as_slice));
        }
        let fails: Vec<ProgramLit> = conditions.iter().map(|lits| any_of_lits(self.sink, lits)).collect();
        all_of(self.sink, &fails)
    }

    /// The literal that says that a literal of a condition has this truth value.
    fn has_value(&mut self, part: ConditionLit, value: bool) -> ProgramLit {
        let lit = if value { part.lit } else { !part.lit };
        if !part.recursive {
            return lit;
        }
        if !is_read_in_subset(part, self.aggregate.meaning) {
            return in_model(self.sink, lit);
        }
        match self.guesses.get(&lit.atom()) {
            Some(guess) if lit.is_negative() => guess.is_out.positive(),
            Some(guess) => guess.is_in.positive(),
            None => lit,
        }
    }
}
