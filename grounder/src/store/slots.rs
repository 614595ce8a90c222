//! The hash table, with linear probing, that finds a row's number in a [`Table`](super::Table).
//!
//! It is written by hand because joins spend most of their time here: a slot takes four bytes, and a batch of
//! rows fetches its slots from memory together.

use std::hint::black_box;

use super::cache::fetch_ahead;
use crate::term::{Value, hash};
use crate::workers::Workers;

/// How many rows have their slots fetched together.
pub(super) const BATCH: usize = 64;

/// At most `LOAD_ROWS` of every `LOAD_SLOTS` slots are in use.
const LOAD_ROWS: usize = 5;
const LOAD_SLOTS: usize = 8;

/// The content of a slot that holds no row.
const FREE: u32 = 0;

/// From this many slots on, they and their rows are far enough away for a second prefetch to pay.
const SLOTS_BEYOND_CACHE: usize = 1 << 20;
/// From this many rows on, threads share the filling of new slots.
const ROWS_WORTH_SHARING: usize = 1 << 17;

/// The high `bits` of a row's hash choose its first slot. The low `bits` of a slot hold the row's number plus
/// one. The slot's other bits hold the rest of the hash, so that most other rows are ruled out without being
/// read.
#[derive(Clone, Debug)]
pub(super) struct Slots {
    /// There are `2^bits`.
    slots: Vec<u32>,
    bits: u32,
    /// The rows from this one on took their slots in the order of their numbers, and after all others.
    first_in_order: usize,
}

/// The result of looking for a row.
pub(super) enum Search {
    Found { number: usize },
    Absent { free_slot: usize },
}

/// A row that still needs a slot.
#[derive(Clone, Copy, Default)]
struct Hashed {
    hash: u32,
    number: u32,
}

#[inline(always)]
pub(super) fn hash_row(row: &[Value]) -> u32 {
    (hash(row.iter().copied()) >> 32) as u32
}

impl Slots {
    /// Slots for the `len` distinct rows that lie end to end in `values`, with room for `capacity` rows in all.
    pub fn new(values: &[Value], len: usize, capacity: usize, workers: &Workers) -> Self {
        Self::with_repeats(values, len, capacity, workers).0
    }

    /// The same for any rows. Those that repeat an earlier one get no slot, and their numbers are returned.
    pub fn with_repeats(
        values: &[Value],
        len: usize,
        capacity: usize,
        workers: &Workers,
    ) -> (Self, Vec<u32>) {
        let wanted = (capacity * LOAD_SLOTS).div_ceil(LOAD_ROWS).next_power_of_two();
        let bits = wanted.trailing_zeros().clamp(2, u32::BITS - 1);
        let is_shared = len >= ROWS_WORTH_SHARING && workers.count() > 1;
        let mut slots =
            Self { slots: vec![FREE; 1 << bits], bits, first_in_order: if is_shared { len } else { 0 } };
        let Some(width) = values.len().checked_div(len) else { return (slots, Vec::new()) };
        let without_slots = if is_shared {
            let length = slots.slots.len().div_ceil(workers.count());
            let stretches = slots.slots.chunks_mut(length).enumerate();
            let stretches = stretches.map(|(index, slots)| Stretch { first: index * length, slots, bits });
            workers.map(stretches, |stretch| stretch.fill(values, len)).concat()
        } else {
            Stretch { first: 0, slots: &mut slots.slots, bits }.fill(values, len)
        };
        let mut repeats = Vec::new();
        for Hashed { hash, number } in without_slots {
            match slots.search(values, &values[number as usize * width..][..width], hash) {
                Search::Found { .. } => repeats.push(number),
                Search::Absent { free_slot } => slots.occupy(free_slot, hash, number as usize),
            }
        }
        (slots, repeats)
    }

    /// Renumbers the rows after some that have no slots were removed. Their numbers must be sorted. Returns
    /// false, and does nothing, if there are so many that new slots are cheaper.
    pub fn close_gaps(&mut self, removed: &[u32]) -> bool {
        const MOST_GAPS: usize = 8;
        if removed.len() > MOST_GAPS {
            return false;
        }
        let mask = self.mask();
        for &number in removed.iter().rev() {
            for slot in &mut self.slots {
                *slot -= u32::from(*slot & mask > number);
            }
        }
        true
    }

    #[inline(always)]
    pub fn has_room_for(&self, rows: usize) -> bool {
        rows * LOAD_SLOTS <= self.slots.len() * LOAD_ROWS
    }

    pub fn count(&self) -> usize {
        self.slots.len()
    }

