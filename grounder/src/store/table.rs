//! A set of rows of one width, numbered in the order of insertion.
//!
//! The rows lie end to end in one array. A hash table with linear probing finds a row's number. It is written
//! by hand because joins spend most of their time here: a slot takes four bytes, and a batch of rows fetches
//! its slots from memory together.

use crate::term::{Value, hash};

/// How many rows have their slots fetched together.
const BATCH: usize = 32;

/// At most `LOAD_ROWS` of every `LOAD_SLOTS` slots are in use.
const LOAD_ROWS: usize = 5;
const LOAD_SLOTS: usize = 8;

/// The content of a slot that holds no row.
const FREE: u32 = 0;

/// Distinct rows of values.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    width: usize,
    len: usize,
    values: Vec<Value>,
    /// `2^bits` slots, or none while the table is empty. The high `bits` of a row's hash choose its first
    /// slot. The low `bits` of a slot hold the row's number plus one. The slot's other bits hold the rest
    /// of the hash, so that most other rows are ruled out without being read.
    slots: Vec<u32>,
    bits: u32,
}

/// The result of [`Table::insert`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Inserted {
    /// The row's number.
    pub number: usize,
    /// False if the table had the row already.
    pub is_new: bool,
}

/// The result of looking for a row.
enum Search {
    Found { number: usize },
    Absent { free_slot: usize },
}

#[inline]
fn hash_row(row: &[Value]) -> u32 {
    (hash(row.iter().copied()) >> 32) as u32
}

impl Table {
    /// The most rows that a table can hold. It is for the caller to check.
    pub const ROW_LIMIT: usize = 1 << 30;

    pub fn new(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    /// The number of rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The number of values in a row.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn row(&self, number: usize) -> &[Value] {
        &self.values[number * self.width..][..self.width]
    }

    /// The row's number, if it is in the table.
    #[inline]
    pub fn find(&self, row: &[Value]) -> Option<usize> {
        if self.len == 0 {
            return None;
        }
        // With a constant width, the compiler unrolls hashing and comparing.
        let search = match *row {
            [a] => self.search(&[a], hash_row(&[a])),
            [a, b] => self.search(&[a, b], hash_row(&[a, b])),
            _ => self.search(row, hash_row(row)),
        };
        match search {
            Search::Found { number } => Some(number),
            Search::Absent { .. } => None,
        }
    }

    /// Adds a row unless it is there.
    #[inline]
    pub fn insert(&mut self, row: &[Value]) -> Inserted {
        self.reserve(1);
        let hash = hash_row(row);
        match self.search(row, hash) {
            Search::Found { number } => Inserted { number, is_new: false },
            Search::Absent { free_slot } => {
                Inserted { number: self.push(row, hash, free_slot), is_new: true }
            }
        }
    }

    /// Inserts rows that lie end to end, and calls `on_known` with the number of each that was there already.
    /// The width must not be 0.
    pub fn insert_all(&mut self, rows: &[Value], on_known: impl FnMut(usize)) {
        // With a constant width, the compiler unrolls hashing and comparing.
        match self.width {
            1 => self.insert_all_of_width(1, rows, on_known),
            2 => self.insert_all_of_width(2, rows, on_known),
            3 => self.insert_all_of_width(3, rows, on_known),
            width => self.insert_all_of_width(width, rows, on_known),
        }
    }

    /// Makes sure that there are enough slots for `more` further rows.
    #[inline]
    pub fn reserve(&mut self, more: usize) {
        if (self.len + more) * LOAD_SLOTS > self.slots.len() * LOAD_ROWS {
            self.grow(self.len + more);
        }
    }

    /// Removes the rows from `len` on. The last goes first, since no search for an earlier row passes its slot.
    pub fn truncate(&mut self, len: usize) {
        let mask = self.mask();
        while self.len > len {
            self.len -= 1;
            let mut slot = self.first_slot(hash_row(self.row(self.len)));
            while (self.slots[slot as usize] & mask) as usize != self.len + 1 {
                slot = (slot + 1) & mask;
            }
            self.slots[slot as usize] = FREE;
        }
        self.values.truncate(self.len * self.width);
    }

    /// Empties the table, and sets the width of its next rows.
    pub fn reset(&mut self, width: usize) {
        // Clearing far more slots than were in use would make many small uses slow after one large one.
        let is_oversized = self.slots.len() > 64 + 8 * self.len;
        if is_oversized {
            self.slots = Vec::new();
        }
        self.slots.fill(FREE);
        self.values.clear();
        self.width = width;
        self.len = 0;
    }

