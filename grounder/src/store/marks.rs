//! A set of rows that grows as it needs to.

use fixedbitset::FixedBitSet;

#[derive(Clone, Debug, Default)]
pub(crate) struct Marks(pub FixedBitSet);

impl Marks {
    pub fn below(end: usize) -> Self {
        let mut bits = FixedBitSet::with_capacity(end);
        bits.insert_range(..);
        Self(bits)
    }

    #[inline]
    pub fn contains(&self, row: usize) -> bool {
        self.0.contains(row)
    }

    /// Returns whether the row was not there.
    #[inline]
    pub fn insert(&mut self, row: usize) -> bool {
        if row >= self.0.len() {
            self.0.grow(2 * row + 1);
        }
        !self.0.put(row)
    }

    #[inline]
    pub fn remove(&mut self, row: usize) {
        if row < self.0.len() {
            self.0.remove(row);
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.0.ones()
    }
}
