//! A set of nodes: a sorted list, or a bitmap once it is dense.
//!
//! The loops over words have no branches and no bounds checks, so that the compiler vectorises them.

use std::ops::Range;

pub(super) const WORD_BITS: usize = u64::BITS as usize;

/// Whether a set with so many members is kept as a bitmap. That takes at most 16 bytes for each of them.
#[inline(always)]
fn is_dense(member_count: usize, word_count: usize) -> bool {
    2 * member_count > word_count
}

#[inline(always)]
fn word_of(node: u32) -> usize {
    node as usize / WORD_BITS
}

#[inline(always)]
fn bit_of(node: u32) -> u64 {
    1 << (node as usize % WORD_BITS)
}

#[inline(always)]
pub(super) fn contains(words: &[u64], node: u32) -> bool {
    words[word_of(node)] & bit_of(node) != 0
}

#[inline(always)]
pub(super) fn insert(words: &mut [u64], node: u32) {
    words[word_of(node)] |= bit_of(node);
}

#[inline(always)]
pub(super) fn remove(words: &mut [u64], node: u32) {
    words[word_of(node)] &= !bit_of(node);
}

#[inline]
pub(super) fn unite(words: &mut [u64], other: &[u64]) {
    for (word, other) in words.iter_mut().zip(other) {
        *word |= other;
    }
}

#[derive(Clone, Debug)]
pub(super) enum Set {
    List(Vec<u32>),
    /// It is never empty.
    Bitmap(Box<[u64]>),
}

impl Set {
    pub const EMPTY: Self = Self::List(Vec::new());

    /// `members` must be sorted and distinct. A bitmap would have `word_count` words.
    pub fn of_sorted(members: Vec<u32>, word_count: usize) -> Self {
        let mut set = Self::List(members);
        set.fit(word_count);
        set
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::List(members) if members.is_empty())
    }

    pub fn len(&self) -> usize {
        match self {
            Self::List(members) => members.len(),
            Self::Bitmap(words) => words.iter().map(|word| word.count_ones() as usize).sum(),
        }
    }

    /// In ascending order.
    #[inline(always)]
    pub fn each(&self, mut visit: impl FnMut(u32)) {
        match self {
            Self::List(members) => members.iter().copied().for_each(visit),
            Self::Bitmap(words) => {
                for (index, &word) in words.iter().enumerate() {
                    each_in_word(index, word, &mut visit);
                }
            }
        }
    }

    /// Visits the members that would lie in these words of a bitmap.
    #[inline(always)]
    pub fn each_in_words(&self, indexes: Range<usize>, mut visit: impl FnMut(u32)) {
        match self {
            Self::List(members) => {
                let rest = &members[members.partition_point(|&node| word_of(node) < indexes.start)..];
                rest.iter().copied().take_while(|&node| word_of(node) < indexes.end).for_each(visit);
            }
            Self::Bitmap(words) => indexes.for_each(|index| each_in_word(index, words[index], &mut visit)),
        }
    }

    /// Visits the members that the bitmap `filter` has too.
    #[inline(always)]
    pub fn each_among(&self, filter: &[u64], mut visit: impl FnMut(u32)) {
        match self {
            Self::List(members) => {
                members.iter().copied().filter(|&node| contains(filter, node)).for_each(visit)
            }
            Self::Bitmap(words) => {
                for (index, (word, allowed)) in words.iter().zip(filter).enumerate() {
                    each_in_word(index, word & allowed, &mut visit);
                }
            }
        }
    }

    /// Adds a set that has no member in common with this one.
    pub fn add_disjoint(&mut self, other: &Self, word_count: usize) {
        match (&mut *self, other) {
            (Self::Bitmap(words), Self::Bitmap(other)) => unite(words, other),
            (Self::Bitmap(words), Self::List(other)) => other.iter().for_each(|&node| insert(words, node)),
            (Self::List(members), Self::Bitmap(other)) => {
                let mut words = other.clone();
                members.iter().for_each(|&node| insert(&mut words, node));
                *self = Self::Bitmap(words);
            }
            (Self::List(members), Self::List(other)) => {
                merge(members, other);
                self.fit(word_count);
            }
        }
    }

    /// Adds a node that is greater than all members.
    #[inline]
    pub fn push(&mut self, node: u32, word_count: usize) {
        match self {
            Self::Bitmap(words) => insert(words, node),
            Self::List(members) => {
                members.push(node);
                self.fit(word_count);
            }
        }
    }

    /// Turns a list that has grown too long into a bitmap.
    #[inline]
    fn fit(&mut self, word_count: usize) {
        if let Self::List(members) = self
            && is_dense(members.len(), word_count)
        {
            let mut words = vec![0; word_count].into_boxed_slice();
            members.iter().for_each(|&node| insert(&mut words, node));
            *self = Self::Bitmap(words);
        }
    }
}

