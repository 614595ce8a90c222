//! Remembers the sums of components, within a bound on the memory.

use hashbrown::HashMap;

/// Two generations of entries. When the young one is full, the old one is dropped. An entry that is used moves to
/// the young one.
pub(super) struct Cache<V> {
    young: HashMap<Box<[u8]>, Entry<V>>,
    old: HashMap<Box<[u8]>, Entry<V>>,
    young_bytes: usize,
    generation_limit: usize,
}

struct Entry<V> {
    value: V,
    bytes: usize,
}

impl<V> Cache<V> {
    pub fn new(memory: usize) -> Self {
        Self { young: HashMap::new(), old: HashMap::new(), young_bytes: 0, generation_limit: memory / 2 }
    }

    pub fn get(&mut self, key: &[u8]) -> Option<&V> {
        if let Some((key, entry)) = self.old.remove_entry(key) {
            self.store(key, entry);
        }
        self.young.get(key).map(|entry| &entry.value)
    }

    /// `heap_bytes` is what the value takes besides its own size.
    pub fn insert(&mut self, key: Box<[u8]>, value: V, heap_bytes: usize) {
        // A table that has just grown is half empty, and the key's allocation has a header.
        let bytes = 2 * size_of::<(Box<[u8]>, Entry<V>)>() + key.len() + 16 + heap_bytes;
        self.store(key, Entry { value, bytes });
    }

    fn store(&mut self, key: Box<[u8]>, entry: Entry<V>) {
        if self.young_bytes > self.generation_limit {
            self.old = std::mem::take(&mut self.young);
            self.young_bytes = 0;
        }
        self.young_bytes += entry.bytes;
        self.young.insert(key, entry);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_stays_small_and_keeps_what_is_used() {
        let mut cache = Cache::new(10_000);
        for number in 0..10_000_u32 {
            cache.insert(number.to_le_bytes().into(), number, 0);
            assert_eq!(cache.get(&[0; 4]), Some(&0));
            assert!(cache.young.len() + cache.old.len() < 200);
        }
        assert_eq!(cache.get(&1_u32.to_le_bytes()), None);
    }
}
