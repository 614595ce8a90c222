//! Writes the instances of directives, or keeps them for the end of the step.

use wellset_program::{Atom, Directive, External, Heuristic, Modifier, ProgramLit, all_of};

use super::emitter::Emitter;
use crate::eval::join::GroundAtom;
use crate::rule::Registers;
use crate::store::Store;
use crate::syntax::ast::DirectiveKind;
use crate::term::{Symbols, Value, View};

/// One instance of a directive.
pub(crate) struct GroundDirective {
    pub kind: DirectiveKind,
    /// `#external`, `#heuristic`, `#project` and the query have one.
    pub atom: Option<GroundAtom>,
    pub terms: Vec<Value>,
    pub body: Vec<ProgramLit>,
}

/// The info for an instance that is dropped because one of its terms has the wrong type.
pub(crate) struct Ignored {
    pub message: &'static str,
    pub hint: &'static str,
}

const BAD_COST: Ignored =
    Ignored { message: "tuple ignored:", hint: "a weight and a priority must be integers" };
const BAD_EXTERNAL: Ignored = Ignored {
    message: "external directive ignored:",
    hint: "its value must be true, false, free or release",
};
const BAD_HEURISTIC: Ignored = Ignored {
    message: "heuristic directive ignored:",
    hint: "it needs an integer bias, a priority from 0, and level, sign, factor, init, true or false",
};

impl Emitter<'_> {
    /// Tells the sink that the program has a `#project` statement, even if that has no instance.
    pub fn announce_projection(&mut self) {
        self.sink.directive(Directive::Project(None));
    }

    /// Writes the instance of the current rule that the registers hold.
    pub fn directive(
        &mut self,
        directive: &GroundDirective,
        store: &mut Store,
        symbols: &mut Symbols,
        registers: &Registers,
    ) -> Result<(), Ignored> {
        let GroundDirective { kind, atom, terms, body } = directive;
        match kind {
            DirectiveKind::Show => self.outputs.shown_terms.add(terms[0], body),
            DirectiveKind::Query => {
                let atom = atom.as_ref().expect("a query has an atom");
                let functor = store[atom.predicate].functor.expect("a query names its predicate");
                self.outputs.shown_terms.add(symbols.function(functor, &atom.row), body);
            }
            DirectiveKind::Minimize => {
                let weight_and_priority = &terms[..2];
                if weight_and_priority.iter().any(|&term| symbols.as_number(term).is_none()) {
                    return Err(BAD_COST);
                }
                self.outputs.cost_tuples.add(symbols.tuple(terms), body);
            }
            DirectiveKind::Edge => self.edge(directive, symbols, registers),
            DirectiveKind::External => self.external(directive, store, symbols)?,
            DirectiveKind::Heuristic => self.heuristic(directive, store, symbols)?,
            DirectiveKind::Project => {
                if let Some(atom) = self.open_atom(directive, store) {
                    self.sink.directive(Directive::Project(Some(atom)));
                }
            }
        }
        Ok(())
    }

    /// The one term is the pair of nodes.
    fn edge(&mut self, directive: &GroundDirective, symbols: &Symbols, registers: &Registers) {
        let View::Function(_, &[from, to]) = symbols.view(directive.terms[0]) else {
            unreachable!("the parser makes an edge a pair")
        };
        let from = self.outputs.node_number(from);
        let to = self.outputs.node_number(to);
        let condition = all_of(self.sink, &directive.body);
        self.write_traced(registers, |sink| sink.directive(Directive::Edge { from, to, condition }));
    }

    /// The term, if there is one, is the external's value.
    fn external(
        &mut self,
        directive: &GroundDirective,
        store: &mut Store,
        symbols: &Symbols,
    ) -> Result<(), Ignored> {
        let value = match directive.terms.first() {
            None => External::False,
            Some(&term) => {
                let name = symbols.to_text(term);
                External::ALL.into_iter().find(|value| value.name() == name).ok_or(BAD_EXTERNAL)?
            }
        };
        // The stand-in of a theory atom needs no declaration: a theory atom is free unless a rule derives it.
        let is_stand_in = directive.atom.as_ref().is_some_and(|atom| store[atom.predicate].functor.is_none());
        if let Some(atom) = self.open_atom(directive, store)
            && !is_stand_in
        {
            self.outputs.externals.insert(atom);
            self.sink.directive(Directive::External(atom, value));
        }
        Ok(())
    }

    /// The terms are the bias, the priority and the modifier.
    fn heuristic(
        &mut self,
        directive: &GroundDirective,
        store: &mut Store,
        symbols: &Symbols,
    ) -> Result<(), Ignored> {
        let terms = &directive.terms;
        let bias = symbols.as_number(terms[0]).ok_or(BAD_HEURISTIC)?;
        let priority = symbols.as_number(terms[1]).filter(|&priority| priority >= 0).ok_or(BAD_HEURISTIC)?;
        let name = symbols.to_text(terms[2]);
        let modifier =
            Modifier::ALL.into_iter().find(|modifier| modifier.name() == name).ok_or(BAD_HEURISTIC)?;
        if let Some(atom) = self.open_atom(directive, store) {
            let condition = all_of(self.sink, &directive.body);
            self.sink.directive(Directive::Heuristic(Heuristic {
                atom,
                modifier,
                bias,
                priority,
                condition,
            }));
        }
        Ok(())
    }

    /// The sink's atom for the directive's atom, which is added if it is new. `None` for a fact.
    fn open_atom(&mut self, directive: &GroundDirective, store: &mut Store) -> Option<Atom> {
        let atom = directive.atom.as_ref()?;
        let lit = store[atom.predicate].add_possible(&atom.row, || self.sink.new_atom());
        if lit == ProgramLit::TRUE { None } else { Some(lit.atom()) }
    }
}
