//! Writes the facts for theory atoms.

use super::Reifier;
use crate::Symbol;
use crate::theory::{Bracket, Term, TermId, Theory};

/// What is added to a step's numbers, so that they differ from those of the earlier steps.
#[derive(Clone, Copy, Default)]
pub(super) struct Offsets {
    terms: usize,
    elements: usize,
}

impl Offsets {
    fn term(self, id: TermId) -> usize {
        self.terms + id.0 as usize
    }
}

impl Reifier {
    pub(super) fn theory(&mut self, theory: &Theory) {
        let offsets = self.theory_offsets;
        for (number, term) in (offsets.terms..).zip(theory.terms()) {
            self.theory_term(number, term);
        }
        for (number, element) in (offsets.elements..).zip(theory.elements()) {
            let tuple = self.theory_tuple(&element.tuple);
            let condition = self.literal_tuple(&element.condition);
            self.fact("theory_element", &format!("{number},{tuple},{condition}"));
        }
        for theory_atom in theory.atoms() {
            let content = &theory_atom.content;
            let atom = theory_atom.atom.map_or(0, |atom| atom.index());
            let members = content.elements.iter().map(|id| (offsets.elements + id.0 as usize).to_string());
            let elements = self.tuple("theory_element_tuple", members.collect());
            let mut arguments = format!("{atom},{},{elements}", offsets.term(content.name));
            if let Some(guard) = content.guard {
                arguments += &format!(",{},{}", offsets.term(guard.operator), offsets.term(guard.term));
            }
            self.fact("theory_atom", &arguments);
        }
        self.theory_offsets.terms += theory.terms().len();
        self.theory_offsets.elements += theory.elements().len();
    }

    fn theory_term(&mut self, number: usize, term: &Term) {
        match term {
            Term::Number(value) => self.fact("theory_number", &format!("{number},{value}")),
            Term::Name(name) => {
                self.fact("theory_string", &format!("{number},{}", Symbol::from(name.as_str())));
            }
            Term::Function { name, arguments } => {
                let tuple = self.theory_tuple(arguments);
                let name = self.theory_offsets.term(*name);
                self.fact("theory_function", &format!("{number},{name},{tuple}"));
            }
            Term::Sequence { bracket, members } => {
                let kind = match bracket {
                    Bracket::Tuple => "tuple",
                    Bracket::Set => "set",
                    Bracket::List => "list",
                };
                let tuple = self.theory_tuple(members);
                self.fact("theory_sequence", &format!("{number},{kind},{tuple}"));
            }
        }
    }

    /// The number of the tuple for a list of terms. Each member has its position.
    fn theory_tuple(&mut self, terms: &[TermId]) -> usize {
        let offsets = self.theory_offsets;
        let members =
            terms.iter().enumerate().map(|(position, &id)| format!("{position},{}", offsets.term(id)));
        self.tuple("theory_tuple", members.collect())
    }
}
