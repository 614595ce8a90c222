//! A set of rows of one width, numbered in the order of insertion.
//!
//! The rows lie end to end in one array, and [`Slots`] find a row's number. Rows that are known to be
//! distinct are appended without slots. If nothing looks a row up later, none are ever made.

use std::ops::Range;
use std::slice::ChunksExact;
use std::sync::OnceLock;

use super::slots::{BATCH, Search, Slots, hash_row};
use crate::term::Value;
use crate::workers::{Part, Workers};

/// Distinct rows of values.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    width: usize,
    len: usize,
    values: Vec<Value>,
    /// If they exist, they have all rows.
    slots: OnceLock<Slots>,
}

/// The result of [`Table::insert`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Inserted {
    /// The row's number.
    pub number: usize,
    /// False if the table had the row already.
    pub is_new: bool,
}

impl Table {
    /// The most rows that a table can hold. It is for the caller to check.
    pub const ROW_LIMIT: usize = 1 << 30;

    pub fn new(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    /// The table of some rows that lie end to end, and may repeat. The width must not be 0.
    pub fn of_rows(width: usize, mut values: Vec<Value>, workers: &Workers) -> Self {
        let len = values.len() / width;
        let (mut slots, mut repeats) = Slots::with_repeats(&values, len, len, workers);
        if repeats.is_empty() {
            return Self { width, len, values, slots: OnceLock::from(slots) };
        }
        repeats.sort_unstable();
        let mut kept = repeats[0] as usize;
        for (index, &repeat) in repeats.iter().enumerate() {
            let following = repeat as usize + 1..repeats.get(index + 1).map_or(len, |&next| next as usize);
            values.copy_within(following.start * width..following.end * width, kept * width);
            kept += following.len();
        }
        values.truncate(kept * width);
        let slots = if slots.close_gaps(&repeats) { OnceLock::from(slots) } else { OnceLock::new() };
        Self { width, len: kept, values, slots }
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

    /// The rows with these numbers. The width must not be 0.
    #[inline]
    pub fn rows(&self, numbers: Range<usize>) -> ChunksExact<'_, Value> {
        self.values[numbers.start * self.width..numbers.end * self.width].chunks_exact(self.width)
    }

    /// All rows, end to end.
    #[inline]
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    #[inline(always)]
    fn slots(&self) -> &Slots {
        self.slots.get_or_init(|| Slots::new(&self.values, self.len, self.len, Workers::alone()))
    }

    /// Makes the slots now, which the first look-up would do on one thread.
    pub fn prepare_look_ups(&self, workers: &Workers) {
        self.slots.get_or_init(|| Slots::new(&self.values, self.len, self.len, workers));
    }

    /// The row's number, if it is in the table.
    #[inline]
    pub fn find(&self, row: &[Value]) -> Option<usize> {
        if self.len == 0 {
            return None;
        }
        let slots = self.slots();
        // With a constant width, the compiler unrolls hashing and comparing.
        let search = match *row {
            [a] => slots.search(&self.values, &[a], hash_row(&[a])),
            [a, b] => slots.search(&self.values, &[a, b], hash_row(&[a, b])),
            [a, b, c] => slots.search(&self.values, &[a, b, c], hash_row(&[a, b, c])),
            _ => slots.search(&self.values, row, hash_row(row)),
        };
        match search {
            Search::Found { number } => Some(number),
            Search::Absent { .. } => None,
        }
    }

    /// Looks for rows that lie end to end, and reports each with its number. The width must not be 0.
    #[inline]
    pub fn find_all(&self, rows: &[Value], report: impl FnMut(&[Value], Option<usize>)) {
        match self.width {
            1 => self.find_all_of_width(1, rows, report),
            2 => self.find_all_of_width(2, rows, report),
            3 => self.find_all_of_width(3, rows, report),
            width => self.find_all_of_width(width, rows, report),
        }
    }

    #[inline(always)]
    fn find_all_of_width(
        &self,
        width: usize,
        rows: &[Value],
        mut report: impl FnMut(&[Value], Option<usize>),
    ) {
        let slots = self.slots();
        for batch in rows.chunks(BATCH * width) {
            let hashes = slots.hash_and_prefetch(&self.values, batch, width);
            for (&hash, row) in hashes.iter().zip(batch.chunks_exact(width)) {
                match slots.search(&self.values, row, hash) {
                    Search::Found { number } => report(row, Some(number)),
                    Search::Absent { .. } => report(row, None),
                }
            }
        }
    }

    /// Those of some rows that the table does not have.
    pub fn absent_among(&self, rows: &[Value]) -> Vec<Value> {
        let mut absent = Vec::with_capacity(rows.len());
        self.find_all(rows, |row, number| {
            if number.is_none() {
                absent.extend_from_slice(row);
            }
        });
        absent
    }

    /// Adds a row unless it is there.
    #[inline]
    pub fn insert(&mut self, row: &[Value]) -> Inserted {
        self.reserve(1);
        let Self { slots, values, len, .. } = self;
        let slots = slots.get_mut().expect("room has been reserved");
        match *row {
            [a] => insert_hashed(slots, values, len, &[a], hash_row(&[a])),
            [a, b] => insert_hashed(slots, values, len, &[a, b], hash_row(&[a, b])),
            [a, b, c] => insert_hashed(slots, values, len, &[a, b, c], hash_row(&[a, b, c])),
            _ => insert_hashed(slots, values, len, row, hash_row(row)),
        }
    }

    /// Inserts rows that lie end to end, and reports on each. The width must not be 0.
    pub fn insert_all(&mut self, rows: &[Value], report: impl FnMut(Inserted)) {
        match self.width {
            1 => self.insert_all_of_width(1, rows, report),
            2 => self.insert_all_of_width(2, rows, report),
            3 => self.insert_all_of_width(3, rows, report),
            width => self.insert_all_of_width(width, rows, report),
        }
    }

    #[inline(always)]
    fn insert_all_of_width(&mut self, width: usize, rows: &[Value], mut report: impl FnMut(Inserted)) {
        for batch in rows.chunks(BATCH * width) {
            self.reserve(batch.len() / width);
            let Self { slots, values, len, .. } = self;
            let slots = slots.get_mut().expect("room has been reserved");
            let hashes = slots.hash_and_prefetch(values, batch, width);
            for (&hash, row) in hashes.iter().zip(batch.chunks_exact(width)) {
                report(insert_hashed(slots, values, len, row, hash));
            }
        }
    }

    /// Adds a row that the table does not have.
    #[inline]
    pub fn push_distinct(&mut self, row: &[Value]) {
        if self.has_slots() {
            self.insert(row);
        } else {
            self.values.extend(row.iter().copied());
            self.len += 1;
        }
    }

    /// Adds rows that differ from each other and from the table's. The width must not be 0.
    pub fn append_distinct(&mut self, parts: &[impl Part<Value>], workers: &Workers) {
        if !self.has_slots() {
            workers.append(&mut self.values, parts);
            self.len = self.values.len() / self.width;
            return;
        }
        let mut rows = Vec::new();
        workers.append(&mut rows, parts);
        self.reserve_with(rows.len() / self.width, workers);
        self.insert_all(&rows, |_| {});
    }

    #[inline]
    pub fn has_slots(&self) -> bool {
        self.slots.get().is_some()
    }

    /// Frees the slots, until a look-up needs them again.
    pub fn forget_slots(&mut self) {
        self.slots.take();
    }

    /// Makes sure that there are enough slots for `more` further rows.
    #[inline(always)]
    pub fn reserve(&mut self, more: usize) {
        self.reserve_with(more, Workers::alone());
    }

    /// As [`Self::reserve`], on all threads.
    #[inline(always)]
    pub fn reserve_with(&mut self, more: usize, workers: &Workers) {
        if !self.has_room_for(more) {
            self.grow(more, workers);
        }
    }

    #[inline(always)]
    fn has_room_for(&self, more: usize) -> bool {
        self.slots.get().is_some_and(|slots| slots.has_room_for(self.len + more))
    }

    #[cold]
    fn grow(&mut self, more: usize, workers: &Workers) {
        // The old slots are freed first, so that both arrays are never in memory together.
        self.slots.take();
        self.slots = OnceLock::from(Slots::new(&self.values, self.len, self.len + more, workers));
    }

    /// Removes the rows from `len` on.
    pub fn truncate(&mut self, len: usize) {
        match self.slots.get_mut() {
            Some(slots) if slots.can_free_from(len) => {
                for number in (len..self.len).rev() {
                    slots.free_last(hash_row(&self.values[number * self.width..][..self.width]), number);
                }
            }
            _ => self.slots = OnceLock::new(),
        }
        self.len = self.len.min(len);
        self.values.truncate(self.len * self.width);
    }

    /// Empties the table, and sets the width of its next rows.
    pub fn reset(&mut self, width: usize) {
        match self.slots.get_mut() {
            // Clearing far more slots than were in use would make many small uses slow after one large one.
            Some(slots) if slots.count() <= 64 + 8 * self.len => slots.clear(),
            _ => self.slots = OnceLock::new(),
        }
        self.values.clear();
        self.width = width;
        self.len = 0;
    }
}

/// Inserts a row into the parts of a table that has room for it.
#[inline(always)]
fn insert_hashed(
    slots: &mut Slots,
    values: &mut Vec<Value>,
    len: &mut usize,
    row: &[Value],
    hash: u32,
) -> Inserted {
    match slots.search(values, row, hash) {
        Search::Found { number } => Inserted { number, is_new: false },
        Search::Absent { free_slot } => {
            let number = *len;
            slots.occupy(free_slot, hash, number);
            values.extend_from_slice(row);
            *len += 1;
            Inserted { number, is_new: true }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(n: u32) -> [Value; 2] {
        [Value::from_bits(n % 1000), Value::from_bits(n / 1000)]
    }

    #[test]
    fn rows_keep_their_numbers_as_the_table_grows() {
        let rows: Vec<Value> = (0..50_000).chain(7..9).flat_map(row).collect();
        let mut table = Table::new(2);
        let mut known = Vec::new();
        table.insert_all(&rows, |inserted| known.extend((!inserted.is_new).then_some(inserted.number)));
        assert_eq!(known, [7, 8]);
        assert!((0..50_000).all(|n| table.find(&row(n)) == Some(n as usize)));
        assert_eq!(table.find(&row(50_000)), None);
        assert_eq!(table.insert(&row(77)), Inserted { number: 77, is_new: false });
    }

    #[test]
    fn the_first_of_equal_rows_keeps_its_place() {
        let numbers = || (0..300_000_u32).map(|n| n.wrapping_mul(n) % 200_003);
        let mut expected = Table::new(2);
        expected.insert_all(&Vec::from_iter(numbers().flat_map(row)), |_| {});
        for threads in [1, 2, 7] {
            let table = Table::of_rows(2, numbers().flat_map(row).collect(), &Workers::new(threads));
            assert!(table.values() == expected.values() && table.len() == expected.len());
            let rows = (0..200_000).chain([5, 7, 200_000, 7, 200_001]).flat_map(row).collect();
            let table = Table::of_rows(2, rows, &Workers::new(threads));
            assert!((0..200_002).all(|n| table.find(&row(n)) == Some(n as usize)));
        }
    }

    #[test]
    fn appended_rows_are_found_whichever_threads_made_their_slots() {
        for threads in [1, 2, 7] {
            let workers = Workers::new(threads);
            let mut table = Table::new(2);
            table.insert(&row(0));
            table.append_distinct(
                &[1..9, 9..320_000].map(|part| Vec::from_iter(part.flat_map(row))),
                &workers,
            );
            table.prepare_look_ups(&workers);
            assert!((0..320_000).all(|n| table.find(&row(n)) == Some(n as usize)));
            assert_eq!(table.absent_among(&[row(5), row(320_000)].concat()), row(320_000));
            table.truncate(1000);
            assert!((0..2000).all(|n| table.find(&row(n)).is_some() == (n < 1000)));
        }
    }
}
