//! Translates between the text of ground atoms and the atoms of the ground program.

use hashbrown::{HashMap, HashSet};
use wellset_program::{Atom, ProgramLit, Sink};

use super::Grounder;
use crate::term::View;

impl Grounder {
    /// The literal of a ground atom: `TRUE` for a fact, and `FALSE` if it cannot be derived. `None` if the
    /// text is not an atom.
    pub fn lit_of(&mut self, atom: &str) -> Option<ProgramLit> {
        let term = self.loader().ground_term(atom)?;
        let View::Function(functor, arguments) = self.symbols.view(term) else { return None };
        let Some(predicate) = self.store.find(functor) else { return Some(ProgramLit::FALSE) };
        let relation = &self.store[predicate];
        Some(relation.table.find(arguments).map_or(ProgramLit::FALSE, |row| relation.lit(row)))
    }

    /// The text of each atom, or `None` for one that the source does not name.
    pub fn texts_of(&self, atoms: &[Atom]) -> Vec<Option<String>> {
        let names = self.names();
        let mut texts = HashMap::new();
        for stored in names.find(atoms) {
            texts.insert(stored.atom, names.text(stored));
        }
        atoms.iter().map(|atom| texts.get(atom).cloned()).collect()
    }

    /// Lets rules refer by name to a literal of a ground program that the sink already has.
    pub fn import(&mut self, atom: &str, lit: ProgramLit, sink: &mut dyn Sink) {
        let Some(term) = self.loader().ground_term(atom) else { return };
        let View::Function(functor, arguments) = self.symbols.view(term) else { return };
        if lit == ProgramLit::FALSE {
            return;
        }
        let predicate = self.store.predicate(functor);
        let relation = &mut self.store[predicate];
        if lit == ProgramLit::TRUE {
            relation.add_fact(arguments, sink);
        } else if lit.is_negative() {
            // A row stands for an atom, so a negative literal gets an atom that is defined by it.
            relation.add_possible(arguments, || {
                let atom = sink.new_atom();
                sink.normal_rule(atom, &[lit]);
                atom
            });
        } else {
            relation.add_possible(arguments, || lit.atom());
        }
        // The ground program counts as an earlier step, which has shown its own atoms.
        relation.settle();
        relation.reported = relation.len();
        self.derivable.insert(functor);
        self.options.has_steps = true;
    }

    /// The atoms that count as external. `#external` adds to them.
    pub fn externals(&mut self) -> &mut HashSet<Atom> {
        &mut self.outputs.externals
    }
}
