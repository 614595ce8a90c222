//! Many short strings in one allocation.

use std::ops::Range;

/// A list of strings that can only grow.
#[derive(Clone, Debug, Default)]
pub struct Texts {
    joined: String,
    /// Where each text ends in `joined`. It starts where the previous one ends.
    ends: Vec<usize>,
}

impl Texts {
    /// Appends a text, and returns its index.
    pub fn push(&mut self, text: &str) -> usize {
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
        self.ends.len() - 1
    }

    #[inline]
    fn range(&self, index: usize) -> Range<usize> {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        start..self.ends[index]
    }

    #[inline]
    pub fn get(&self, index: usize) -> &str {
        &self.joined[self.range(index)]
    }

    /// The bytes of a text. Unlike [`Self::get`], this needs no check for character boundaries.
    #[inline]
    pub fn bytes(&self, index: usize) -> &[u8] {
        &self.joined.as_bytes()[self.range(index)]
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }
}
