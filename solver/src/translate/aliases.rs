//! Finds the atoms that are equivalent to another literal: `a` is `not b` if `a :- not b.` is its only rule.

use fixedbitset::FixedBitSet;
use wellset_program::{Atom, Program, ProgramLit};

use super::atom_lits::AtomLits;

/// Stands for "no alias". No rule has this literal.
const NO_ALIAS: ProgramLit = ProgramLit::TRUE;
/// The count of rules for an atom that has several, or one that is not definite.
const MANY_RULES: u8 = 2;

/// A union-find forest over literals.
pub(super) struct Aliases {
    /// By atom, a literal that it equals, or `NO_ALIAS`.
    parents: Vec<ProgramLit>,
    /// By atom, the number of its live rules: 0, 1 or `MANY_RULES`.
    rule_counts: Vec<u8>,
    count: u64,
}

impl Aliases {
    /// `is_open` says which atoms the well-founded model leaves open. An atom that has a literal
    /// already gets no alias.
    pub fn find(
        program: &Program,
        live_rules: &FixedBitSet,
        lits: &AtomLits,
        is_open: impl Fn(Atom) -> bool,
    ) -> Self {
        let rules = || live_rules.ones().map(|rule| program.rule_at(rule));
        let mut aliases = Self {
            parents: vec![NO_ALIAS; program.atom_bound()],
            rule_counts: vec![0; program.atom_bound()],
            count: 0,
        };
        for rule in rules() {
            for head in rule.head {
                let count = &mut aliases.rule_counts[head.index()];
                *count = if rule.is_definite() { (*count + 1).min(MANY_RULES) } else { MANY_RULES };
            }
        }
        for rule in rules().filter(|rule| rule.is_definite() && rule.sum.is_none()) {
            let head = rule.head[0];
            if !aliases.has_single_rule(head) || lits.get(head).is_some() {
                continue;
            }
            let mut open_lits = rule.body.iter().filter(|lit| is_open(lit.atom()));
            if let (Some(&only), None) = (open_lits.next(), open_lits.next()) {
                aliases.equate(head, only);
            }
        }
        aliases
    }

    fn equate(&mut self, atom: Atom, lit: ProgramLit) {
        let representative = self.representative(lit);
        // A rule that would close a cycle of aliases is translated like any other rule.
        if representative.atom() != atom {
            self.parents[atom.index()] = representative;
            self.count += 1;
        }
    }

    /// How many atoms have an alias.
    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn has_alias(&self, atom: Atom) -> bool {
        self.parents[atom.index()] != NO_ALIAS
    }

    /// Whether the atom has exactly one live rule, and that rule is definite. It then equals the body.
    pub fn has_single_rule(&self, atom: Atom) -> bool {
        self.rule_counts[atom.index()] == 1
    }

    /// The equivalent literal whose atom has no alias. It halves the path on the way.
    pub fn representative(&mut self, mut lit: ProgramLit) -> ProgramLit {
        while self.has_alias(lit.atom()) {
            let index = lit.atom().index();
            self.parents[index] = self.parent(self.parents[index]);
            lit = self.parent(lit);
        }
        lit
    }

    /// The literal itself if its atom has no alias.
    fn parent(&self, lit: ProgramLit) -> ProgramLit {
        match self.parents[lit.atom().index()] {
            NO_ALIAS => lit,
            alias if lit.is_negative() => !alias,
            alias => alias,
        }
    }
}
