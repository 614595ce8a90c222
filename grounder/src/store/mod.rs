//! The atoms derived so far: a [`Relation`] for each predicate, with indexes made on demand.
//!
//! An atom is a row of its relation. Rows are only ever appended, so a row keeps its number, and the rows
//! that a round of evaluation has added are a range.

mod axis;
mod cache;
mod distinct;
mod grid;
mod hiding;
mod index;
mod marks;
mod relation;
mod scatter;
mod shape;
mod slots;
mod table;

pub(crate) use cache::fetch_ahead;
pub(crate) use index::Index;
pub(crate) use marks::Marks;
pub(crate) use relation::{Relation, Rows};
pub(crate) use shape::{Columns, Shape, Slot};
pub(crate) use table::{Inserted, Table};

use std::ops;

use hashbrown::HashMap;
use wellset_program::ProgramLit;

use crate::term::Functor;

/// Names one of the indexes in the [`Store`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct IndexId {
    pub predicate: Predicate,
    /// The index's number in its relation.
    pub number: usize,
}

/// The number of a relation in the [`Store`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Predicate(u32);

impl Predicate {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// All relations: those of the program's predicates, and auxiliary ones that the grounder adds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    relations: Vec<Relation>,
    by_functor: HashMap<Functor, Predicate>,
}

impl Store {
    /// The predicate with this signature, if it has been mentioned.
    pub fn find(&self, functor: Functor) -> Option<Predicate> {
        self.by_functor.get(&functor).copied()
    }

    /// The predicate with this signature, which gets an empty relation if it is new.
    pub fn predicate(&mut self, functor: Functor) -> Predicate {
        if let Some(predicate) = self.find(functor) {
            return predicate;
        }
        let predicate = self.push(Relation::new(Some(functor), functor.arity as usize));
        self.by_functor.insert(functor, predicate);
        predicate
    }

    /// A new predicate without a name, which is never shown.
    pub fn auxiliary(&mut self, arity: usize) -> Predicate {
        self.push(Relation::new(None, arity))
    }

    /// Starts a round of these predicates, and keeps each that has new rows, once.
    #[inline]
    pub fn advance(&mut self, changed: &mut Vec<Predicate>) {
        changed.sort_unstable();
        changed.dedup();
        changed.retain(|&predicate| self[predicate].advance());
    }

    /// Adds an existing relation as a new auxiliary predicate.
    pub fn adopt(&mut self, mut relation: Relation) -> Predicate {
        relation.functor = None;
        self.push(relation)
    }

    fn push(&mut self, relation: Relation) -> Predicate {
        self.relations.push(relation);
        Predicate(self.relations.len() as u32 - 1)
    }

    /// The number of predicates.
    pub fn len(&self) -> usize {
        self.relations.len()
    }

    /// All predicates, auxiliary ones included.
    pub fn predicates(&self) -> impl Iterator<Item = Predicate> + use<> {
        (0..self.relations.len() as u32).map(Predicate)
    }

    /// The predicates that the program names.
    pub fn named(&self) -> impl Iterator<Item = (Predicate, Functor)> {
        self.predicates().filter_map(|predicate| Some((predicate, self[predicate].functor?)))
    }

    /// A store with the same predicates, and no atoms.
    pub fn emptied(&self) -> Self {
        let emptied = |relation: &Relation| Relation::new(relation.functor, relation.table.width());
        Self { relations: self.relations.iter().map(emptied).collect(), by_functor: self.by_functor.clone() }
    }

    /// A copy in which the atoms that are true in a model are facts, and the false ones are gone.
    /// `value` gives `None` for an undefined literal.
    pub fn in_model(&self, value: &dyn Fn(ProgramLit) -> Option<bool>) -> Self {
        Self {
            relations: self.relations.iter().map(|relation| relation.in_model(value)).collect(),
            by_functor: self.by_functor.clone(),
        }
    }
}

impl ops::Index<Predicate> for Store {
    type Output = Relation;

    #[inline]
    fn index(&self, predicate: Predicate) -> &Relation {
        &self.relations[predicate.index()]
    }
}

impl ops::IndexMut<Predicate> for Store {
    #[inline]
    fn index_mut(&mut self, predicate: Predicate) -> &mut Relation {
        &mut self.relations[predicate.index()]
    }
}
