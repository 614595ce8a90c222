//! Many short strings in one allocation.

#[derive(Clone, Debug, Default)]
pub struct Texts {
    joined: String,
    ends: Vec<usize>,
}

impl Texts {
    pub fn push(&mut self, text: &str) -> usize {
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
        self.ends.len() - 1
    }

    #[inline]
    fn range(&self, index: usize) -> std::ops::Range<usize> {
        index.checked_sub(1).map_or(0, |previous| self.ends[previous])..self.ends[index]
    }

    #[inline]
    pub fn get(&self, index: usize) -> &str {
        &self.joined[self.range(index)]
    }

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
