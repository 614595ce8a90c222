//! The atoms derived so far: a flat relation for each predicate, with indexes made on demand.

mod index;
mod relation;
mod shape;
mod table;

pub(crate) use index::Index;
pub(crate) use relation::{Relation, Rows};
pub(crate) use shape::{Shape, Slot};
pub(crate) use table::Table;

use std::ops;

use hashbrown::HashMap;
use wellset_program::ProgramLit;

use crate::term::Functor;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Predicate(u32);

impl Predicate {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Default)]
pub(crate) struct Store {
    relations: Vec<Relation>,
    by_functor: HashMap<Functor, Predicate>,
}

impl Store {
    pub fn find(&self, functor: Functor) -> Option<Predicate> {
        self.by_functor.get(&functor).copied()
    }

    pub fn predicate(&mut self, functor: Functor) -> Predicate {
        *self.by_functor.entry(functor).or_insert_with(|| {
            self.relations.push(Relation::new(Some(functor), functor.arity as usize));
            Predicate(self.relations.len() as u32 - 1)
        })
    }

    /// A predicate without a name, which is never shown.
    pub fn auxiliary(&mut self, arity: usize) -> Predicate {
        self.relations.push(Relation::new(None, arity));
        Predicate(self.relations.len() as u32 - 1)
    }

    pub fn len(&self) -> usize {
        self.relations.len()
    }

    pub fn predicates(&self) -> impl Iterator<Item = Predicate> + use<> {
        (0..self.relations.len() as u32).map(Predicate)
    }

    /// The same predicates, with the true atoms as facts and without the false ones.
    pub fn in_model(&self, value: &dyn Fn(ProgramLit) -> Option<bool>) -> Self {
        Self {
            relations: self.relations.iter().map(|relation| relation.in_model(value)).collect(),
            by_functor: self.by_functor.clone(),
        }
    }

    /// Adds a relation as an auxiliary predicate.
    pub fn adopt(&mut self, relation: Relation) -> Predicate {
        self.relations.push(relation);
        self.relations.last_mut().into_iter().for_each(|relation| relation.functor = None);
        Predicate(self.relations.len() as u32 - 1)
    }

    /// The predicates that the program names.
    pub fn named(&self) -> impl Iterator<Item = (Predicate, Functor)> {
        let all = self.relations.iter().enumerate();
        all.filter_map(|(index, relation)| Some((Predicate(index as u32), relation.functor?)))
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
