//! Reads the theory statements of aspif.

use hashbrown::HashMap;

use super::kind;
use crate::Sink;
use crate::format::fields::{Fields, ReadResult};
use crate::theory::{Bracket, Content, Element, ElementId, Guard, Term, TermId, Theory};

/// Collects the theory atoms of a file. A step may use the terms and elements of earlier ones.
#[derive(Default)]
pub(super) struct TheoryReader {
    /// The terms and elements of all steps, and no atoms.
    parts: Theory,
    /// By the file's numbers.
    terms: HashMap<i64, TermId>,
    elements: HashMap<i64, ElementId>,
}

impl TheoryReader {
    /// Reads a theory statement, after its first number.
    pub fn statement(&mut self, fields: &mut Fields, sink: &mut dyn Sink) -> ReadResult<()> {
        let kind = fields.integer()?;
        let number = fields.integer()?;
        let term = match kind {
            kind::THEORY_NUMBER => Term::Number(fields.integer()?),
            kind::THEORY_NAME => {
                let length = fields.count()?;
                Term::Name(fields.text(length)?)
            }
            kind::THEORY_COMPOUND => self.compound(fields)?,
            kind::THEORY_ELEMENT => return self.element(number, fields, sink),
            kind::THEORY_ATOM | kind::THEORY_ATOM_WITH_GUARD => return self.atom(kind, number, fields, sink),
            other => return fields.fail(format!("{other} is not a known theory statement")),
        };
        self.terms.insert(number, self.parts.add_term(term));
        Ok(())
    }

    fn compound(&self, fields: &mut Fields) -> ReadResult<Term> {
        let bracket = match fields.integer()? {
            kind::TUPLE => Bracket::Tuple,
            kind::SET => Bracket::Set,
            kind::LIST => Bracket::List,
            name => {
                let name = self.term_numbered(name, fields)?;
                return Ok(Term::Function { name, arguments: self.term_list(fields)? });
            }
        };
        Ok(Term::Sequence { bracket, members: self.term_list(fields)? })
    }

    fn element(&mut self, number: i64, fields: &mut Fields, sink: &mut dyn Sink) -> ReadResult<()> {
        let tuple = self.term_list(fields)?;
        let condition = fields.lits(sink)?;
        self.elements.insert(number, self.parts.add_element(Element { tuple, condition }));
        Ok(())
    }

    fn atom(&mut self, kind: i64, number: i64, fields: &mut Fields, sink: &mut dyn Sink) -> ReadResult<()> {
        let atom = if number == 0 { None } else { Some(fields.atom_numbered(sink, number)?) };
        let name = self.term(fields)?;
        let mut elements = Vec::new();
        for _ in 0..fields.count()? {
            let number = fields.integer()?;
            let Some(&element) = self.elements.get(&number) else {
                return fields.fail(format!("the theory element {number} has not been defined"));
            };
            elements.push(element);
        }
        let mut guard = None;
        if kind == kind::THEORY_ATOM_WITH_GUARD {
            guard = Some(Guard { operator: self.term(fields)?, term: self.term(fields)? });
        }
        sink.theory().copy_atom(&self.parts, atom, &Content { name, elements, guard });
        Ok(())
    }

    fn term(&self, fields: &mut Fields) -> ReadResult<TermId> {
        let number = fields.integer()?;
        self.term_numbered(number, fields)
    }

    fn term_numbered(&self, number: i64, fields: &Fields) -> ReadResult<TermId> {
        match self.terms.get(&number) {
            Some(&term) => Ok(term),
            None => fields.fail(format!("the theory term {number} has not been defined")),
        }
    }

    fn term_list(&self, fields: &mut Fields) -> ReadResult<Vec<TermId>> {
        let count = fields.count()?;
        (0..count).map(|_| self.term(fields)).collect()
    }
}
