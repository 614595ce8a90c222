//! Finds the atoms that a program guesses. The values of all others follow from theirs.

use fixedbitset::FixedBitSet;
use wellset_program::{Atom, Program};

/// The heads of choices, of disjunctions, and of rules that recurse through negation.
///
/// Rules come in the order of their dependencies. So a recursion is a stretch of rules, which lasts for as long
/// as one of them has read an atom whose last rule is still to come. In another order, it finds more atoms.
pub(crate) fn guessed_atoms(program: &Program) -> impl Iterator<Item = Atom> {
    let defining_rules = || (1..).zip(program.rules()).filter(|(_, rule)| !rule.head.is_empty());
    let mut last_rules = vec![0u32; program.atom_bound()];
    for (number, rule) in defining_rules() {
        for head in rule.head {
            last_rules[head.index()] = number;
        }
    }
    let mut is_guessed = FixedBitSet::with_capacity(program.atom_bound());
    let mut stretch = 0..=0;
    for (number, rule) in defining_rules() {
        if !stretch.contains(&number) {
            stretch = number..=number;
        }
        let mut is_guess = !rule.is_definite();
        for lit in rule.body {
            let last_rule = last_rules[lit.atom().index()];
            stretch = *stretch.start()..=last_rule.max(*stretch.end());
            is_guess |= lit.is_negative() && stretch.contains(&last_rule);
        }
        if is_guess {
            is_guessed.extend(rule.head.iter().map(|head| head.index()));
        }
    }
    is_guessed.into_ones().map(Atom::new)
}
