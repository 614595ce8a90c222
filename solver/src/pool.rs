//! Many growable lists in one allocation, such as a watch list for each literal.

/// Where one list lies in [`Pool::items`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub start: u32,
    pub len: u32,
    capacity: u32,
}

/// Numbered lists. A list that outgrows its room moves to the end and leaves a gap, which the next
/// [`Self::rebuild`] closes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pool<T> {
    /// By list. Every extent lies within `items`, and no two overlap.
    pub extents: Vec<Extent>,
    pub items: Vec<T>,
}

impl<T: Copy + Default> Pool<T> {
    /// Adds empty lists until there are at least `lists`.
    pub fn grow_to(&mut self, lists: usize) {
        if self.extents.len() < lists {
            self.extents.resize(lists, Extent::default());
        }
    }

    pub fn list_count(&self) -> usize {
        self.extents.len()
    }

    #[inline(always)]
    pub fn get(&self, list: usize) -> &[T] {
        let extent = self.extents[list];
        &self.items[extent.start as usize..][..extent.len as usize]
    }

    #[inline(always)]
    pub fn push(&mut self, list: usize, item: T) {
        if self.extents[list].len == self.extents[list].capacity {
            self.relocate(list);
        }
        let extent = &mut self.extents[list];
        self.items[(extent.start + extent.len) as usize] = item;
        extent.len += 1;
    }

    /// Moves a full list to the end, with twice the room.
    #[cold]
    fn relocate(&mut self, list: usize) {
        let Extent { start, len, .. } = self.extents[list];
        let new_start = self.items.len();
        let capacity = (2 * len).max(4);
        let new_end = new_start + capacity as usize;
        assert!(u32::try_from(new_end).is_ok(), "the program's size is limited so that its lists fit");
        self.items.extend_from_within(start as usize..(start + len) as usize);
        self.items.resize(new_end, T::default());
        self.extents[list] = Extent { start: new_start as u32, len, capacity };
    }

    pub fn retain(&mut self, list: usize, mut keep: impl FnMut(T) -> bool) {
        let Extent { start, len, .. } = self.extents[list];
        let mut write = start as usize;
        for read in start as usize..(start + len) as usize {
            self.items[write] = self.items[read];
            write += usize::from(keep(self.items[read]));
        }
        self.extents[list].len = write as u32 - start;
    }

    /// Replaces all lists. Each gets room for `spare(len)` further items.
    ///
    /// `visit` passes every item with its list to the function that it is given. It is called twice,
    /// to count and to fill, and must pass the same items both times.
    pub fn rebuild(&mut self, spare: impl Fn(u32) -> u32, visit: impl Fn(&mut dyn FnMut(usize, T))) {
        self.extents.fill(Extent::default());
        visit(&mut |list, _| self.extents[list].capacity += 1);
        let mut total = 0;
        for extent in &mut self.extents {
            let capacity = extent.capacity + spare(extent.capacity);
            *extent = Extent { start: total, len: 0, capacity };
            total += capacity;
        }
        self.items.clear();
        self.items.resize(total as usize, T::default());
        visit(&mut |list, item| self.push(list, item));
    }
}
