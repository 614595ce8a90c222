//! Restricts another semiring to the models with the least costs.

use std::cmp::Ordering;

use smallvec::{SmallVec, smallvec};
use wellset_program::Weight;

use super::Semiring;

/// Its first marks are the terms of the objective, and those of `inner` follow.
pub struct Optimal<'a, S> {
    pub inner: &'a mut S,
    /// The level and the weight of each term. Level 0 has the highest priority.
    pub terms: Vec<(usize, Weight)>,
    pub levels: usize,
}

/// The least costs among some models, and the sum over those that have them.
#[derive(Clone)]
pub struct Costed<V> {
    pub costs: SmallVec<[Weight; 2]>,
    pub value: V,
}

impl<S: Semiring> Semiring for Optimal<'_, S> {
    type Value = Costed<S::Value>;

    fn one(&self) -> Self::Value {
        Costed { costs: smallvec![0; self.levels], value: self.inner.one() }
    }

    fn mark(&self, mark: usize) -> Self::Value {
        let mut marked = self.one();
        match self.terms.get(mark) {
            Some(&(level, weight)) => marked.costs[level] = weight,
            None => marked.value = self.inner.mark(mark - self.terms.len()),
        }
        marked
    }

    fn add(&mut self, total: &mut Self::Value, more: &Self::Value) {
        match more.costs.cmp(&total.costs) {
            Ordering::Less => total.clone_from(more),
            Ordering::Equal => self.inner.add(&mut total.value, &more.value),
            Ordering::Greater => {}
        }
    }

    fn multiply(&mut self, one: &Self::Value, other: &Self::Value) -> Self::Value {
        // The costs of a whole model fit, so an overflow on the way cancels out.
        let costs = one.costs.iter().zip(&other.costs).map(|(one, other)| one.wrapping_add(*other)).collect();
        Costed { costs, value: self.inner.multiply(&one.value, &other.value) }
    }

    fn heap_bytes(value: &Self::Value) -> usize {
        let costs = if value.costs.spilled() { size_of_val(value.costs.as_slice()) } else { 0 };
        costs + S::heap_bytes(&value.value)
    }

    fn is_full(&self) -> bool {
        self.inner.is_full()
    }
}
