//! What [updates](crate::updates) need of a relation: rows that are hidden while they are false, and a way to
//! find rows without first making the slots for all.

use super::Relation;
use crate::term::Value;

/// An index of a binary relation in which whole rows are looked up.
#[derive(Clone, Copy, Debug)]
pub(super) struct Finder {
    index: usize,
    key_column: usize,
}

/// Reading through a bucket of this length takes about as long as a cache miss. A few may be far longer.
const USUAL_SEARCHED_BUCKET: u64 = 256;
const LONGEST_SEARCHED_BUCKET: usize = 1 << 13;

impl Relation {
    #[inline(always)]
    pub fn is_hidden(&self, row: usize) -> bool {
        self.hidden.contains(row)
    }

    #[inline]
    pub fn set_hidden(&mut self, row: usize, is_hidden: bool) {
        if is_hidden {
            self.hidden.insert(row);
        } else {
            self.hidden.remove(row);
        }
    }

    /// The row's number, if the relation has it.
    #[inline(always)]
    pub fn find(&self, values: &[Value]) -> Option<usize> {
        match self.finder {
            None => self.table.find(values),
            Some(finder) => self.find_in_bucket(finder, values),
        }
    }

    #[inline]
    fn find_in_bucket(&self, finder: Finder, values: &[Value]) -> Option<usize> {
        let index = &self.indexes[finder.index];
        let places = index.bucket(&[values[finder.key_column]]);
        if places.len() > LONGEST_SEARCHED_BUCKET {
            return self.table.find(values);
        }
        index.row_with_output(places, values[1 - finder.key_column])
    }

    /// Loads into the cache what [`Self::find`] reads for some rows that lie end to end.
    pub fn prefetch(&self, rows: &[Value]) {
        if rows.len() <= self.table.width() {
            return;
        }
        let Some(finder) = self.finder else { return self.table.find_all(rows, |_, _| {}) };
        self.indexes[finder.index].prefetch_for_column(rows, 2, finder.key_column);
    }

    /// Lets a binary relation without slots find its rows in the short buckets of an index that is up to date.
    /// That saves making the slots, and related rows are then found in the same cache lines. From then on, rows
    /// may be added only by [`Self::find_or_add_hidden`].
    pub fn find_by_index(&mut self) {
        if self.finder.is_some() || self.table.has_slots() || self.table.width() != 2 {
            return;
        }
        self.finder = self.indexes.iter().enumerate().find_map(|(number, index)| {
            let columns = index
                .shape()
                .columns()
                .filter(|columns| columns.key.len() == 1 && columns.outputs.len() == 1)?;
            let is_fit =
                index.indexed_rows() == self.len() && index.usual_bucket_length() <= USUAL_SEARCHED_BUCKET;
            is_fit.then_some(Finder { index: number, key_column: columns.key[0] as usize })
        });
    }

    /// The number of a row, which is added as a hidden one if it is new. All rows must be old.
    #[inline]
    pub fn find_or_add_hidden(&mut self, values: &[Value]) -> usize {
        if let Some(row) = self.find(values) {
            return row;
        }
        let row = self.len();
        self.table.push_distinct(values);
        self.set_hidden(row, true);
        self.settle();
        if let Some(Finder { index, key_column }) = self.finder {
            debug_assert_eq!(self.indexes[index].indexed_rows(), row);
            self.indexes[index].push(&[values[key_column]], &[values[1 - key_column]]);
        }
        row
    }
}