/// Visits the positions of the bits that are set in the word with this index.
#[inline(always)]
pub(super) fn each_in_word(index: usize, mut word: u64, visit: &mut impl FnMut(u32)) {
    while word != 0 {
        visit((index * WORD_BITS) as u32 + word.trailing_zeros());
        word &= word - 1;
    }
}

/// Merges from the back, and moves the old members between two new ones as one block.
fn merge(members: &mut Vec<u32>, new: &[u32]) {
    let mut unmoved = members.len();
    members.extend_from_slice(new);
    for (earlier, &node) in new.iter().enumerate().rev() {
        let place = members[..unmoved].partition_point(|&member| member < node);
        members.copy_within(place..unmoved, place + earlier + 1);
        members[place + earlier] = node;
        unmoved = place;
    }
}

/// A union that is being formed (Gustavson 1978). Emptying it takes time in proportion to what was added.
pub(super) struct Union {
    words: Vec<u64>,
    /// The first `used_count` are the indexes of the words that are not 0, unless `is_dense`.
    used: Vec<u32>,
    used_count: usize,
    /// Whether a bitmap has been added.
    is_dense: bool,
}

impl Union {
    pub fn new(word_count: usize) -> Self {
        // `insert` writes one index ahead, and `remove` can let one word be listed twice.
        Self { words: vec![0; word_count], used: vec![0; word_count + 2], used_count: 0, is_dense: false }
    }

    #[inline(always)]
    pub fn insert(&mut self, node: u32) {
        let word = &mut self.words[word_of(node)];
        self.used[self.used_count] = word_of(node) as u32;
        self.used_count += usize::from(*word == 0);
        *word |= bit_of(node);
    }

    /// At most once before each [`Self::take_without`].
    pub fn remove(&mut self, node: u32) {
        remove(&mut self.words, node);
    }

    #[inline(always)]
    pub fn add(&mut self, set: &Set) {
        match set {
            Set::List(members) => members.iter().for_each(|&node| self.insert(node)),
            Set::Bitmap(words) => {
                unite(&mut self.words, words);
                self.is_dense = true;
            }
        }
    }

    /// Empties the union, and returns those of its members that `known` does not have.
    pub fn take_without(&mut self, known: &Set) -> Set {
        let used_count = std::mem::take(&mut self.used_count);
        if std::mem::take(&mut self.is_dense) || used_count > self.words.len() / 8 {
            return self.take_all_words_without(known);
        }
        let used = &mut self.used[..used_count];
        used.sort_unstable();
        let mut members = Vec::new();
        for &index in &*used {
            let word = std::mem::take(&mut self.words[index as usize]);
            each_in_word(index as usize, word, &mut |node| {
                let is_known = match known {
                    Set::List(known) => known.binary_search(&node).is_ok(),
                    Set::Bitmap(known) => contains(known, node),
                };
                if !is_known {
                    members.push(node);
                }
            });
        }
        Set::of_sorted(members, self.words.len())
    }

    fn take_all_words_without(&mut self, known: &Set) -> Set {
        match known {
            Set::List(members) => members.iter().for_each(|&node| remove(&mut self.words, node)),
            Set::Bitmap(words) => self.words.iter_mut().zip(words).for_each(|(word, known)| *word &= !known),
        }
        let count: usize = self.words.iter().map(|word| word.count_ones() as usize).sum();
        let set = if is_dense(count, self.words.len()) {
            Set::Bitmap(self.words[..].into())
        } else {
            let mut members = Vec::with_capacity(count);
            for (index, &word) in self.words.iter().enumerate() {
                each_in_word(index, word, &mut |node| members.push(node));
            }
            Set::List(members)
        };
        self.words.fill(0);
        set
    }
}