    /// The slot at which the search for a hash starts.
    #[inline(always)]
    fn first_slot(&self, hash: u32) -> u32 {
        hash >> (u32::BITS - self.bits)
    }

    /// Has the low `bits` set.
    #[inline(always)]
    fn mask(&self) -> u32 {
        (1 << self.bits) - 1
    }

    /// What the slot of a row holds.
    #[inline(always)]
    fn slot_content(&self, hash: u32, number: usize) -> u32 {
        hash << self.bits | (number as u32 + 1)
    }

    #[inline(always)]
    fn search(&self, row: &[Value], hash: u32) -> Search {
        let mask = self.mask();
        let rest_of_hash = hash << self.bits;
        let mut slot = self.first_slot(hash);
        loop {
            let content = self.slots[slot as usize];
            if content == FREE {
                return Search::Absent { free_slot: slot as usize };
            }
            if content & !mask == rest_of_hash {
                let number = (content & mask) as usize - 1;
                let candidate = &self.values[number * row.len()..][..row.len()];
                if candidate.iter().zip(row).all(|(one, other)| one == other) {
                    return Search::Found { number };
                }
            }
            slot = (slot + 1) & mask;
        }
    }

    /// Appends a row that a search has not found, and returns its number.
    #[inline(always)]
    fn push(&mut self, row: &[Value], hash: u32, free_slot: usize) -> usize {
        self.values.extend(row.iter().copied());
        let number = self.len;
        self.len += 1;
        self.slots[free_slot] = self.slot_content(hash, number);
        number
    }

    /// Hashes a batch of rows, and loads the first slot of each into the cache. The loads do not depend on
    /// each other, so their cache misses overlap.
    #[inline(always)]
    fn hash_and_prefetch<'r>(&self, rows: impl Iterator<Item = &'r [Value]>, hashes: &mut [u32; BATCH]) {
        let mut loaded = 0;
        for (hash, row) in hashes.iter_mut().zip(rows) {
            *hash = hash_row(row);
            loaded |= self.slots[self.first_slot(*hash) as usize];
        }
        std::hint::black_box(loaded);
    }

    #[inline(always)]
    fn insert_all_of_width(&mut self, width: usize, rows: &[Value], mut on_known: impl FnMut(usize)) {
        let mut hashes = [0; BATCH];
        for batch in rows.chunks(BATCH * width) {
            self.reserve(BATCH);
            self.hash_and_prefetch(batch.chunks_exact(width), &mut hashes);
            for (&hash, row) in hashes.iter().zip(batch.chunks_exact(width)) {
                match self.search(row, hash) {
                    Search::Found { number } => on_known(number),
                    Search::Absent { free_slot } => {
                        self.push(row, hash, free_slot);
                    }
                }
            }
        }
    }

    /// Replaces the slots by enough for this many rows.
    #[cold]
    fn grow(&mut self, rows: usize) {
        let slots = (rows * LOAD_SLOTS).div_ceil(LOAD_ROWS).next_power_of_two();
        self.bits = slots.trailing_zeros().clamp(2, u32::BITS - 1);
        // The old slots are freed first, so that both arrays are never in memory together.
        self.slots = Vec::new();
        self.slots = vec![FREE; 1 << self.bits];
        let mask = self.mask();
        let mut hashes = [0; BATCH];
        for first in (0..self.len).step_by(BATCH) {
            let numbers = first..self.len.min(first + BATCH);
            self.hash_and_prefetch(numbers.clone().map(|number| self.row(number)), &mut hashes);
            for (&hash, number) in hashes.iter().zip(numbers) {
                let mut slot = self.first_slot(hash);
                while self.slots[slot as usize] != FREE {
                    slot = (slot + 1) & mask;
                }
                self.slots[slot as usize] = self.slot_content(hash, number);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_keep_their_numbers_as_the_table_grows() {
        let row = |n: u32| [Value::from_bits(n % 1000), Value::from_bits(n / 1000)];
        let rows: Vec<Value> = (0..50_000).chain(7..9).flat_map(row).collect();
        let mut table = Table::new(2);
        let mut known = Vec::new();
        table.insert_all(&rows, |number| known.push(number));
        assert_eq!(known, [7, 8]);
        assert!((0..50_000).all(|n| table.find(&row(n)) == Some(n as usize)));
        assert_eq!(table.find(&row(50_000)), None);
        assert_eq!(table.insert(&row(77)), Inserted { number: 77, is_new: false });
    }
}
