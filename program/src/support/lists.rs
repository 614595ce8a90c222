//! Many lists in one allocation, in the layout known as compressed sparse rows.

use std::ops::Range;

/// A list of values for each key below a bound.
#[derive(Clone, Debug, Default)]
pub struct Lists<T> {
    /// The list of key `k` is `values[starts[k]..starts[k + 1]]`.
    starts: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Builds the lists of the keys below `keys` from the pairs that `visit` gives to `Filler::add`.
    ///
    /// This is a counting sort. `visit` is called twice, first to count and then to fill, and must give
    /// the same pairs both times.
    pub fn build(keys: usize, mut visit: impl FnMut(&mut Filler<T>)) -> Self {
        let lists = Self { starts: vec![0; keys + 2], values: Vec::new() };
        let mut filler = Filler { is_counting: true, lists };
        visit(&mut filler);

        // The count of key `k` is at `k + 2`, so the running totals put the start of its list at `k + 1`.
        let starts = &mut filler.lists.starts;
        for index in 2..keys + 2 {
            starts[index] += starts[index - 1];
        }
        filler.lists.values = vec![T::default(); starts[keys + 1] as usize];

        // Filling advances each start to the end of its list, which is the start of the next list.
        filler.is_counting = false;
        visit(&mut filler);
        filler.lists.starts.pop();
        filler.lists
    }

    /// Builds the lists of the keys below `keys` from pairs of key and value.
    pub fn from_pairs(keys: usize, pairs: &[(u32, T)]) -> Self {
        Self::build(keys, |lists| {
            for &(key, value) in pairs {
                lists.add(key as usize, value);
            }
        })
    }

    /// Adds a list under the next key, and returns that key.
    pub fn push(&mut self, values: impl IntoIterator<Item = T>) -> usize {
        if self.starts.is_empty() {
            self.starts.push(0);
        }
        self.values.extend(values);
        self.starts.push(self.values.len() as u32);
        self.starts.len() - 2
    }

    /// How many keys there are.
    pub fn keys(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// How many values all lists have together.
    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub fn get(&self, key: usize) -> &[T] {
        let positions = self.positions(key);
        &self.values[positions.start as usize..positions.end as usize]
    }

    /// Like [`Self::get`], but a key past the bound has an empty list.
    #[inline]
    pub fn get_or_empty(&self, key: usize) -> &[T] {
        if key + 1 < self.starts.len() { self.get(key) } else { &[] }
    }

    /// The lists, in the order of their keys.
    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.keys()).map(|key| self.get(key))
    }

    pub fn clear(&mut self) {
        self.starts.clear();
        self.values.clear();
    }

    /// The positions of a key's values, for [`Self::value_at`].
    #[inline]
    pub(super) fn positions(&self, key: usize) -> Range<u32> {
        self.starts[key]..self.starts[key + 1]
    }

    #[inline]
    pub(super) fn value_at(&self, position: u32) -> T {
        self.values[position as usize]
    }
}

/// Receives the pairs during [`Lists::build`].
pub struct Filler<T> {
    is_counting: bool,
    lists: Lists<T>,
}

impl<T> Filler<T> {
    /// Appends a value to the list of a key.
    #[inline]
    pub fn add(&mut self, key: usize, value: T) {
        if self.is_counting {
            self.lists.starts[key + 2] += 1;
        } else {
            let next = &mut self.lists.starts[key + 1];
            self.lists.values[*next as usize] = value;
            *next += 1;
        }
    }
}
