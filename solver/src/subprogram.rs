//! A part of a ground program as a program of its own, with its atoms numbered anew.

use hashbrown::HashMap;
use wellset_program::{Atom, Program, ProgramLit, Rule, Sink};

/// Copies of some rules. An atom gets its copy when it is first used.
#[derive(Default)]
pub(crate) struct Subprogram {
    pub program: Program,
    copies: HashMap<Atom, Atom>,
    /// The original of each copy, from atom 1 on.
    originals: Vec<Atom>,
}

impl Subprogram {
    /// The copy of a literal of the whole program.
    pub fn copy(&mut self, lit: ProgramLit) -> ProgramLit {
        if lit.is_constant() {
            return lit;
        }
        let copy = *self.copies.entry(lit.atom()).or_insert_with(|| {
            self.originals.push(lit.atom());
            self.program.new_atom()
        });
        lit.with_atom(copy)
    }

    pub fn copy_atom(&mut self, atom: Atom) -> Atom {
        self.copy(atom.positive()).atom()
    }

    pub fn copy_body(&mut self, rule: Rule<'_>) -> Vec<ProgramLit> {
        rule.body.iter().map(|&lit| self.copy(lit)).collect()
    }

    /// Adds a rule of the same kind as `rule`. `head` and `body` are copies.
    pub fn add(&mut self, rule: Rule<'_>, head: &[Atom], body: &[ProgramLit]) {
        Rule { head, body, ..rule }.replay(&mut self.program);
    }

    /// The atoms that have been copied, in the order of their copies.
    pub fn originals(&self) -> &[Atom] {
        &self.originals
    }

    pub fn original(&self, copy: Atom) -> Atom {
        self.originals[copy.index() - 1]
    }
}
