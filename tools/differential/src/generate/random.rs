//! The random choices of the generator. The same seed and the same order of calls give the same choices.

use std::ops::Range;

/// A seeded source of choices.
pub struct Random(fastrand::Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// A number below 100. In a `match` on it, the length of an arm's range is that arm's percentage.
    pub fn percentile(&mut self) -> u32 {
        self.0.u32(0..100)
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.percentile() < percent
    }

    pub fn count(&mut self, range: Range<usize>) -> usize {
        self.0.usize(range)
    }

    /// One of the options. Listing an option twice makes it twice as likely.
    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.count(0..options.len())]
    }

    /// From one to three items, joined by a separator.
    pub fn several(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> String) -> String {
        let count = self.0.usize(1..=3);
        let items: Vec<String> = (0..count).map(|_| item(self)).collect();
        items.join(separator)
    }

    pub fn shuffle(&mut self, items: &mut [String]) {
        self.0.shuffle(items);
    }
}