    pub fn clear(&mut self) {
        self.slots.fill(FREE);
        self.first_in_order = 0;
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

    /// Looks for a row among those that lie end to end in `values`.
    #[inline(always)]
    pub fn search(&self, values: &[Value], row: &[Value], hash: u32) -> Search {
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
                let candidate = &values[number * row.len()..][..row.len()];
                if candidate.iter().zip(row).all(|(one, other)| one == other) {
                    return Search::Found { number };
                }
            }
            slot = (slot + 1) & mask;
        }
    }

    #[inline(always)]
    pub fn occupy(&mut self, free_slot: usize, hash: u32, number: usize) {
        self.slots[free_slot] = slot_content(hash, self.bits, number);
    }

    /// Whether [`Self::free_last`] can remove all rows from this one on.
    pub fn can_free_from(&self, number: usize) -> bool {
        number >= self.first_in_order
    }

    /// Frees the slot of the last row. No search for an earlier row passes it.
    pub fn free_last(&mut self, hash: u32, number: usize) {
        let mut slot = self.first_slot(hash);
        while (self.slots[slot as usize] & self.mask()) as usize != number + 1 {
            slot = (slot + 1) & self.mask();
        }
        self.slots[slot as usize] = FREE;
    }

    /// Hashes a batch of rows, and loads into the cache the first slot of each and the row that is likely to
    /// be its match. The loads of one loop do not depend on each other, so their cache misses overlap.
    #[inline(always)]
    pub fn hash_and_prefetch(&self, values: &[Value], batch: &[Value], width: usize) -> [u32; BATCH] {
        let mut hashes = [0; BATCH];
        let mut contents = [FREE; BATCH];
        for ((hash, content), row) in hashes.iter_mut().zip(&mut contents).zip(batch.chunks_exact(width)) {
            *hash = hash_row(row);
            *content = self.slots[self.first_slot(*hash) as usize];
        }
        if self.slots.len() >= SLOTS_BEYOND_CACHE {
            for (hash, content) in hashes.iter().zip(contents) {
                let is_likely = content & !self.mask() == hash << self.bits;
                let number = if is_likely { (content & self.mask()).saturating_sub(1) } else { 0 };
                fetch_ahead(values, number as usize * width);
            }
        }
        black_box(&contents);
        hashes
    }
}

#[inline(always)]
fn slot_content(hash: u32, bits: u32, number: usize) -> u32 {
    hash << bits | (number as u32 + 1)
}

/// Adjacent slots that one thread fills.
struct Stretch<'s> {
    /// The number of the first.
    first: usize,
    slots: &'s mut [u32],
    bits: u32,
}

impl Stretch<'_> {
    /// Gives slots to the rows whose searches start here. Returns the repeats among them, and those whose
    /// searches run into another stretch.
    fn fill(self, values: &[Value], len: usize) -> Vec<Hashed> {
        // With a constant width, the compiler unrolls hashing.
        match values.len() / len {
            1 => self.fill_with_width(values, len, 1),
            2 => self.fill_with_width(values, len, 2),
            width => self.fill_with_width(values, len, width),
        }
    }

    #[inline(always)]
    fn fill_with_width(self, values: &[Value], len: usize, width: usize) -> Vec<Hashed> {
        let place_of = |hash: u32| ((hash >> (u32::BITS - self.bits)) as usize).wrapping_sub(self.first);
        let mask: u32 = (1 << self.bits) - 1;
        // A search wraps around only if the stretch has all slots.
        let place_mask = mask as usize;
        let mut left_over = Vec::new();
        let mut batch = [Hashed::default(); BATCH];
        let mut number = 0;
        while number < len {
            let mut count = 0;
            while count < BATCH && number < len {
                let hash = hash_row(&values[number * width..][..width]);
                batch[count] = Hashed { hash, number: number as u32 };
                count += usize::from(place_of(hash) < self.slots.len());
                number += 1;
            }
            for row in &batch[..count] {
                fetch_ahead(self.slots, place_of(row.hash));
            }
            for &row in &batch[..count] {
                let content = slot_content(row.hash, self.bits, row.number as usize);
                let values_of = |content: u32| &values[((content & mask) as usize - 1) * width..][..width];
                let mut place = place_of(row.hash);
                while let Some(&other) = self.slots.get(place)
                    && other != FREE
                    && ((other ^ content) & !mask != 0 || values_of(other) != values_of(content))
                {
                    place = (place + 1) & place_mask;
                }
                match self.slots.get_mut(place) {
                    Some(slot) if *slot == FREE => *slot = content,
                    _ => left_over.push(row),
                }
            }
        }
        left_over
    }
}
