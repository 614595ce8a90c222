//! The rows of one shape, grouped by key.
//!
//! An entry holds a row's number and a copy of its outputs, so a join reads one run of memory and
//! never returns to the row. Within a bucket, entries are in the order of their rows.

use std::ops::Range;

use super::{Relation, Rows, Shape, Table};
use crate::term::{Symbols, Value};

/// Counted in entries.
#[derive(Clone, Copy, Debug, Default)]
struct Bucket {
    start: u32,
    len: u32,
    capacity: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Index {
    pub shape: Shape,
    /// The number of values in an entry.
    stride: usize,
    keys: Table,
    buckets: Vec<Bucket>,
    entries: Vec<Value>,
    rows_done: usize,
}

impl Index {
    pub fn new(shape: Shape) -> Self {
        let keys = Table::new(shape.keys());
        let stride = 1 + shape.outputs();
        Self { shape, stride, keys, buckets: Vec::new(), entries: Vec::new(), rows_done: 0 }
    }

    /// An index that takes no further rows, with each bucket in the order of one output instead.
    pub fn sorted(shape: Shape, output: usize, relation: &Relation, symbols: &Symbols) -> Self {
        let mut index = Self::new(shape);
        index.update(&relation.table, relation.rows(Rows::Known).end, symbols);
        let mut sorted = Vec::with_capacity(index.entries.len());
        for bucket in &index.buckets {
            let mut entries: Vec<&[Value]> =
                index.entries(bucket.start as usize..(bucket.start + bucket.len) as usize).collect();
            entries.sort_by(|one, other| symbols.compare(one[1 + output], other[1 + output]));
            sorted.extend(entries.into_iter().flatten());
        }
        Self { entries: sorted, ..index }
    }

    /// The places of the entries with this key.
    #[inline]
    pub fn bucket(&self, key: &[Value]) -> Range<usize> {
        self.keys.find(key).map_or(0..0, |number| {
            let bucket = self.buckets[number];
            bucket.start as usize..(bucket.start + bucket.len) as usize
        })
    }

    /// The row's number and its outputs.
    #[inline]
    pub fn entry(&self, place: usize) -> (usize, &[Value]) {
        let entry = &self.entries[place * self.stride..][..self.stride];
        (entry[0].bits() as usize, &entry[1..])
    }

    /// The entries at these places, each a row's number and then its outputs.
    #[inline]
    pub fn entries(&self, places: Range<usize>) -> std::slice::ChunksExact<'_, Value> {
        self.entries[places.start * self.stride..places.end * self.stride].chunks_exact(self.stride)
    }

    /// The first place in `places` whose entry fails a test that only a prefix passes.
    #[inline]
    pub fn partition(&self, mut places: Range<usize>, passes: impl Fn((usize, &[Value])) -> bool) -> usize {
        while !places.is_empty() {
            let middle = places.start.midpoint(places.end);
            if passes(self.entry(middle)) { places.start = middle + 1 } else { places.end = middle }
        }
        places.start
    }

    /// Takes in the rows below `end`. Places found earlier are then stale.
    #[inline]
    pub fn update(&mut self, table: &Table, end: usize, symbols: &Symbols) {
        if self.rows_done == end {
            return;
        }
        if self.rows_done == 0 {
            self.build(table, end, symbols)
        } else {
            self.extend(table, end, symbols)
        }
        self.rows_done = end;
    }

    /// Counts first, so that buckets lie side by side with no room to spare.
    fn build(&mut self, table: &Table, end: usize, symbols: &Symbols) {
        const NO_MATCH: u32 = u32::MAX;
        let (mut key, mut outputs) = (Vec::new(), Vec::new());
        let mut bucket_of_row = Vec::with_capacity(end);
        for row in 0..end {
            let matches = self.shape.split(table.row(row), symbols, &mut key, &mut outputs);
            bucket_of_row.push(if matches { self.keys.insert(&key).0 as u32 } else { NO_MATCH });
        }
        self.buckets.resize(self.keys.len(), Bucket::default());
        for &bucket in bucket_of_row.iter().filter(|&&bucket| bucket != NO_MATCH) {
            self.buckets[bucket as usize].capacity += 1;
        }
        let mut total = 0;
        for bucket in &mut self.buckets {
            bucket.start = total;
            total += bucket.capacity;
        }
        self.entries.resize(total as usize * self.stride, Value::INFIMUM);
        for (row, &bucket) in bucket_of_row.iter().enumerate().filter(|&(_, &bucket)| bucket != NO_MATCH) {
            self.shape.split(table.row(row), symbols, &mut key, &mut outputs);
            self.append(bucket as usize, row, &outputs);
        }
    }

    fn extend(&mut self, table: &Table, end: usize, symbols: &Symbols) {
        let (mut key, mut outputs) = (Vec::new(), Vec::new());
        for row in self.rows_done..end {
            if !self.shape.split(table.row(row), symbols, &mut key, &mut outputs) {
                continue;
            }
            let (number, is_new) = self.keys.insert(&key);
            if is_new {
                self.buckets.push(Bucket::default());
            }
            let bucket = &mut self.buckets[number];
            if bucket.len == bucket.capacity {
                let (old, start) = (bucket.start as usize * self.stride, self.entries.len());
                bucket.start = (start / self.stride) as u32;
                bucket.capacity = (2 * bucket.len).max(1);
                self.entries.extend_from_within(old..old + bucket.len as usize * self.stride);
                self.entries.resize(start + bucket.capacity as usize * self.stride, Value::INFIMUM);
            }
            self.append(number, row, &outputs);
        }
    }

    #[inline]
    fn append(&mut self, bucket: usize, row: usize, outputs: &[Value]) {
        let bucket = &mut self.buckets[bucket];
        let entry = &mut self.entries[(bucket.start + bucket.len) as usize * self.stride..][..self.stride];
        bucket.len += 1;
        entry[0] = Value::from_bits(row as u32);
        entry[1..].iter_mut().zip(outputs).for_each(|(place, &output)| *place = output);
    }
}
