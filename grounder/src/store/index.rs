//! An index: the rows that match one [`Shape`], grouped into a bucket for each key.
//!
//! An entry holds a row's number and a copy of its outputs, so a join reads one stretch of memory and never
//! has to visit the row itself. Within a bucket, entries are in the order of their rows.

use std::ops::Range;

use smallvec::SmallVec;

use super::axis::Axis;
use super::cache::fetch_ahead;
use super::scatter::DenseRows;
use super::shape::{Columns, Shape};
use super::slots::BATCH;
use super::table::Table;
use crate::term::{Symbols, Value};

/// Stands for the bucket of a row that does not have the shape.
const NO_MATCH: u32 = u32::MAX;

/// Fewer keys are hashed within the cache.
const LEAST_ROWS_FOR_AXIS: usize = 256;
const MOST_PLACES_PER_ROW: usize = 2;

/// Where the entries of one key lie. All three fields count entries, not values.
#[derive(Clone, Copy, Debug, Default)]
struct Bucket {
    start: u32,
    len: u32,
    capacity: u32,
}

impl Bucket {
    #[inline]
    fn places(self) -> Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

/// An index over the first rows of one table. The *place* of an entry is its number among all entries.
#[derive(Clone, Debug)]
pub(crate) struct Index {
    shape: Shape,
    /// The number of values in an entry.
    entry_width: usize,
    /// If the key is one dense column, the first buckets are those of the places on this axis.
    axis: Axis,
    /// The keys of the other buckets, in their order.
    keys: Table,
    buckets: Vec<Bucket>,
    entries: Vec<Value>,
    /// How many rows of the table have been taken in.
    indexed_rows: usize,
    /// For the key and the outputs of a row.
    buffers: [Vec<Value>; 2],
}

/// What an [`Index`] holds for one row of its relation.
#[derive(Clone, Copy)]
pub(crate) struct IndexEntry<'i> {
    /// The row's number.
    pub row: usize,
    /// The row's values for the outputs of the index's shape.
    pub outputs: &'i [Value],
}

impl Index {
    pub fn new(shape: Shape) -> Self {
        Self {
            entry_width: 1 + shape.output_count(),
            axis: Axis::default(),
            keys: Table::new(shape.key_count()),
            shape,
            buckets: Vec::new(),
            entries: Vec::new(),
            indexed_rows: 0,
            buffers: Default::default(),
        }
    }

    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    pub(super) fn indexed_rows(&self) -> usize {
        self.indexed_rows
    }

    /// The places of the entries with this key.
    #[inline]
    pub fn bucket(&self, key: &[Value]) -> Range<usize> {
        match self.bucket_number(key) {
            Some(number) => self.buckets[number].places(),
            None => 0..0,
        }
    }

    #[inline(always)]
    fn place_on_axis(&self, key: &[Value]) -> Option<usize> {
        self.axis.place(*key.first()?)
    }

    #[inline(always)]
    fn bucket_number(&self, key: &[Value]) -> Option<usize> {
        self.place_on_axis(key).or_else(|| Some(self.axis.len() + self.keys.find(key)?))
    }

    /// The length of the bucket that a row is in, on average over the rows.
    pub(super) fn usual_bucket_length(&self) -> u64 {
        let squares: u64 = self.buckets.iter().map(|bucket| u64::from(bucket.len).pow(2)).sum();
        squares / self.indexed_rows.max(1) as u64
    }

    /// The row of the entry with this output among some places. The shape must have only one.
    #[inline]
    pub(super) fn row_with_output(&self, places: Range<usize>, output: Value) -> Option<usize> {
        let (entries, _) = self.entries[2 * places.start..2 * places.end].as_chunks::<2>();
        // A whole block is tested without a branch, which the compiler vectorises. A row's number can pass for the
        // output, so the test only rules blocks out.
        let (blocks, _) = entries.as_flattened().as_chunks::<16>();
        let lacks_it = |block: &&[Value; 16]| {
            block.iter().fold(0, |found, &value| found | -i32::from(value == output)) >= 0
        };
        let passed = 8 * blocks.iter().take_while(lacks_it).count();
        entries[passed..].iter().find(|[_, other]| *other == output).map(|[row, _]| row.bits() as usize)
    }

