//! Checks a three-valued model by computing it again with plain iteration, which can take quadratic time.
//!
//! Each semantics is an operator on pairs of sets: the atoms that are certain, and those that are possible
//! (Denecker, Marek and Truszczyński 2000).

use std::collections::HashMap;

use fixedbitset::FixedBitSet;
use wellset_program::aggregate::{Aggregate, Fold, Sign};
use wellset_program::{Atom, Directive, External, HeadKind, ProgramLit, Weight};

use super::original::OriginalProgram;
use super::rejection::Rejection;
use super::truth::{body_holds, counted_weights, lit_holds};

/// Checks the well-founded model, which is the alternating fixpoint (Van Gelder 1993).
pub(super) fn check_well_founded(
    program: &OriginalProgram<'_>,
    value: impl Fn(Atom) -> Option<bool>,
) -> Result<(), Rejection> {
    check_fixpoint(program, &Pair::new(program, value), |current, inputs| alternate(program, current, inputs))
}

/// Checks that a stable model lies between the two sides of the well-founded one.
pub(super) fn check_within_well_founded(
    program: &OriginalProgram<'_>,
    model: &FixedBitSet,
) -> Result<(), Rejection> {
    // Without recursive aggregates, every stable model does.
    if program.aggregates.is_empty() {
        return Ok(());
    }
    let mut declared = HashMap::new();
    for directive in &program.directives {
        if let Directive::External(atom, value) = *directive {
            declared.insert(atom, value);
        }
    }
    let inputs =
        Pair::new(program, |atom| match declared.get(&atom).filter(|_| program.inputs[atom.index()]) {
            Some(External::Free) => None,
            value => Some(value == Some(&External::True)),
        });
    let bounds = fixpoint(program, &inputs, |current, inputs| alternate(program, current, inputs));
    match bounds.certain.difference(model).chain(model.difference(&bounds.possible)).next() {
        Some(atom) => Err(Rejection::WrongValue(Atom::new(atom))),
        None => Ok(()),
    }
}

/// One step of the alternating fixpoint.
fn alternate(program: &OriginalProgram<'_>, current: &Pair, inputs: &Pair) -> Pair {
    let certain = close(program, current.clone(), Side::Certain).certain;
    let possible = &certain | &inputs.possible;
    close(program, Pair { certain, possible }, Side::Possible)
}

/// Checks Fitting's model, whose operator applies each rule once (Fitting 1985).
pub(super) fn check_fitting(
    program: &OriginalProgram<'_>,
    value: impl Fn(Atom) -> Option<bool>,
) -> Result<(), Rejection> {
    check_fixpoint(program, &Pair::new(program, value), |current, inputs| {
        let mut next = inputs.clone();
        add_consequences(program, current, Side::Certain, &mut next.certain);
        add_consequences(program, current, Side::Possible, &mut next.possible);
        next
    })
}

/// Checks a partial stable model (Przymusinski 1990): each side is what the rules derive, given the other.
pub(super) fn check_partial_stable(
    program: &OriginalProgram<'_>,
    value: impl Fn(Atom) -> Option<bool>,
) -> Result<(), Rejection> {
    let claimed = Pair::new(program, value);
    check_fixpoint(program, &claimed, |_, inputs| {
        let given_possible = Pair { certain: inputs.certain.clone(), possible: claimed.possible.clone() };
        let given_certain = Pair { certain: claimed.certain.clone(), possible: inputs.possible.clone() };
        Pair {
            certain: close(program, given_possible, Side::Certain).certain,
            possible: close(program, given_certain, Side::Possible).possible,
        }
    })
}

/// Iterates `operator` from the pair in which all atoms but the inputs are undefined. It gets the current pair,
/// and the pair that has only the inputs.
fn fixpoint(program: &OriginalProgram<'_>, inputs: &Pair, operator: impl Fn(&Pair, &Pair) -> Pair) -> Pair {
    let mut current = Pair {
        certain: inputs.certain.clone(),
        possible: program.atoms_where(|atom| !program.inputs[atom.index()] || inputs.possible[atom.index()]),
    };
    loop {
        let next = operator(&current, inputs);
        if next == current {
            return current;
        }
        current = next;
    }
}

/// Compares `claimed` with the [`fixpoint`] in which the inputs have their claimed values.
fn check_fixpoint(
    program: &OriginalProgram<'_>,
    claimed: &Pair,
    operator: impl Fn(&Pair, &Pair) -> Pair,
) -> Result<(), Rejection> {
    let inputs =
        Pair { certain: &claimed.certain & &program.inputs, possible: &claimed.possible & &program.inputs };
    let current = fixpoint(program, &inputs, operator);
    if let Some(atom) = current.first_difference(claimed) {
        return Err(Rejection::WrongValue(atom));
    }
    for rule in &program.rules {
        if rule.is_constraint() && body_holds(rule, |lit| current.lit_is(Side::Certain, lit)) {
            return Err(Rejection::ViolatedRule);
        }
    }
    Ok(())
}

