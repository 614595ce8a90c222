//! Copies theory atoms from one [`Theory`] to another, where their parts get other numbers.

use hashbrown::HashMap;

use super::{Content, Element, Guard, Term, TermId, Theory};
use crate::Atom;

/// One copying, which visits each term once.
struct Copying<'a> {
    from: &'a Theory,
    to: &'a mut Theory,
    copies: HashMap<TermId, TermId>,
}

impl Theory {
    /// Adds all theory atoms of another theory over the same atoms.
    pub fn extend(&mut self, other: &Self) {
        let mut copying = Copying { from: other, to: self, copies: HashMap::new() };
        for theory_atom in other.atoms() {
            copying.atom(theory_atom.atom, &theory_atom.content);
        }
    }

    /// Adds a theory atom whose parts are those of another theory.
    pub fn copy_atom(&mut self, other: &Self, atom: Option<Atom>, content: &Content) {
        Copying { from: other, to: self, copies: HashMap::new() }.atom(atom, content);
    }
}

impl Copying<'_> {
    fn atom(&mut self, atom: Option<Atom>, content: &Content) {
        let name = self.term(content.name);
        let mut elements = Vec::with_capacity(content.elements.len());
        for &element in &content.elements {
            let Element { tuple, condition } = self.from.element(element);
            let tuple = tuple.iter().map(|&term| self.term(term)).collect();
            elements.push(self.to.add_element(Element { tuple, condition: condition.clone() }));
        }
        let guard = content
            .guard
            .map(|guard| Guard { operator: self.term(guard.operator), term: self.term(guard.term) });
        self.to.add_atom(atom, Content { name, elements, guard });
    }

    /// A term stays on the stack until all its parts have been copied.
    fn term(&mut self, root: TermId) -> TermId {
        let mut stack = vec![root];
        while let Some(&top) = stack.last() {
            let height = stack.len();
            let mut copy = self.from.term(top).clone();
            for part in parts_of(&mut copy) {
                match self.copies.get(part) {
                    Some(&copied) => *part = copied,
                    None => stack.push(*part),
                }
            }
            if stack.len() == height {
                self.copies.insert(top, self.to.add_term(copy));
                stack.pop();
            }
        }
        self.copies[&root]
    }
}

/// The terms that a term refers to, from right to left.
fn parts_of(term: &mut Term) -> Vec<&mut TermId> {
    match term {
        Term::Number(_) | Term::Name(_) => Vec::new(),
        Term::Function { name, arguments } => arguments.iter_mut().rev().chain([name]).collect(),
        Term::Sequence { members, .. } => members.iter_mut().rev().collect(),
    }
}
