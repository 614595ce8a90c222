//! Gives the terms of some binary relations dense numbers, which then serve as positions in arrays and bitmaps.

use super::set::{self, WORD_BITS, each_in_word};
use crate::store::Table;
use crate::term::Value;
use crate::workers::Workers;

/// A bitmap over the values' bits may have this many bits for each occurrence of a value.
const MOST_BITS_PER_VALUE: usize = 64;
/// The values that one thread numbers at a time.
const SHARE: usize = 1 << 17;

/// Pairs of nodes, end to end.
pub(super) type Pairs = Vec<u32>;

pub(super) struct Nodes {
    /// By node.
    values: Vec<Value>,
}

impl Nodes {
    /// Numbers the values in the lists, and returns the lists with those numbers.
    pub fn number(mut lists: Vec<Vec<Value>>, workers: &Workers) -> (Self, Vec<Pairs>) {
        let values = match Ranks::of(&lists, workers) {
            Some(ranks) => {
                workers.map(lists.iter_mut().flat_map(|list| list.chunks_mut(SHARE)), |share| {
                    for value in share {
                        *value = Value::from_bits(ranks.rank(*value));
                    }
                });
                ranks.values()
            }
            None => number_by_hashing(&mut lists),
        };
        let lists = lists.into_iter().map(|list| list.into_iter().map(Value::bits).collect()).collect();
        (Self { values }, lists)
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub fn value(&self, node: u32) -> Value {
        self.values[node as usize]
    }
}

/// Replaces each value by its number, and returns the value of each number.
fn number_by_hashing(lists: &mut [Vec<Value>]) -> Vec<Value> {
    let mut table = Table::new(1);
    for list in lists {
        let mut numbers = Vec::with_capacity(list.len());
        table.insert_all(list, |inserted| numbers.push(Value::from_bits(inserted.number as u32)));
        *list = numbers;
    }
    table.values().to_vec()
}

/// Numbers values that lie close together by their rank in a bitmap, which stays in the cache.
struct Ranks {
    /// The bits of the least value, where negative numbers come first.
    first: u32,
    words: Vec<u64>,
    /// For each word, the number of bits that are set in the words before it.
    before: Vec<u32>,
}

impl Ranks {
    /// `None` if there are no values, or if they are too far apart.
    fn of(lists: &[Vec<Value>], workers: &Workers) -> Option<Self> {
        let shares = || lists.iter().flat_map(|list| list.chunks(SHARE));
        let extents = workers.map(shares(), |share| {
            let signed = share.iter().map(|value| value.bits() as i32);
            signed.fold([i32::MAX, i32::MIN], |[least, greatest], bits| [least.min(bits), greatest.max(bits)])
        });
        let least = extents.iter().map(|extent| extent[0]).min()?;
        let greatest = extents.iter().map(|extent| extent[1]).max()?;
        let span = greatest.abs_diff(least) as usize;
        if span / MOST_BITS_PER_VALUE > lists.iter().map(Vec::len).sum() {
            return None;
        }
        let first = least as u32;
        let word_count = span / WORD_BITS + 1;
        // A thread that gets no share needs no bitmap.
        let mut bitmaps = workers.states(Vec::new);
        workers.map_with(&mut bitmaps, shares(), |words, share| {
            words.resize(word_count, 0);
            for value in share {
                set::insert(words, value.bits().wrapping_sub(first));
            }
        });
        let mut words = vec![0; word_count];
        for bitmap in bitmaps {
            set::unite(&mut words, &bitmap);
        }
        let mut before = Vec::with_capacity(words.len());
        let mut count = 0;
        for word in &words {
            before.push(count);
            count += word.count_ones();
        }
        Some(Self { first, words, before })
    }

    #[inline]
    fn rank(&self, value: Value) -> u32 {
        let offset = value.bits().wrapping_sub(self.first) as usize;
        let lower_bits = self.words[offset / WORD_BITS] & ((1 << (offset % WORD_BITS)) - 1);
        self.before[offset / WORD_BITS] + lower_bits.count_ones()
    }

    /// By rank.
    fn values(&self) -> Vec<Value> {
        let mut values = Vec::new();
        for (index, &word) in self.words.iter().enumerate() {
            each_in_word(index, word, &mut |offset| {
                values.push(Value::from_bits(self.first.wrapping_add(offset)))
            });
        }
        values
    }
}
