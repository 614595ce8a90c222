//! Sorts the entries of an index by a key that is a small number.
//!
//! A plain counting sort would miss the cache for every entry. So the entries first go to the partition of
//! [`PARTITION`] adjacent keys, and are then sorted within that.

use super::Table;
use super::axis::Axis;
use super::cache::fetch_ahead;
use super::shape::Columns;
use crate::term::Value;

const PARTITION: usize = 1 << 11;
/// The rows whose places are worked out together. A write then never waits for the count before it.
const BATCH: usize = 256;

/// The rows below `end`, whose only key column lies on an axis.
#[derive(Clone, Copy)]
pub(super) struct DenseRows<'r> {
    pub table: &'r Table,
    pub end: usize,
    pub columns: &'r Columns,
    pub axis: Axis,
}

impl DenseRows<'_> {
    /// The entries by key and then by row, each with its row's number and its outputs. `note_bucket` gets the
    /// start and the length of each key's entries.
    pub fn sorted_entries(self, note_bucket: impl FnMut(u32, u32)) -> Vec<Value> {
        // With a constant width, the compiler unrolls the copying.
        match 1 + self.columns.outputs.len() {
            2 => self.sort(2, note_bucket),
            width => self.sort(width, note_bucket),
        }
    }

    #[inline(always)]
    fn sort(self, width: usize, mut note_bucket: impl FnMut(u32, u32)) -> Vec<Value> {
        let mut entries = Value::zeroed(self.end * width);
        let mut offsets = vec![0; self.end];
        let ends = self.partition(width, &mut entries, &mut offsets);
        let mut unsorted = Vec::new();
        let mut places = Vec::new();
        let mut start = 0;
        for (partition, end) in ends.into_iter().enumerate() {
            let range = start as usize..end as usize;
            let mut next_places = [0; PARTITION];
            for &offset in &offsets[range.clone()] {
                next_places[offset as usize % PARTITION] += 1;
            }
            for next_place in next_places.iter_mut().take(self.axis.len() - partition * PARTITION) {
                let count = std::mem::replace(next_place, start);
                note_bucket(start, count);
                start += count;
            }
            places.clear();
            places.extend(
                offsets[range.clone()]
                    .iter()
                    .map(|&offset| take(&mut next_places[offset as usize % PARTITION])),
            );
            entries[range.start * width..range.end * width].clone_into(&mut unsorted);
            let entries = entries.as_mut_slice();
            for (&place, entry) in places.iter().zip(unsorted.chunks_exact(width)) {
                entries[place as usize * width..][..width].copy_from_slice(entry);
            }
        }
        entries
    }

    /// Writes each entry, and its key's offset in its partition. Returns where the partitions end.
    #[inline(always)]
    fn partition(self, width: usize, entries: &mut [Value], offsets: &mut [u16]) -> Vec<u32> {
        let Self { table, end, columns, axis } = self;
        let key_column = columns.key[0] as usize;
        let outputs = &columns.outputs[..width - 1];
        let key_of = |row: &[Value]| axis.place(row[key_column]).expect("the axis has all keys");
        let mut next_places = vec![0; axis.len().div_ceil(PARTITION)];
        for row in table.rows(0..end) {
            next_places[key_of(row) / PARTITION] += 1;
        }
        let mut total = 0;
        for count in &mut next_places {
            total += std::mem::replace(count, total);
        }

        let mut targets = [(0, 0); BATCH];
        for first in (0..end).step_by(BATCH) {
            let rows = table.rows(first..end.min(first + BATCH));
            for (target, row) in targets.iter_mut().zip(rows.clone()) {
                let key = key_of(row);
                *target = (take(&mut next_places[key / PARTITION]), (key % PARTITION) as u16);
                fetch_ahead(entries, target.0 as usize * width);
                fetch_ahead(offsets, target.0 as usize);
            }
            for ((&(place, offset), row), number) in targets.iter().zip(rows).zip(first..) {
                offsets[place as usize] = offset;
                let entry = &mut entries[place as usize * width..][..width];
                entry[0] = Value::from_bits(number as u32);
                for (value, &column) in entry[1..].iter_mut().zip(outputs) {
                    *value = row[column as usize];
                }
            }
        }
        next_places
    }
}

/// Returns a place, and moves on to the next.
#[inline(always)]
fn take(next_place: &mut u32) -> u32 {
    std::mem::replace(next_place, *next_place + 1)
}
