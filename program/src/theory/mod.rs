//! Ground theory atoms, such as `&diff { x - y } <= 3`, as aspif has them (Gebser et al. 2016).
//!
//! An atom has a name, elements and perhaps a guard. An element has a tuple of terms and a condition. Terms
//! and elements are stored once each, and refer to their parts by number. A part is always stored before
//! what contains it.

mod copy;
mod print;
mod symbols;

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use indexmap::IndexSet;

use crate::integers::{Keyword, Position};
use crate::{Atom, ProgramLit};

/// The number of a theory term. The terms of a step are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(pub u32);

/// The number of a theory element. The elements of a step are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ElementId(pub u32);

/// The brackets around a sequence of theory terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bracket {
    /// `(a,b)`
    Tuple,
    /// `{a,b}`
    Set,
    /// `[a,b]`
    List,
}

/// The outermost level of a theory term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// An integer.
    Number(i64),
    /// A constant, an operator, or a string with its quotes and escapes.
    Name(String),
    /// `f(a,b)`, or an operator with its one or two operands.
    Function {
        /// The function's name, or the operator.
        name: TermId,
        /// The arguments or operands.
        arguments: Vec<TermId>,
    },
    /// A tuple, a set or a list.
    Sequence {
        /// Which of the three it is.
        bracket: Bracket,
        /// In the order in which they were written.
        members: Vec<TermId>,
    },
}

/// `tuple : condition`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    pub tuple: Vec<TermId>,
    /// A conjunction, without constant literals.
    pub condition: Vec<ProgramLit>,
}

/// What follows the braces of a theory atom, such as `<= 3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    /// A term that is a name.
    pub operator: TermId,
    /// The right side.
    pub term: TermId,
}

/// What a theory atom says.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Content {
    pub name: TermId,
    pub elements: Vec<ElementId>,
    pub guard: Option<Guard>,
}

/// A theory atom, and the atom that stands for it in rules. That atom is free unless a rule derives it.
#[derive(Clone, Debug)]
pub struct TheoryAtom {
    /// `None` for a directive, which stands in no rule.
    pub atom: Option<Atom>,
    pub content: Content,
    /// Where it first stands in the source. Only the grounder knows what the number means.
    pub origin: Option<u32>,
}

/// The theory atoms of one step.
#[derive(Clone, Debug, Default)]
pub struct Theory {
    terms: IndexSet<Term, FixedState>,
    elements: IndexSet<Element, FixedState>,
    atoms: Vec<TheoryAtom>,
    /// The indexes in `atoms`, hashed by content.
    by_content: HashTable<u32>,
}

fn hash(content: &Content) -> u64 {
    FixedState::default().hash_one(content)
}

impl Theory {
    pub fn is_empty(&self) -> bool {
        self.terms.is_empty() && self.elements.is_empty()
    }

    /// The terms, in the order of their numbers.
    pub fn terms(&self) -> &indexmap::set::Slice<Term> {
        self.terms.as_slice()
    }

    /// The elements, in the order of their numbers.
    pub fn elements(&self) -> &indexmap::set::Slice<Element> {
        self.elements.as_slice()
    }

    pub fn atoms(&self) -> &[TheoryAtom] {
        &self.atoms
    }

    pub fn term(&self, id: TermId) -> &Term {
        &self.terms[id.0 as usize]
    }

    pub fn element(&self, id: ElementId) -> &Element {
        &self.elements[id.0 as usize]
    }

    /// The built-in theory atom whose name this one has, and the position that the name states.
    pub fn keyword(&self, content: &Content) -> Option<(Keyword, Option<Position>)> {
        match self.term(content.name) {
            Term::Name(name) => Keyword::of_name(name),
            _ => None,
        }
    }

    /// Finds a term, or adds it.
    pub fn add_term(&mut self, term: Term) -> TermId {
        TermId(self.terms.insert_full(term).0 as u32)
    }

    /// Finds a term that is a name, or adds it.
    pub fn add_name(&mut self, name: &str) -> TermId {
        self.add_term(Term::Name(name.to_owned()))
    }

    /// Finds `name(arguments)`, or adds it.
    pub fn add_function(&mut self, name: &str, arguments: Vec<TermId>) -> TermId {
        let name = self.add_name(name);
        self.add_term(Term::Function { name, arguments })
    }

    /// Finds an element, or adds it.
    pub fn add_element(&mut self, element: Element) -> ElementId {
        ElementId(self.elements.insert_full(element).0 as u32)
    }

    /// A theory atom with this content that passes a test.
    pub fn find(&self, content: &Content, test: impl Fn(Option<Atom>) -> bool) -> Option<&TheoryAtom> {
        let is_match = |&index: &u32| {
            let known = &self.atoms[index as usize];
            known.content == *content && test(known.atom)
        };
        self.by_content.find(hash(content), is_match).map(|&index| &self.atoms[index as usize])
    }

    /// The atom that stands for this content in rules, if there is one.
    pub fn atom_for(&self, content: &Content) -> Option<Atom> {
        self.find(content, |atom| atom.is_some())?.atom
    }

    /// Adds a theory atom, unless it is there already with the same `atom`.
    pub fn add_atom(&mut self, atom: Option<Atom>, content: Content) {
        self.add_atom_from(None, atom, content);
    }

    /// As [`Self::add_atom`], for a theory atom of the source.
    pub fn add_atom_from(&mut self, origin: Option<u32>, atom: Option<Atom>, content: Content) {
        if self.find(&content, |known| known == atom).is_some() {
            return;
        }
        let rehash = |&index: &u32| hash(&self.atoms[index as usize].content);
        self.by_content.insert_unique(hash(&content), self.atoms.len() as u32, rehash);
        self.atoms.push(TheoryAtom { atom, content, origin });
    }
}
