//! A growable list for each literal, all in one allocation.

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub start: u32,
    pub len: u32,
    capacity: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Pool<T> {
    /// Every extent lies within `items`, and no two overlap.
    pub extents: Vec<Extent>,
    pub items: Vec<T>,
}

impl<T: Copy + Default> Pool<T> {
    pub fn grow_to(&mut self, lists: usize) {
        if self.extents.len() < lists {
            self.extents.resize(lists, Extent::default());
        }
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

    #[cold]
    fn relocate(&mut self, list: usize) {
        let Extent { start, len, .. } = self.extents[list];
        let (end, capacity) = (self.items.len(), (2 * len).max(4));
        assert!(
            u32::try_from(end + capacity as usize).is_ok(),
            "the program's size is limited so that its lists fit"
        );
        self.items.extend_from_within(start as usize..(start + len) as usize);
        self.items.resize(end + capacity as usize, T::default());
        self.extents[list] = Extent { start: end as u32, len, capacity };
    }

    pub fn retain(&mut self, list: usize, mut keep: impl FnMut(T) -> bool) {
        let Extent { start, len, .. } = self.extents[list];
        let mut kept = start as usize;
        for place in start as usize..(start + len) as usize {
            self.items[kept] = self.items[place];
            kept += usize::from(keep(self.items[place]));
        }
        self.extents[list].len = kept as u32 - start;
    }

    /// Replaces all lists. `visit` is called twice and must give the same pairs both times.
    /// Each list gets room for `spare(len)` further items.
    pub fn rebuild(&mut self, spare: impl Fn(u32) -> u32, visit: impl Fn(&mut dyn FnMut(usize, T))) {
        self.extents.fill(Extent::default());
        visit(&mut |list, _| self.extents[list].capacity += 1);
        let mut total = 0;
        for extent in &mut self.extents {
            *extent = Extent { start: total, len: 0, capacity: extent.capacity + spare(extent.capacity) };
            total += extent.capacity;
        }
        self.items.clear();
        self.items.resize(total as usize, T::default());
        visit(&mut |list, item| self.push(list, item));
    }
}
