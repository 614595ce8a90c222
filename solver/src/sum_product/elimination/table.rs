//! Rows of words, each with a value.
//!
//! Without hidden variables, a row is one state. With them, it is the set of states that one assignment to the
//! other variables leads to: they are sorted, and each has its length before it.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use wellset_program::Lists;

pub(super) struct Table<V> {
    rows: Lists<u64>,
    pub values: Vec<V>,
    /// The number of each row, while the table grows.
    index: HashTable<u32>,
}

impl<V> Default for Table<V> {
    fn default() -> Self {
        Self { rows: Lists::default(), values: Vec::new(), index: HashTable::new() }
    }
}

#[inline]
pub(super) fn hash(words: &[u64]) -> u64 {
    FixedState::default().hash_one(words)
}

impl<V> Table<V> {
    pub fn with_capacity(rows: usize) -> Self {
        Self {
            rows: Lists::default(),
            values: Vec::with_capacity(rows),
            index: HashTable::with_capacity(rows),
        }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub fn row(&self, number: usize) -> &[u64] {
        self.rows.get(number)
    }

    /// The value of a row, if the table has it. Otherwise the row is added, and the caller must push its value.
    #[inline]
    pub fn find_or_add(&mut self, row: &[u64]) -> Option<&mut V> {
        let rows = &mut self.rows;
        let is_same = |&number: &u32| rows.get(number as usize).iter().eq(row);
        match self.index.entry(hash(row), is_same, |&number| hash(rows.get(number as usize))) {
            Entry::Occupied(known) => Some(&mut self.values[*known.get() as usize]),
            Entry::Vacant(vacant) => {
                vacant.insert(rows.push(row.iter().copied()) as u32);
                None
            }
        }
    }

    /// Adds a row to a table in which none is looked up.
    pub fn push(&mut self, row: &[u64], value: V) {
        self.rows.push(row.iter().copied());
        self.values.push(value);
    }

    /// Frees what only a growing table needs.
    pub fn seal(&mut self) {
        self.index = HashTable::new();
    }

    /// An estimate, which takes the last value to be typical.
    pub fn bytes(&self, heap_bytes: impl Fn(&V) -> usize) -> usize {
        let of_row = size_of::<V>() + self.values.last().map_or(0, heap_bytes) + 4;
        self.len() * of_row + 8 * self.rows.value_count() + 6 * self.index.capacity()
    }
}

/// The states of a row.
pub(super) fn states(mut row: &[u64], is_set: bool) -> impl Iterator<Item = &[u64]> + Clone {
    std::iter::from_fn(move || {
        let (&first, rest) = row.split_first()?;
        let state;
        (state, row) = if is_set { rest.split_at(first as usize) } else { (row, &[][..]) };
        Some(state)
    })
}
