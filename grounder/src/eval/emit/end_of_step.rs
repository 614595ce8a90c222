//! Writes what must wait until all atoms of the step are known: the objective, the constraints of
//! classical negation, projections by signature, and the names of atoms and shown terms.
//!
//! A row is *new* here if no earlier step has reported it.

use wellset_program::{Atom, Directive, LabelKind, ProgramLit, Symbol, all_of, any_of};

use super::emitter::Emitter;
use crate::explain::trace::Origin;
use crate::store::Relation;
use crate::term::{Symbols, View};

impl Emitter<'_> {
    /// Writes this step's cost tuples. A tuple is paid for once, even if several steps have it.
    pub fn objective(&mut self, symbols: &mut Symbols) {
        for (tuple, holds) in self.outputs.cost_tuples.take(self.sink) {
            let View::Function(_, terms) = symbols.view(tuple) else { continue };
            let weight = symbols.as_number(terms[0]).unwrap_or(0);
            let priority = symbols.as_number(terms[1]).unwrap_or(0);

            let paid_earlier = self.outputs.paid.get(&tuple).copied().unwrap_or(ProgramLit::FALSE);
            let paid = any_of(self.sink, [paid_earlier, holds].chunks(1));
            let paid_linearly = self.is_paid_linearly(tuple, symbols);
            let charged_now = all_of(self.sink, &[holds, !paid_earlier, !paid_linearly]);
            let paid = self.kept_for_later_steps(paid);
            self.outputs.paid.insert(tuple, paid);
            self.sink.directive(Directive::Minimize { priority, lit: charged_now, weight });
        }
        self.linear_objective(symbols);
    }

    /// A literal that equals `lit` for good. After a search, a later step may redefine a false atom, but never one
    /// that has no name.
    pub(super) fn kept_for_later_steps(&mut self, lit: ProgramLit) -> ProgramLit {
        if self.options.has_steps && !self.options.only_writes && !lit.is_constant() {
            return self.new_atom_for(&[lit]);
        }
        lit
    }

    /// Writes `:- p(X), -p(X).` for each such pair of atoms of which at least one is new.
    pub fn forbid_clashes(&mut self, negative: &Relation, positive: &Relation, symbols: &mut Symbols) {
        self.forbid_clashes_of_new_rows(negative, positive, positive.len(), symbols);
        // The pairs in which both are new have just been written.
        if negative.reported > 0 {
            self.forbid_clashes_of_new_rows(positive, negative, negative.reported, symbols);
        }
    }

    /// Pairs the new rows of `relation` with the first `other_rows` rows of `other`.
    fn forbid_clashes_of_new_rows(
        &mut self,
        relation: &Relation,
        other: &Relation,
        other_rows: usize,
        symbols: &mut Symbols,
    ) {
        for row in relation.reported..relation.len() {
            let arguments = relation.table.row(row);
            let Some(twin) = other.table.find(arguments).filter(|&twin| twin < other_rows) else { continue };
            if let Some(trace) = &mut self.trace
                && let Some(functor) = relation.functor
            {
                trace.note(Origin::Clash(symbols.function(functor, arguments)), self.sink);
            }
            let mut body = vec![relation.lit(row), other.lit(twin)];
            body.retain(|&lit| lit != ProgramLit::TRUE);
            self.sink.constraint(&body);
        }
    }

    /// Adds the open atoms of a relation to the projection, each of them once.
    pub fn project(&mut self, relation: &Relation) {
        for row in 0..relation.len() {
            let lit = relation.lit(row);
            if lit != ProgramLit::TRUE && self.outputs.projected.insert(lit.atom().index()) {
                self.sink.directive(Directive::Project(Some(lit.atom())));
            }
        }
    }

    /// Whether the sink needs the names of the atoms that are not shown.
    pub fn wants_hidden_atoms(&self) -> bool {
        self.sink.wants_hidden_atoms()
    }

    /// Tells the sink that `text` is the name of a row.
    #[inline]
    pub fn name_atom(&mut self, label: LabelKind, text: &str, relation: &Relation, row: usize) {
        // Text output has written rules for a fact that once was open, and needs the name of its atom.
        let atom = relation.atom(row).filter(|_| self.sink.wants_hidden_atoms());
        self.sink.label(label, text, atom.map_or(relation.lit(row), Atom::positive));
    }

    /// Shows a row under an atom, which for a fact is made now and gets a rule.
    pub fn name_atom_of_fact(&mut self, text: &str, relation: &mut Relation, row: usize) {
        let needs_rule = relation.atom(row).is_none();
        let atom = relation.number(row, || self.sink.new_atom());
        if needs_rule {
            self.outputs.fact_numbers.remove(atom.index());
            self.sink.normal_rule(atom, &[]);
        }
        self.sink.label(LabelKind::ShownAtom, text, atom.positive());
    }

    /// Keeps the symbol of the last label, because its text may be that of another.
    pub fn note_label_symbol(&mut self, symbol: Symbol) {
        self.outputs.label_symbols.push(symbol);
    }

    /// Writes this step's shown terms.
    pub fn shown_terms(&mut self, symbols: &Symbols) {
        for (term, condition) in self.outputs.shown_terms.take(self.sink) {
            self.sink.label(LabelKind::ShownTerm, &symbols.to_text(term), condition);
            if symbols.has_unspellable_names() {
                self.note_label_symbol(symbols.symbol(term));
            }
        }
    }
}