/// Grows one side of the pair until it is closed under the rules.
fn close(program: &OriginalProgram<'_>, mut pair: Pair, side: Side) -> Pair {
    loop {
        let mut next = pair.clone();
        add_consequences(program, &pair, side, next.side_mut(side));
        if next == pair {
            return pair;
        }
        pair = next;
    }
}

/// Adds to `out` the atoms that one application of the rules makes certain, or possible.
fn add_consequences(program: &OriginalProgram<'_>, pair: &Pair, side: Side, out: &mut FixedBitSet) {
    for rule in &program.rules {
        // A choice makes its atoms possible, but never certain.
        if rule.kind == HeadKind::Choice && side == Side::Certain {
            continue;
        }
        if body_holds(rule, |lit| pair.lit_is(side, lit)) {
            out.extend(rule.head.iter().map(|head| head.index()));
        }
    }
    for definition in &program.aggregates {
        if pair.aggregate_is(side, &definition.aggregate) {
            out.insert(definition.atom.index());
        }
    }
}

/// One of the two sets of a [`Pair`].
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Certain,
    Possible,
}

/// A three-valued interpretation.
#[derive(Clone, PartialEq)]
struct Pair {
    /// The true atoms.
    certain: FixedBitSet,
    /// The atoms that are true or undefined.
    possible: FixedBitSet,
}

impl Pair {
    fn new(program: &OriginalProgram<'_>, value: impl Fn(Atom) -> Option<bool>) -> Self {
        Self {
            certain: program.atoms_where(|atom| value(atom) == Some(true)),
            possible: program.atoms_where(|atom| value(atom) != Some(false)),
        }
    }

    fn side_mut(&mut self, side: Side) -> &mut FixedBitSet {
        match side {
            Side::Certain => &mut self.certain,
            Side::Possible => &mut self.possible,
        }
    }

    /// An atom to which the two pairs give different values.
    fn first_difference(&self, other: &Self) -> Option<Atom> {
        let in_certain = self.certain.symmetric_difference(&other.certain);
        let in_possible = self.possible.symmetric_difference(&other.possible);
        in_certain.chain(in_possible).next().map(Atom::new)
    }

    /// Whether the literal is certain, or possible.
    fn lit_is(&self, side: Side, lit: ProgramLit) -> bool {
        // `not a` is certain if `a` is not possible, and possible if `a` is not certain.
        let reads_certain = (side == Side::Certain) != lit.is_negative();
        lit_holds(if reads_certain { &self.certain } else { &self.possible }, lit)
    }

    /// An aggregate is certain if every value that it can still take satisfies it, and possible if one does.
    fn aggregate_is(&self, side: Side, aggregate: &Aggregate) -> bool {
        let satisfying = match aggregate.sign {
            Sign::Not => aggregate.accepted.complement(),
            Sign::Plain | Sign::NotNot => aggregate.accepted.clone(),
        };
        let values = self.possible_values(aggregate);
        match side {
            Side::Certain => values.iter().all(|&(low, high)| satisfying.covers(low, high)),
            Side::Possible => values.iter().any(|&(low, high)| satisfying.meets(low, high)),
        }
    }

    /// The values that the aggregate can still take, as inclusive intervals.
    /// For a sum, those are all integers from its least value to its greatest.
    fn possible_values(&self, aggregate: &Aggregate) -> Vec<(Weight, Weight)> {
        let certain = counted_weights(aggregate, |lit| self.lit_is(Side::Certain, lit));
        let possible = counted_weights(aggregate, |lit| self.lit_is(Side::Possible, lit));
        match aggregate.fold {
            Fold::Sum => {
                let least = positive_total(&certain) + negative_total(&possible);
                let greatest = negative_total(&certain) + positive_total(&possible);
                vec![(least, greatest)]
            }
            Fold::Min => {
                let greatest = certain.into_iter().min().unwrap_or(Weight::MAX);
                let smaller = possible.into_iter().filter(|&weight| weight < greatest);
                smaller.chain([greatest]).map(|value| (value, value)).collect()
            }
        }
    }
}

fn positive_total(weights: &[Weight]) -> Weight {
    weights.iter().filter(|weight| weight.is_positive()).sum()
}

fn negative_total(weights: &[Weight]) -> Weight {
    weights.iter().filter(|weight| weight.is_negative()).sum()
}
