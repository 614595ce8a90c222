//! What maintenance knows of the rows of one relation, besides whether they are hidden.

use hashbrown::HashMap;

use crate::store::Marks;

#[derive(Default)]
pub(super) struct Ledger {
    /// The input facts, as of the last batch that was committed.
    pub inputs: Marks,
    /// How many derivations each row has by rules that are not recursive. An input fact counts as one. The
    /// first `counted_prefix` rows have one more than is noted here, and missing entries are 0.
    counts: Vec<i64>,
    counted_prefix: usize,
    /// The same for the rows from `first_derived` on, which came from recursion and seldom have a count.
    late_counts: HashMap<u32, i64>,
    first_derived: Option<usize>,
    /// A true row whose count is 0 has a derivation from rows of lower rank. That need not hold for rank 0,
    /// which is that of the rows that were derived in no known order.
    /// The first `unranked_prefix` rows have rank 0 unless they are in `reranked`, and `ranks` has the others.
    ranks: Vec<u32>,
    unranked_prefix: usize,
    reranked: HashMap<u32, u32>,
    /// Some of the true rows that have exactly one derivation, of any kind.
    pub derived_once: Marks,
    /// Whether a batch has reached its stratum. Only one predicate of a stratum notes this.
    pub is_prepared: bool,

    /// What the present batch has made false and true.
    pub removed: Vec<u32>,
    pub added: Vec<u32>,
    /// The rows whose truth differs from what it was before the batch. While its stratum deletes, it has the
    /// suspects too.
    pub changed: Marks,
}

impl Ledger {
    /// For a relation whose rows are all input facts.
    pub fn of_inputs(count: usize) -> Self {
        Self { inputs: Marks::below(count), counted_prefix: count, ..Self::default() }
    }

    /// Whether a row is true without recursion.
    #[inline]
    pub fn is_counted(&self, row: usize) -> bool {
        let count =
            if self.is_late(row) { self.late_counts.get(&(row as u32)) } else { self.counts.get(row) };
        count.copied().unwrap_or(0) + i64::from(row < self.counted_prefix) > 0
    }

    #[inline]
    fn is_late(&self, row: usize) -> bool {
        self.first_derived.is_some_and(|first| row >= first)
    }

    #[inline]
    pub fn count(&mut self, row: usize, change: i64) {
        if self.is_late(row) {
            *self.late_counts.entry(row as u32).or_default() += change;
            return;
        }
        if row >= self.counts.len() {
            self.counts.resize(row + 1, 0);
        }
        self.counts[row] += change;
    }

    /// Counts one derivation for each row of a relation that was empty.
    pub fn count_each_once(&mut self, row_count: usize) {
        self.counted_prefix = row_count;
    }

    /// Notes that recursive rules are about to add rows.
    pub fn begin_recursion(&mut self, row_count: usize) {
        self.first_derived = Some(row_count);
    }

    #[inline]
    pub fn rank(&self, row: usize) -> u32 {
        let rank = match row.checked_sub(self.unranked_prefix) {
            Some(offset) => self.ranks.get(offset),
            None => self.reranked.get(&(row as u32)),
        };
        rank.copied().unwrap_or(0)
    }

    #[inline]
    pub fn set_rank(&mut self, row: usize, rank: u32) {
        let Some(offset) = row.checked_sub(self.unranked_prefix) else {
            self.reranked.insert(row as u32, rank);
            return;
        };
        if offset >= self.ranks.len() {
            self.ranks.resize(offset + 1, 0);
        }
        self.ranks[offset] = rank;
    }

    /// For rows that were appended in no known order.
    pub fn leave_unranked(&mut self, row_count: usize) {
        self.unranked_prefix = row_count;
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
