//! A ground program as it was before its recursive aggregates were translated to rules.

use fixedbitset::FixedBitSet;
use wellset_program::implicit::Implicit;
use wellset_program::integers::Integers;
use wellset_program::{Atom, Definition, Directive, Program, Rule};

/// The statements of all steps together, with each recursive aggregate in place of its translation.
pub(super) struct OriginalProgram<'a> {
    /// Without the rules that translate an aggregate.
    pub rules: Vec<Rule<'a>>,
    pub aggregates: Vec<&'a Definition>,
    pub directives: Vec<Directive>,
    pub integers: Vec<&'a Integers>,
    pub implicit: Vec<&'a Implicit>,
    /// The externals that are in no rule's head. They need no support.
    pub inputs: FixedBitSet,
    /// Without the auxiliary atoms of the translations.
    atoms: Vec<Atom>,
    atom_bound: usize,
}

impl<'a> OriginalProgram<'a> {
    pub fn new(steps: impl IntoIterator<Item = &'a Program>) -> Self {
        let mut rules = Vec::new();
        let mut aggregates = Vec::new();
        let mut directives = Vec::new();
        let mut integers = Vec::new();
        let mut implicit = Vec::new();
        let mut is_auxiliary = FixedBitSet::new();
        let mut atom_bound = 1;
        for step in steps {
            atom_bound = step.atom_bound();
            is_auxiliary.grow(atom_bound);
            let mut translates_aggregate = FixedBitSet::with_capacity(step.rule_count());
            for definition in step.definitions.iter().flatten() {
                translates_aggregate.extend(definition.rules.clone());
                is_auxiliary.extend(definition.inner_atoms.clone());
                aggregates.push(definition);
            }
            rules.extend(translates_aggregate.zeroes().map(|rule| step.rule_at(rule)));
            directives.extend(&step.directives);
            integers.extend(&step.integers);
            implicit.push(&step.implicit);
        }
        // Atom 0 is the constant "true".
        let atoms = is_auxiliary.zeroes().skip(1).map(Atom::new).collect();
        let inputs = underived_externals(&rules, &directives, atom_bound);
        Self { rules, aggregates, directives, integers, implicit, inputs, atoms, atom_bound }
    }

    /// The set of this program's atoms that satisfy `predicate`.
    pub fn atoms_where(&self, predicate: impl Fn(Atom) -> bool) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.atom_bound);
        set.extend(self.atoms.iter().filter(|&&atom| predicate(atom)).map(|atom| atom.index()));
        set
    }
}

fn underived_externals(rules: &[Rule<'_>], directives: &[Directive], atom_bound: usize) -> FixedBitSet {
    let mut externals = FixedBitSet::with_capacity(atom_bound);
    for directive in directives {
        if let Directive::External(atom, _) = directive {
            externals.insert(atom.index());
        }
    }
    for head in rules.iter().flat_map(|rule| rule.head) {
        externals.remove(head.index());
    }
    externals
}
