//! What maintenance knows of the rows of one relation, besides whether they are hidden.

use fixedbitset::FixedBitSet;

/// A set of rows that grows as it needs to.
#[derive(Default)]
pub(super) struct Marks(FixedBitSet);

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

#[derive(Default)]
pub(super) struct Ledger {
    /// The input facts, as of the last batch that was committed.
    pub inputs: Marks,
    /// How many derivations each row has by rules that are not recursive. An input fact counts as one. The
    /// first `first_inputs` rows have one more than is noted here, and missing entries are 0.
    counts: Vec<i64>,
    first_inputs: usize,
    /// A true row without such a derivation has one from rows of lower rank. That need not hold for rank 0,
    /// which the rows have that were derived in no known order.
    ranks: Vec<u32>,

    /// What the present batch has made false and true.
    pub removed: Vec<u32>,
    pub added: Vec<u32>,
    pub changed: Marks,
    /// The rows that wait to be examined or to be made true.
    pub queued: Marks,
    /// The rows that the present stratum has deleted, and may derive again.
    pub deleted: Marks,
}

impl Ledger {
    /// For a relation whose rows are all input facts.
    pub fn of_inputs(count: usize) -> Self {
        Self { inputs: Marks::below(count), first_inputs: count, ..Self::default() }
    }

    /// Whether a row is true without recursion.
    #[inline]
    pub fn is_counted(&self, row: usize) -> bool {
        self.counts.get(row).copied().unwrap_or(0) + i64::from(row < self.first_inputs) > 0
    }

    #[inline]
    pub fn count(&mut self, row: usize, change: i64) {
        if row >= self.counts.len() {
            self.counts.resize(row + 1, 0);
        }
        self.counts[row] += change;
    }

    #[inline]
    pub fn rank(&self, row: usize) -> u32 {
        self.ranks.get(row).copied().unwrap_or(0)
    }

    #[inline]
    pub fn set_rank(&mut self, row: usize, rank: u32) {
        if row >= self.ranks.len() {
            self.ranks.resize(row + 1, 0);
        }
        self.ranks[row] = rank;
    }

    /// For rows that were appended in the order of their derivation.
    pub fn rank_by_number(&mut self, row_count: usize) {
        self.ranks = (1..=row_count as u32).collect();
    }

    pub fn has_changes(&self) -> bool {
        !self.removed.is_empty() || !self.added.is_empty()
    }

    pub fn forget_changes(&mut self) {
        for row in self.removed.drain(..).chain(self.added.drain(..)) {
            self.changed.remove(row as usize);
        }
    }
}
