//! Translates between symbols and the atoms of the ground program.

use hashbrown::HashSet;
use wellset_program::{Atom, ProgramLit, Sink, Symbol, SymbolView};

use super::Grounder;
use crate::analysis::texts_of;
use crate::atoms::Atoms;
use crate::term::{Value, View};

impl Grounder {
    /// The atoms so far. `sink` must be the one that has the ground program.
    pub fn atoms<'a>(&'a mut self, sink: &'a mut dyn Sink) -> Atoms<'a> {
        Atoms { symbols: &mut self.symbols, store: &mut self.store, outputs: &mut self.outputs, sink }
    }

    /// The value of a symbol, if it is a term. Shown text of ground input may be one in another spelling.
    pub(super) fn term_of(&mut self, symbol: &Symbol) -> Option<Value> {
        match symbol.view() {
            SymbolView::Verbatim(text) => self.loader().ground_term(text),
            _ => Some(self.symbols.value_of(symbol)),
        }
    }

    /// The literal of a ground atom: `TRUE` for a fact, and `FALSE` if it cannot be derived. `None` if the
    /// symbol is not an atom.
    pub fn lit_of(&mut self, atom: &Symbol) -> Option<ProgramLit> {
        let term = self.term_of(atom)?;
        let View::Function(functor, arguments) = self.symbols.view(term) else { return None };
        let Some(predicate) = self.store.find(functor) else { return Some(ProgramLit::FALSE) };
        Some(self.store[predicate].lit_of(arguments))
    }

    /// As [`Atoms::resolve`].
    pub fn resolve(&self, lit: ProgramLit) -> ProgramLit {
        self.outputs.resolve(lit)
    }

    /// Whether the atom is only the number of a fact.
    pub fn is_fact_number(&self, atom: Atom) -> bool {
        self.outputs.fact_numbers.contains(atom.index())
    }

    /// The text of each atom, or `None` for one that the source does not name.
    pub fn texts_of(&self, atoms: &[Atom]) -> Vec<Option<String>> {
        texts_of(atoms, &self.store, &self.symbols)
    }

    /// The symbol of each label that the last step has written, or none if their texts tell them apart.
    pub fn take_label_symbols(&mut self) -> Vec<Symbol> {
        std::mem::take(&mut self.outputs.label_symbols)
    }

    /// Makes facts of the atoms that are true in all models, and forgets those that are true in none.
    pub fn simplify(&mut self, fixed_value: &dyn Fn(ProgramLit) -> Option<bool>) {
        // Explanations tell a fact from an atom that has been found true.
        if self.options.keeps_rules {
            return;
        }
        // An external stays, so that it can still be set, even if only one of its values has a model.
        let externals = &self.outputs.externals;
        let settled_value = |lit: ProgramLit| fixed_value(lit).filter(|_| !externals.contains(&lit.atom()));
        for (predicate, _) in Vec::from_iter(self.store.named()) {
            self.store[predicate].simplify(&settled_value);
        }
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
