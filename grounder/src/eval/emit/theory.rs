//! Writes theory atoms, and ties them to their stand-ins.

use wellset_program::theory::{Content, Element, ElementId, Guard, Term, TermId};
use wellset_program::{Atom, ProgramLit};

use super::emitter::Emitter;
use crate::eval::join::Bindings;
use crate::rule::{TheoryHead, TheoryNode, TheoryRole, TheoryTerms};
use crate::source::Span;
use crate::term::Symbols;

/// Where a ground theory atom comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TheoryOrigin {
    pub span: Span,
    /// The origin that the trace has for its instance, if there is a trace.
    pub instance: Option<u32>,
}

impl Emitter<'_> {
    /// The instances of theory terms under the current solution.
    fn theory_terms(&mut self, terms: &TheoryTerms, bindings: &Bindings, symbols: &Symbols) -> Vec<TermId> {
        let theory = self.sink.theory();
        let mut stack = Vec::new();
        for &node in &terms.0 {
            let term = match node {
                TheoryNode::Value(reg) => theory.add_symbol(&symbols.symbol(bindings.get(reg))),
                TheoryNode::Function { name, arity } => {
                    let arguments = stack.split_off(stack.len() - arity);
                    theory.add_function(symbols.text(name), arguments)
                }
                TheoryNode::Sequence { bracket, length } => {
                    let members = stack.split_off(stack.len() - length);
                    theory.add_term(Term::Sequence { bracket, members })
                }
            };
            stack.push(term);
        }
        stack
    }

    /// The theory atom that the registers hold, still without its elements.
    pub fn theory_content(&mut self, head: &TheoryHead, bindings: &Bindings, symbols: &Symbols) -> Content {
        let name = self.sink.theory().add_symbol(&symbols.symbol(bindings.get(head.name)));
        let guard = head.guard.as_ref().map(|(operator, term)| {
            let term = self.theory_terms(term, bindings, symbols)[0];
            Guard { operator: self.sink.theory().add_name(symbols.text(*operator)), term }
        });
        Content { name, elements: Vec::new(), guard }
    }

    /// Writes the instance of a tuple that the registers hold, with its ground condition.
    pub fn theory_element(
        &mut self,
        tuple: &TheoryTerms,
        mut condition: Vec<ProgramLit>,
        bindings: &Bindings,
        symbols: &Symbols,
    ) -> ElementId {
        let tuple = self.theory_terms(tuple, bindings, symbols);
        condition.sort_unstable();
        condition.dedup();
        self.sink.theory().add_element(Element { tuple, condition })
    }

    /// The number of the origin of the instance that the registers hold.
    fn theory_origin(&mut self, head: &TheoryHead, bindings: &Bindings) -> u32 {
        let instance = self.trace.as_mut().map(|trace| trace.theory_instance(&bindings.registers.values));
        let origin = TheoryOrigin { span: head.stand_in.span, instance };
        let origins = &mut self.outputs.theory_origins;
        if origins.last() != Some(&origin) {
            origins.push(origin);
        }
        origins.len() as u32 - 1
    }

    /// Writes a theory atom. `stand_in` is the atom that rules have for it, or `None` if that is a fact.
    /// Theory atoms with equal content are one, whose atom is the first of their stand-ins.
    pub fn theory_atom(
        &mut self,
        head: &TheoryHead,
        mut content: Content,
        stand_in: Option<Atom>,
        bindings: &Bindings,
    ) {
        let role = head.role;
        let origin = Some(self.theory_origin(head, bindings));
        content.elements.sort_unstable();
        content.elements.dedup();
        if role == TheoryRole::Directive {
            self.sink.theory().add_atom_from(origin, None, content);
            return;
        }
        let known = self.sink.theory().atom_for(&content);
        let atom = known.or(stand_in).unwrap_or_else(|| self.sink.new_atom());
        self.sink.theory().add_atom_from(origin, Some(atom), content);
        match stand_in {
            None => self.sink.normal_rule(atom, &[]),
            Some(stand_in) if stand_in == atom => {}
            Some(stand_in) if role == TheoryRole::Head => self.sink.normal_rule(atom, &[stand_in.positive()]),
            Some(stand_in) => self.sink.normal_rule(stand_in, &[atom.positive()]),
        }
    }
}
