//! Sorts the entries of an index by a key that is a small number.
//!
//! A plain counting sort would miss the cache for every entry. So the entries first go to the partition of
//! [`PARTITION`] adjacent keys, and are then sorted within that.

use super::Table;
use super::axis::Axis;
use super::shape::Columns;
use crate::term::Value;

const PARTITION: usize = 1 << 12;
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
    pub const MOST_OUTPUTS: usize = 4;

    /// The entries by key and then by row, each with its row's number and its outputs. `note_bucket` gets the
    /// start and the length of each key's entries.
    pub fn sorted_entries(self, note_bucket: impl FnMut(u32, u32)) -> Vec<Value> {
        // With a constant width, an entry is moved as one value.
        match self.columns.outputs.len() {
            0 => self.sort::<1>(note_bucket),
            1 => self.sort::<2>(note_bucket),
            2 => self.sort::<3>(note_bucket),
            3 => self.sort::<4>(note_bucket),
            Self::MOST_OUTPUTS => self.sort::<5>(note_bucket),
            _ => unreachable!("a wider index is hashed"),
        }
    }

    #[inline(never)]
    fn sort<const WIDTH: usize>(self, mut note_bucket: impl FnMut(u32, u32)) -> Vec<Value> {
        let mut values = Value::zeroed(self.end * WIDTH);
        let (entries, _) = values.as_chunks_mut::<WIDTH>();
        let mut offsets = vec![0; self.end];
        let ends = self.partition(entries, &mut offsets);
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
            places.resize(range.len(), 0);
            for (place, &offset) in places.iter_mut().zip(&offsets[range.clone()]) {
                *place = take(&mut next_places[offset as usize % PARTITION]);
            }
            entries[range].clone_into(&mut unsorted);
            for (&place, &entry) in places.iter().zip(&unsorted) {
                entries[place as usize] = entry;
            }
        }
        values
    }

    /// Writes each entry, and its key's offset in its partition. Returns where the partitions end.
    #[inline(never)]
    fn partition<const WIDTH: usize>(self, entries: &mut [[Value; WIDTH]], offsets: &mut [u16]) -> Vec<u32> {
        let Self { table, end, columns, axis } = self;
        let key_column = columns.key[0] as usize;
        // The first value of an entry is read from any column, and then replaced by the row's number.
        let sources: [usize; WIDTH] = std::array::from_fn(|place| {
            place.checked_sub(1).map_or(0, |output| columns.outputs[output] as usize)
        });
        let key_of = |row: &[Value]| axis.known_place(row[key_column]);
        let mut next_places = vec![0; axis.len().div_ceil(PARTITION)];
        for row in table.rows(0..end) {
            next_places[key_of(row) / PARTITION] += 1;
        }
        let mut total = 0;
        for count in &mut next_places {
            total += std::mem::replace(count, total);
        }

        let mut places = [0; BATCH];
        let mut number = 0;
        for first in (0..end).step_by(BATCH) {
            let rows = table.rows(first..end.min(first + BATCH));
            for (place, row) in places.iter_mut().zip(rows.clone()) {
                *place = take(&mut next_places[key_of(row) / PARTITION]);
            }
            for (&place, row) in places.iter().zip(rows) {
                let mut entry = sources.map(|column| row[column]);
                entry[0] = Value::from_bits(take(&mut number));
                entries[place as usize] = entry;
                offsets[place as usize] = (key_of(row) % PARTITION) as u16;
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