    /// Loads into the cache the first entry for each of some keys, which lie end to end.
    pub fn prefetch(&self, keys: &[Value]) {
        if self.axis.len() > 0 {
            return self.prefetch_buckets(keys.iter().filter_map(|&key| self.axis.place(key)));
        }
        let mut found = SmallVec::<[usize; BATCH]>::new();
        self.keys.find_all(keys, |_, number| found.extend(number));
        self.prefetch_buckets(found.into_iter());
    }

    /// The same where the key is one column of some rows that lie end to end.
    #[inline]
    pub fn prefetch_for_column(&self, rows: &[Value], width: usize, column: usize) {
        let keys = rows.chunks_exact(width).map(|row| row[column]);
        if self.axis.len() > 0 {
            self.prefetch_buckets(keys.filter_map(|key| self.axis.place(key)));
        } else {
            self.prefetch(&SmallVec::<[Value; BATCH]>::from_iter(keys));
        }
    }

    #[inline(always)]
    fn prefetch_buckets(&self, numbers: impl Iterator<Item = usize>) {
        for number in numbers {
            fetch_ahead(&self.entries, self.buckets[number].start as usize * self.entry_width);
        }
    }

    /// The entry at a place.
    #[inline]
    pub fn entry(&self, place: usize) -> IndexEntry<'_> {
        let entry = &self.entries[place * self.entry_width..][..self.entry_width];
        IndexEntry { row: entry[0].bits() as usize, outputs: &entry[1..] }
    }

    /// The entries at these places, each a row's number and then its outputs.
    #[inline]
    pub fn entries(&self, places: Range<usize>) -> std::slice::ChunksExact<'_, Value> {
        let values = &self.entries[places.start * self.entry_width..places.end * self.entry_width];
        values.chunks_exact(self.entry_width)
    }

    /// Finds by binary search the first place whose entry fails a test, like [`slice::partition_point`].
    #[inline]
    pub fn partition(&self, mut places: Range<usize>, passes: impl Fn(IndexEntry<'_>) -> bool) -> usize {
        while !places.is_empty() {
            let middle = places.start.midpoint(places.end);
            if passes(self.entry(middle)) {
                places.start = middle + 1;
            } else {
                places.end = middle;
            }
        }
        places.start
    }

    /// Takes in the table's rows below `end`. Buckets may move, so places found earlier become invalid.
    #[inline]
    pub(super) fn update(&mut self, table: &Table, end: usize, symbols: &Symbols) {
        if self.indexed_rows == end {
            return;
        }
        if self.buckets.is_empty() {
            self.build(table, end, symbols);
        } else {
            self.extend(table, end, symbols);
        }
        self.indexed_rows = end;
    }

    /// Forgets the table's rows from `len` on, which it must still have.
    pub(super) fn truncate(&mut self, table: &Table, len: usize, symbols: &Symbols) {
        let mut key = Vec::new();
        let mut outputs = Vec::new();
        for row in len..self.indexed_rows {
            if self.shape.split(table.row(row), symbols, &mut key, &mut outputs) {
                let bucket = self.bucket_number(&key).expect("an indexed row has a bucket");
                self.buckets[bucket].len -= 1;
            }
        }
        self.indexed_rows = self.indexed_rows.min(len);
    }

    /// Sorts each bucket by one output, in the order of terms. The index must have been updated only once,
    /// so that it has no gaps, and must not be updated again.
    pub(super) fn sorted_by(self, output: usize, symbols: &Symbols) -> Self {
        let column = 1 + output;
        let mut sorted = Vec::with_capacity(self.entries.len());
        for bucket in &self.buckets {
            let mut entries: Vec<&[Value]> = self.entries(bucket.places()).collect();
            entries.sort_by(|one, other| symbols.compare(one[column], other[column]));
            sorted.extend(entries.into_iter().flatten());
        }
        Self { entries: sorted, ..self }
    }

    /// Fills an empty index by a counting sort, so that the buckets lie side by side without gaps.
    fn build(&mut self, table: &Table, end: usize, symbols: &Symbols) {
        let columns =
            self.shape.columns().filter(|columns| columns.repeats.is_empty() && !columns.key.is_empty());
        if let Some(columns) = &columns
            && let [column] = columns.key[..]
            && columns.outputs.len() <= DenseRows::MOST_OUTPUTS
            && end >= LEAST_ROWS_FOR_AXIS
            && let Some(axis) =
                Axis::of(table, column as usize, end).filter(|axis| axis.len() <= MOST_PLACES_PER_ROW * end)
        {
            self.axis = axis;
            self.buckets.reserve(axis.len());
            let rows = DenseRows { table, end, columns, axis };
            self.entries =
                rows.sorted_entries(|start, len| self.buckets.push(Bucket { start, len, capacity: len }));
            return;
        }
        let bucket_of_row = match &columns {
            Some(columns) => self.number_plain_keys(table, end, columns),
            None => self.number_keys(table, end, symbols),
        };
        self.buckets.resize(self.keys.len(), Bucket::default());
        for &bucket in &bucket_of_row {
            if bucket != NO_MATCH {
                self.buckets[bucket as usize].capacity += 1;
            }
        }
        let mut total = 0;
        for bucket in &mut self.buckets {
            bucket.start = total;
            total += bucket.capacity;
        }

        self.entries.resize(total as usize * self.entry_width, Value::INFIMUM);
        let mut key = Vec::new();
        let mut outputs = Vec::new();
        for (row, &bucket) in bucket_of_row.iter().enumerate() {
            let values = table.row(row);
            if let Some(columns) = &columns {
                self.append(
                    bucket as usize,
                    row,
                    columns.outputs.iter().map(|&column| values[column as usize]),
                );
            } else if bucket != NO_MATCH {
                self.shape.split(values, symbols, &mut key, &mut outputs);
                self.append(bucket as usize, row, outputs.iter().copied());
            }
        }
    }

    /// The bucket of each row below `end`, or `NO_MATCH`.
    fn number_keys(&mut self, table: &Table, end: usize, symbols: &Symbols) -> Vec<u32> {
        let mut key = Vec::new();
        let mut outputs = Vec::new();
        let bucket_of = |row: usize| {
            let is_match = self.shape.split(table.row(row), symbols, &mut key, &mut outputs);
            if is_match { self.keys.insert(&key).number as u32 } else { NO_MATCH }
        };
        (0..end).map(bucket_of).collect()
    }

    /// The same in batches, where all rows match and the key is some of their columns.
    fn number_plain_keys(&mut self, table: &Table, end: usize, columns: &Columns) -> Vec<u32> {
        let mut bucket_of_row = Vec::with_capacity(end);
        let mut keys = Vec::new();
        for rows in table.values()[..end * table.width()].chunks(BATCH * table.width()) {
            keys.clear();
            for row in rows.chunks_exact(table.width()) {
                keys.extend(columns.key.iter().map(|&column| row[column as usize]));
            }
            self.keys.insert_all(&keys, |inserted| bucket_of_row.push(inserted.number as u32));
        }
        bucket_of_row
    }

    /// Adds further rows one by one.
    fn extend(&mut self, table: &Table, end: usize, symbols: &Symbols) {
        let [mut key, mut outputs] = std::mem::take(&mut self.buffers);
        for row in self.indexed_rows..end {
            if self.shape.split(table.row(row), symbols, &mut key, &mut outputs) {
                self.insert(row, &key, &outputs);
            }
        }
        self.buffers = [key, outputs];
    }

    /// Takes in the table's next row, whose key and outputs the caller has.
    #[inline]
    pub(super) fn push(&mut self, key: &[Value], outputs: &[Value]) {
        self.insert(self.indexed_rows, key, outputs);
        self.indexed_rows += 1;
    }

    #[inline(always)]
    fn insert(&mut self, row: usize, key: &[Value], outputs: &[Value]) {
        let bucket =
            self.place_on_axis(key).unwrap_or_else(|| self.axis.len() + self.keys.insert(key).number);
        if bucket == self.buckets.len() {
            self.buckets.push(Bucket::default());
        }
        self.make_room(bucket);
        self.append(bucket, row, outputs.iter().copied());
    }

    /// Moves a full bucket to the end of the entries, with twice the room. Its old place stays unused.
    #[inline]
    fn make_room(&mut self, bucket: usize) {
        let bucket = &mut self.buckets[bucket];
        if bucket.len < bucket.capacity {
            return;
        }
        let old_start = bucket.start as usize * self.entry_width;
        let new_start = self.entries.len();
        bucket.start = (new_start / self.entry_width) as u32;
        bucket.capacity = (2 * bucket.len).max(1);
        self.entries.extend_from_within(old_start..old_start + bucket.len as usize * self.entry_width);
        self.entries.resize(new_start + bucket.capacity as usize * self.entry_width, Value::INFIMUM);
    }

    /// Adds an entry to a bucket that has room for it.
    #[inline]
    fn append(&mut self, bucket: usize, row: usize, outputs: impl Iterator<Item = Value>) {
        let bucket = &mut self.buckets[bucket];
        let place = bucket.places().end;
        bucket.len += 1;
        let entry = &mut self.entries[place * self.entry_width..][..self.entry_width];
        entry[0] = Value::from_bits(row as u32);
        for (target, output) in entry[1..].iter_mut().zip(outputs) {
            *target = output;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Slot;
    use super::*;

    #[test]
    fn a_bucket_has_the_rows_of_its_key_in_order_at_any_width() {
        let symbols = Symbols::default();
        let mut random = fastrand::Rng::with_seed(1);
        for width in 1..8 {
            let mut table = Table::new(width);
            for _ in 0..20_000 {
                let row = (0..width).map(|_| Value::from_bits(2 * random.u32(..9000)));
                table.insert(&Vec::from_iter(row));
            }
            let mut slots = vec![Slot::Output; width];
            slots[width / 2] = Slot::Key;
            let mut index = Index::new(Shape { slots });
            index.update(&table, table.len() - 100, &symbols);
            index.update(&table, table.len(), &symbols);

            let mut seen = vec![0; 18_000];
            for number in 0..table.len() {
                let mut outputs = table.row(number).to_vec();
                let key = outputs.remove(width / 2);
                let place = index.bucket(&[key]).nth(seen[key.bits() as usize]).unwrap();
                assert_eq!((index.entry(place).row, index.entry(place).outputs), (number, &outputs[..]));
                seen[key.bits() as usize] += 1;
            }
            assert!(
                (0..18_000).all(|key| index.bucket(&[Value::from_bits(key)]).len() == seen[key as usize])
            );
        }
    }

    #[test]
    fn a_row_number_is_not_taken_for_an_output() {
        let mut table = Table::new(2);
        for output in (0..100).rev() {
            table.insert(&[Value::ZERO, Value::from_bits(output)]);
        }
        let mut index = Index::new(Shape { slots: vec![Slot::Key, Slot::Output] });
        index.update(&table, table.len(), &Symbols::default());
        let row_of = |output| index.row_with_output(index.bucket(&[Value::ZERO]), Value::from_bits(output));
        assert!((0..100).all(|output| row_of(output) == Some(99 - output as usize)));
        assert_eq!(row_of(100), None);
    }
}
