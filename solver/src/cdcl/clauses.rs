//! The clause database: binary clauses as implication lists, and longer ones with two watches each.

use super::arena::{Arena, Meta};
use crate::assignment::{ClauseRef, Lit, Reason};
use crate::pool::Pool;

/// An entry of a watch list.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Watch {
    /// Another literal of the clause. While it is true, the clause need not be read.
    pub blocker: Lit,
    pub clause: ClauseRef,
}

const _: () = assert!(size_of::<Watch>() == 8, "eight watches fill a cache line");

/// All clauses of two or more literals. A clause is *attached* once propagation sees it.
#[derive(Clone, Debug, Default)]
pub(super) struct Clauses {
    pub arena: Arena,
    /// By literal, the clauses to visit when it becomes false.
    pub watches: Pool<Watch>,
    /// By literal, the literals that become true when it becomes false.
    pub binaries: Pool<Lit>,
    /// The arena's clauses from here on are not attached yet.
    pub first_unattached: ClauseRef,
    unattached_binaries: Vec<[Lit; 2]>,
    /// No learned clause lies before this one.
    pub first_learned: ClauseRef,
    /// No clause that is younger than the open scope lies before this one.
    pub first_recent: ClauseRef,
    /// New watches with their literals. They wait while a watch list is read, which adding might move.
    pub moved_watches: Vec<(Lit, Watch)>,
    /// Unit clauses that wait for the search to return to level 0.
    pub deferred_units: Vec<Lit>,
    /// A buffer for the clause that is being added.
    pub buffer: Vec<Lit>,
}

impl Clauses {
    pub fn grow_to(&mut self, var_count: usize) {
        self.watches.grow_to(2 * var_count);
        self.binaries.grow_to(2 * var_count);
    }

    /// Stores a clause, which [`Self::attach_waiting`] will attach.
    #[inline]
    pub fn add_unattached(&mut self, lits: &[Lit], meta: Meta) {
        if let [first, second] = *lits {
            self.unattached_binaries.push([first, second]);
        } else {
            self.arena.push(lits, meta);
        }
    }

    pub fn has_unattached(&self) -> bool {
        self.first_unattached < self.arena.end() || !self.unattached_binaries.is_empty()
    }

    /// Stores a clause and watches its first two literals. Returns it as the reason of the first.
    pub fn attach(&mut self, lits: &[Lit], meta: Meta) -> Reason {
        if let [first, second] = *lits {
            self.attach_binary([first, second]);
            return Reason::Binary(second);
        }
        debug_assert_eq!(self.first_unattached, self.arena.end());
        let clause = self.arena.push(lits, meta);
        self.watch_unattached();
        Reason::Clause(clause)
    }

    /// Whether this binary clause is attached.
    pub fn has_binary(&self, first: Lit, second: Lit) -> bool {
        let with_first = self.binaries.get(first.index());
        let with_second = self.binaries.get(second.index());
        if with_first.len() <= with_second.len() {
            with_first.contains(&second)
        } else {
            with_second.contains(&first)
        }
    }

    fn attach_binary(&mut self, [first, second]: [Lit; 2]) {
        self.binaries.push(first.index(), second);
        self.binaries.push(second.index(), first);
    }

    fn watch_unattached(&mut self) {
        for clause in self.arena.live_from(self.first_unattached) {
            let lits = self.arena.lits(clause);
            self.watches.push(lits[0].index(), Watch { blocker: lits[1], clause });
            self.watches.push(lits[1].index(), Watch { blocker: lits[0], clause });
        }
        self.first_unattached = self.arena.end();
    }

    #[inline(always)]
    pub fn attach_moved_watches(&mut self) {
        for &(lit, watch) in &self.moved_watches {
            self.watches.push(lit.index(), watch);
        }
        self.moved_watches.clear();
    }

    /// Attaches all stored clauses. After a large addition, the lists are rebuilt without gaps.
    pub fn attach_waiting(&mut self) {
        let attached_words = self.first_unattached.0;
        let new_words = self.arena.end().0 - attached_words;
        if new_words > attached_words {
            if self.first_learned == self.first_unattached {
                self.first_learned = self.next_learned(self.first_unattached);
            }
            self.rebuild_watches();
        } else {
            self.watch_unattached();
        }

        let mut waiting = std::mem::take(&mut self.unattached_binaries);
        if 2 * waiting.len() > self.binaries.items.len() {
            waiting.extend(self.all_binaries());
            self.set_binaries(waiting);
        } else {
            for binary in waiting {
                self.attach_binary(binary);
            }
        }
    }

    /// The first learned clause from `first` on, or the arena's end.
    pub fn next_learned(&self, first: ClauseRef) -> ClauseRef {
        let learned = self.arena.live_from(first).find(|&clause| self.arena.meta(clause).is_learned());
        learned.unwrap_or(self.arena.end())
    }

    /// Each attached binary clause, once.
    pub fn all_binaries(&self) -> impl Iterator<Item = [Lit; 2]> + '_ {
        let lits = (0..self.binaries.list_count() as u32).map(Lit);
        lits.flat_map(|first| {
            let partners = self.binaries.get(first.index()).iter().copied();
            partners.filter(move |&second| first < second).map(move |second| [first, second])
        })
    }

    /// Replaces the binary clauses, and drops repeated ones.
    pub fn set_binaries(&mut self, binaries: Vec<[Lit; 2]>) {
        // Freeing early keeps the peak of memory low.
        self.binaries.items = Vec::new();
        let visit = |add: &mut dyn FnMut(usize, Lit)| {
            for &[first, second] in &binaries {
                add(first.index(), second);
                add(second.index(), first);
            }
        };
        self.binaries.rebuild(|_| 0, visit);
        drop(binaries);

        let mut last_seen_in = vec![u32::MAX; self.binaries.list_count()];
        for list in 0..self.binaries.list_count() as u32 {
            self.binaries.retain(list as usize, |lit| {
                let is_new = last_seen_in[lit.index()] != list;
                last_seen_in[lit.index()] = list;
                is_new
            });
        }
    }

    /// Removes the attached binary clauses with a variable from `first_var` on.
    pub fn remove_binaries_from(&mut self, first_var: usize, var_count: usize) {
        let mut partners = Vec::new();
        for list in 2 * first_var..2 * var_count {
            partners.extend_from_slice(self.binaries.get(list));
            self.binaries.retain(list, |_| false);
        }
        partners.sort_unstable();
        partners.dedup();
        for partner in partners {
            self.binaries.retain(partner.index(), |lit| lit.var().index() < first_var);
        }
    }

    /// Builds the watch lists anew from the first two literals of each clause.
    pub fn rebuild_watches(&mut self) {
        let visit = |add: &mut dyn FnMut(usize, Watch)| {
            for clause in self.arena.live() {
                let lits = self.arena.lits(clause);
                add(lits[0].index(), Watch { blocker: lits[1], clause });
                add(lits[1].index(), Watch { blocker: lits[0], clause });
            }
        };
        let spare = |len: u32| len / 2 + u32::from(len > 0);
        self.watches.rebuild(spare, visit);
        self.first_unattached = self.arena.end();
    }

    /// Deletes a clause and removes its watches at once.
    pub fn detach(&mut self, clause: ClauseRef) {
        for lit in &self.arena.lits(clause)[..2] {
            self.watches.retain(lit.index(), |watch| watch.clause != clause);
        }
        self.arena.mark_deleted(clause);
    }
}
