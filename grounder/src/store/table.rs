//! A set of rows of one width, in the order of insertion.

use crate::term::{Value, hash};

/// How many rows have their slots fetched together in a batch.
const STRIDE: usize = 32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    width: usize,
    len: usize,
    values: Vec<Value>,
    /// Open addressing over `2^bits` slots. The low `bits` of a slot hold one more than a row's
    /// number, 0 being free; the rest hold further bits of its hash, which spare most comparisons.
    slots: Vec<u32>,
    bits: u32,
}

#[inline]
fn hash_of(row: &[Value]) -> u32 {
    (hash(row.iter().copied()) >> 32) as u32
}

impl Table {
    pub const ROW_LIMIT: usize = 1 << 30;

    pub fn new(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[Value] {
        &self.values[row * self.width..][..self.width]
    }

    /// The row's number, or the free slot where it belongs.
    #[inline(always)]
    fn search(&self, row: &[Value], hash: u32) -> Result<usize, usize> {
        let mask = (1 << self.bits) - 1;
        let tag = hash << self.bits;
        let mut place = hash >> (32 - self.bits);
        loop {
            let slot = self.slots[place as usize];
            if slot == 0 {
                return Err(place as usize);
            }
            if slot & !mask == tag {
                let number = (slot & mask) as usize - 1;
                if self.values[number * row.len()..][..row.len()]
                    .iter()
                    .zip(row)
                    .all(|(one, other)| one == other)
                {
                    return Ok(number);
                }
            }
            place = (place + 1) & mask;
        }
    }

    #[inline]
    pub fn find(&self, row: &[Value]) -> Option<usize> {
        if self.len == 0 {
            return None;
        }
        match *row {
            [a] => self.search(&[a], hash_of(&[a])),
            [a, b] => self.search(&[a, b], hash_of(&[a, b])),
            _ => self.search(row, hash_of(row)),
        }
        .ok()
    }

    /// The row's number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, row: &[Value]) -> (usize, bool) {
        self.reserve(1);
        self.insert_hashed(row, hash_of(row))
    }

    #[inline(always)]
    fn insert_hashed(&mut self, row: &[Value], hash: u32) -> (usize, bool) {
        match self.search(row, hash) {
            Ok(number) => (number, false),
            Err(place) => {
                self.values.extend(row.iter().copied());
                self.len += 1;
                self.slots[place] = hash << self.bits | self.len as u32;
                (self.len - 1, true)
            }
        }
    }

    /// Inserts rows of non-zero width, and calls `on_known` with each that was there already.
    pub fn insert_all(&mut self, rows: &[Value], on_known: impl FnMut(usize)) {
        // With a constant width, hashing and comparing unroll.
        match self.width {
            1 => self.insert_all_of_width(1, rows, on_known),
            2 => self.insert_all_of_width(2, rows, on_known),
            3 => self.insert_all_of_width(3, rows, on_known),
            width => self.insert_all_of_width(width, rows, on_known),
        }
    }

    #[inline(always)]
    fn insert_all_of_width(&mut self, width: usize, rows: &[Value], mut on_known: impl FnMut(usize)) {
        let mut hashes = [0; STRIDE];
        for batch in rows.chunks(STRIDE * width) {
            self.reserve(STRIDE);
            // Loads that depend on nothing let the cache misses of a batch overlap.
            let mut touched = 0;
            for (hash, row) in hashes.iter_mut().zip(batch.chunks_exact(width)) {
                *hash = hash_of(row);
                touched |= self.slots[(*hash >> (32 - self.bits)) as usize];
            }
            std::hint::black_box(touched);
            for (&hash, row) in hashes.iter().zip(batch.chunks_exact(width)) {
                if let (number, false) = self.insert_hashed(row, hash) {
                    on_known(number);
                }
            }
        }
    }

    #[inline]
    pub fn reserve(&mut self, more: usize) {
        if (self.len + more) * 8 > self.slots.len() * 5 {
            self.grow(self.len + more);
        }
    }

    #[cold]
    fn grow(&mut self, rows: usize) {
        self.bits = (rows * 8).div_ceil(5).next_power_of_two().trailing_zeros().clamp(2, 31);
        self.slots = Vec::new();
        self.slots = vec![0; 1 << self.bits];
        let mask = (1 << self.bits) - 1;
        let mut hashes = [0; STRIDE];
        for first in (0..self.len).step_by(STRIDE) {
            let rows = first..self.len.min(first + STRIDE);
            let mut touched = 0;
            for (hash, number) in hashes.iter_mut().zip(rows.clone()) {
                *hash = hash_of(self.row(number));
                touched |= self.slots[(*hash >> (32 - self.bits)) as usize];
            }
            std::hint::black_box(touched);
            for (&hash, number) in hashes.iter().zip(rows) {
                let mut place = hash >> (32 - self.bits);
                while self.slots[place as usize] != 0 {
                    place = (place + 1) & mask;
                }
                self.slots[place as usize] = hash << self.bits | (number as u32 + 1);
            }
        }
    }

    /// Empties the table for rows of another width, at a cost that follows its last use.
    pub fn reset(&mut self, width: usize) {
        if self.slots.len() > 64 + 8 * self.len {
            self.slots = Vec::new();
        }
        self.slots.fill(0);
        self.values.clear();
        (self.width, self.len) = (width, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_keep_their_numbers_as_the_table_grows() {
        let row = |n: u32| [Value::from_bits(n % 1000), Value::from_bits(n / 1000)];
        let mut table = Table::new(2);
        let mut known = Vec::new();
        table.insert_all(&(0..50_000).chain(7..9).flat_map(row).collect::<Vec<_>>(), |number| {
            known.push(number)
        });
        assert_eq!(known, [7, 8]);
        assert!((0..50_000).all(|n| table.find(&row(n)) == Some(n as usize)));
        assert_eq!((table.find(&row(50_000)), table.insert(&row(77))), (None, (77, false)));
    }
}
