//! Adds theory atoms through the backend. Equal terms, elements and atoms of one step are stored once.

use wellset_program::theory::{Content, Element};
use wellset_program::{ProgramLit, Sink};

use super::{Atom, Backend, Literal};
use crate::theory::{ElementId, Guard, Term, TermId};
use crate::{Error, Symbol};

impl Backend<'_> {
    /// Adds a theory term, whose parts this step must have.
    pub fn theory_term(&mut self, term: Term) -> Result<TermId, Error> {
        match &term {
            Term::Number(_) | Term::Name(_) => {}
            Term::Function { name, arguments } => {
                self.check_terms(&[*name])?;
                self.check_terms(arguments)?;
            }
            Term::Sequence { members, .. } => self.check_terms(members)?,
        }
        let id = self.solver.program.theory().add_term(term);
        self.solver.tell_observers()?;
        Ok(id)
    }

    /// Adds the theory term for a symbol. A sign becomes the operator `-`.
    pub fn theory_symbol(&mut self, symbol: &Symbol) -> Result<TermId, Error> {
        let id = self.solver.program.theory().add_symbol(symbol);
        self.solver.tell_observers()?;
        Ok(id)
    }

    /// Adds the element `tuple : condition`.
    pub fn theory_element(&mut self, tuple: &[TermId], condition: &[Literal]) -> Result<ElementId, Error> {
        self.check_terms(tuple)?;
        let mut lits = self.lits(condition)?;
        lits.retain(|&lit| lit != ProgramLit::TRUE);
        let condition = lits.into_iter().map(|lit| self.solver.public_literal(lit).0).collect();
        let id = self.solver.program.theory().add_element(Element { tuple: tuple.to_vec(), condition });
        self.solver.tell_observers()?;
        Ok(id)
    }

    /// Adds a theory atom, and returns the atom that stands for it in rules. That is free unless a rule
    /// derives it. Without `atom`, it is a new one, or that of an equal theory atom.
    pub fn theory_atom(
        &mut self,
        atom: Option<Atom>,
        name: TermId,
        elements: &[ElementId],
        guard: Option<Guard>,
    ) -> Result<Atom, Error> {
        let content = self.content(name, elements, guard)?;
        let given = match atom {
            Some(atom) => self.open_atom(atom)?,
            None => self.solver.program.theory.atom_for(&content),
        };
        let program = &mut self.solver.program;
        let own = given.unwrap_or_else(|| program.new_atom());
        // The number of a fact stands in no rule, so a new fact takes its place.
        if atom.is_some() && given.is_none() {
            program.normal_rule(own, &[]);
        }
        program.theory().add_atom(Some(own), content);
        self.solver.tell_observers()?;
        Ok(Atom(own))
    }

    /// Adds a theory atom that is a statement of its own, and stands in no rule.
    pub fn theory_directive(
        &mut self,
        name: TermId,
        elements: &[ElementId],
        guard: Option<Guard>,
    ) -> Result<(), Error> {
        let content = self.content(name, elements, guard)?;
        self.solver.program.theory().add_atom(None, content);
        self.solver.tell_observers()
    }

    fn content(&self, name: TermId, elements: &[ElementId], guard: Option<Guard>) -> Result<Content, Error> {
        self.check_terms(&[name])?;
        if let Some(guard) = guard {
            self.check_terms(&[guard.operator, guard.term])?;
        }
        let count = self.solver.program.theory.elements().len();
        if let Some(unknown) = elements.iter().find(|element| element.0 as usize >= count) {
            return Err(Error::misuse(format!("this step has no theory element {}", unknown.0)));
        }
        Ok(Content { name, elements: elements.to_vec(), guard })
    }

    fn check_terms(&self, terms: &[TermId]) -> Result<(), Error> {
        let count = self.solver.program.theory.terms().len();
        match terms.iter().find(|term| term.0 as usize >= count) {
            Some(unknown) => Err(Error::misuse(format!("this step has no theory term {}", unknown.0))),
            None => Ok(()),
        }
    }
}
