//! Finds the atoms that a program guesses. The values of all others follow from theirs.

use fixedbitset::FixedBitSet;
use wellset_program::{Atom, Program};

/// The atoms in choices and disjunctions, and those that recurse through negation. Rules come in the order of
/// their dependencies, so the latter are negated before their last rule.
pub(crate) fn guessed_atoms(program: &Program) -> impl Iterator<Item = Atom> {
    let mut is_guessed = FixedBitSet::with_capacity(program.atom_bound());
    let mut has_later_rule = FixedBitSet::with_capacity(program.atom_bound());
    for rule in (0..program.rule_count()).rev().map(|index| program.rule_at(index)) {
        if rule.head.is_empty() {
            continue;
        }
        let mut is_guess = !rule.is_definite();
        for lit in rule.body {
            if lit.is_negative() && has_later_rule[lit.atom().index()] {
                is_guess = true;
                is_guessed.insert(lit.atom().index());
            }
        }
        for head in rule.head {
            has_later_rule.insert(head.index());
            if is_guess {
                is_guessed.insert(head.index());
            }
        }
    }
    is_guessed.into_ones().map(Atom::new)
}
