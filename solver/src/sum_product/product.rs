//! A product of many factors. Those of like size are multiplied first, since long integers would otherwise take
//! quadratic time.

use super::semiring::Semiring;

pub(super) struct Product<V> {
    /// Each with the number of factors that it is the product of, descending.
    factors: Vec<(usize, V)>,
}

impl<V> Default for Product<V> {
    fn default() -> Self {
        Self { factors: Vec::new() }
    }
}

impl<V: Clone> Product<V> {
    pub fn push<S: Semiring<Value = V>>(&mut self, mut factor: V, semiring: &mut S) {
        let mut count = 1;
        while let Some((other_count, other)) = self.factors.pop_if(|(other_count, _)| *other_count <= count) {
            factor = semiring.multiply(&other, &factor);
            count += other_count;
        }
        self.factors.push((count, factor));
    }

    /// The product, if that takes no multiplication. That is so whenever the number of factors has doubled.
    pub fn if_at_hand(&self) -> Option<&V> {
        match &self.factors[..] {
            [(_, all)] => Some(all),
            _ => None,
        }
    }

    /// Multiplies all factors.
    pub fn collapse<S: Semiring<Value = V>>(&mut self, semiring: &mut S) -> V {
        let mut all = (0, semiring.one());
        while let Some((count, factor)) = self.factors.pop() {
            all = (all.0 + count, semiring.multiply(&all.1, &factor));
        }
        self.factors.push(all.clone());
        all.1
    }
}
