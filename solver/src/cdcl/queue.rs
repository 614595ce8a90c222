//! Variables by how recently they were in a conflict (move-to-front; Biere and Fröhlich 2015).

use super::Var;

#[derive(Clone, Copy, Debug, Default)]
struct Link {
    older: Var,
    newer: Var,
    stamp: u64,
}

/// A ring through variable 0, which is never open.
#[derive(Clone, Debug, Default)]
pub(super) struct Queue {
    links: Vec<Link>,
    clock: u64,
    /// Every newer variable is assigned.
    search: Var,
    search_stamp: u64,
}

impl Queue {
    pub fn add_var(&mut self, var: Var) {
        self.links.push(Link::default());
        if var.0 > 0 {
            self.push(var);
            self.unassigned(var);
        }
    }

    #[inline]
    pub fn stamp(&self, var: Var) -> u64 {
        self.links[var.index()].stamp
    }

    #[inline]
    fn push(&mut self, var: Var) {
        self.clock += 1;
        let newest = std::mem::replace(&mut self.links[0].older, var);
        self.links[newest.index()].newer = var;
        self.links[var.index()] = Link { older: newest, newer: Var(0), stamp: self.clock };
    }

    /// An open variable needs [`Self::unassigned`] afterwards.
    #[inline]
    pub fn move_to_front(&mut self, var: Var) {
        let Link { older, newer, .. } = self.links[var.index()];
        self.links[older.index()].newer = newer;
        self.links[newer.index()].older = older;
        if self.search == var {
            (self.search, self.search_stamp) = (older, self.stamp(older));
        }
        self.push(var);
    }

    #[inline(always)]
    pub fn unassigned(&mut self, var: Var) {
        if self.stamp(var) > self.search_stamp {
            (self.search, self.search_stamp) = (var, self.stamp(var));
        }
    }

    #[inline]
    pub fn newest(&mut self, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        while self.search.0 != 0 && !is_open(self.search) {
            self.search = self.links[self.search.index()].older;
        }
        self.search_stamp = self.stamp(self.search);
        Some(self.search).filter(|var| var.0 != 0)
    }
}
