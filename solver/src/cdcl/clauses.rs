//! The clause store: binary clauses as implications, longer ones in an arena with two watches each.

use super::Lit;
use super::pool::Pool;

/// The place of a clause's header in the arena.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClauseRef(pub u32);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Watch {
    /// Another literal of the clause; while it is true, the clause need not be read.
    pub blocker: Lit,
    pub clause: ClauseRef,
}

const _: () = assert!(size_of::<Watch>() == 8, "eight watches fill a cache line");

/// A header is the length, then a word of [`Meta`].
pub(super) const HEADER: usize = 2;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Meta {
    /// Where the last search for a new watch ended (Gent 2013).
    pub searched: u16,
    /// The number of levels in a learned clause; 0 for a clause of the program.
    pub glue: u8,
    /// For how many more reductions a use protects the clause.
    pub credit: u8,
    pub is_vivified: bool,
    pub is_deleted: bool,
}

impl Meta {
    #[inline(always)]
    fn unpack(word: u32) -> Self {
        let (is_vivified, is_deleted) = (word >> 30 & 1 == 1, word >> 31 == 1);
        Self {
            searched: word as u16,
            glue: (word >> 16) as u8,
            credit: (word >> 24) as u8 & 63,
            is_vivified,
            is_deleted,
        }
    }

    #[inline(always)]
    fn pack(self) -> u32 {
        let flags = u32::from(self.is_vivified) << 30 | u32::from(self.is_deleted) << 31;
        u32::from(self.searched) | u32::from(self.glue) << 16 | u32::from(self.credit) << 24 | flags
    }

    pub fn is_learned(self) -> bool {
        self.glue > 0
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Arena(pub(super) Vec<Lit>);

impl Arena {
    pub fn push(&mut self, lits: &[Lit], meta: Meta) -> ClauseRef {
        let clause = ClauseRef(
            u32::try_from(self.0.len()).expect("the program's size is limited so that its clauses fit"),
        );
        self.0.extend([Lit(lits.len() as u32), Lit(meta.pack())]);
        self.0.extend_from_slice(lits);
        clause
    }

    #[inline(always)]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause.0 as usize;
        &self.0[start + HEADER..][..self.0[start].index()]
    }

    /// The word of [`Meta`], and the literals.
    #[inline(always)]
    pub(super) fn parts(&mut self, clause: ClauseRef) -> (&mut Lit, &mut [Lit]) {
        let (header, rest) = self.0[clause.0 as usize..].split_at_mut(HEADER);
        let len = header[0].index();
        (&mut header[1], &mut rest[..len])
    }

    #[inline(always)]
    pub fn meta(&self, clause: ClauseRef) -> Meta {
        Meta::unpack(self.0[clause.0 as usize + 1].0)
    }

    #[inline(always)]
    pub fn update(&mut self, clause: ClauseRef, change: impl FnOnce(&mut Meta)) {
        let mut meta = self.meta(clause);
        change(&mut meta);
        self.0[clause.0 as usize + 1] = Lit(meta.pack());
    }

    pub fn end(&self) -> ClauseRef {
        ClauseRef(self.0.len() as u32)
    }

    pub fn after(&self, clause: ClauseRef) -> ClauseRef {
        ClauseRef(clause.0 + HEADER as u32 + self.0[clause.0 as usize].0)
    }

    /// The clauses from `first` on that are not deleted.
    pub fn live_from(&self, first: ClauseRef) -> impl Iterator<Item = ClauseRef> + '_ {
        let within = |clause: ClauseRef| (clause < self.end()).then_some(clause);
        std::iter::successors(within(first), move |&clause| within(self.after(clause)))
            .filter(|&clause| !self.meta(clause).is_deleted)
    }

    pub fn live(&self) -> impl Iterator<Item = ClauseRef> + '_ {
        self.live_from(ClauseRef(0))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Clauses {
    pub arena: Arena,
    /// By literal, the clauses to visit when it becomes false.
    pub watches: Pool<Watch>,
    /// By literal, what becomes true when it becomes false.
    pub binaries: Pool<Lit>,
    /// Clauses from here on are not watched yet.
    pub unattached: ClauseRef,
    pub unattached_binaries: Vec<[Lit; 2]>,
    /// No learned clause lies before this one.
    pub first_learned: ClauseRef,
}

impl Clauses {
    pub fn grow_to(&mut self, vars: usize) {
        self.watches.grow_to(2 * vars);
        self.binaries.grow_to(2 * vars);
    }

    pub fn attach_binary(&mut self, [one, other]: [Lit; 2]) {
        self.binaries.push(one.index(), other);
        self.binaries.push(other.index(), one);
    }

    pub fn attach(&mut self, lits: &[Lit], meta: Meta) -> ClauseRef {
        debug_assert_eq!(self.unattached, self.arena.end());
        let clause = self.arena.push(lits, meta);
        self.attach_waiting_clauses();
        clause
    }

    fn attach_waiting_clauses(&mut self) {
        for clause in self.arena.live_from(self.unattached) {
            let lits = self.arena.lits(clause);
            self.watches.push(lits[0].index(), Watch { blocker: lits[1], clause });
            self.watches.push(lits[1].index(), Watch { blocker: lits[0], clause });
        }
        self.unattached = self.arena.end();
    }

    /// Watches what has been added in bulk. A large addition rebuilds the lists without gaps.
    pub fn attach_waiting(&mut self) {
        if self.arena.end().0 - self.unattached.0 > self.unattached.0 {
            if self.first_learned == self.unattached {
                self.first_learned = self
                    .arena
                    .live_from(self.unattached)
                    .find(|&clause| self.arena.meta(clause).is_learned())
                    .unwrap_or(self.arena.end());
            }
            self.rebuild_watches();
        } else {
            self.attach_waiting_clauses();
        }
        let mut waiting = std::mem::take(&mut self.unattached_binaries);
        if 2 * waiting.len() <= self.binaries.items.len() {
            return waiting.into_iter().for_each(|binary| self.attach_binary(binary));
        }
        waiting.extend(self.all_binaries());
        self.set_binaries(waiting);
    }

    pub fn all_binaries(&self) -> impl Iterator<Item = [Lit; 2]> + '_ {
        let lits = (0..self.binaries.extents.len() as u32).map(Lit);
        lits.flat_map(|one| {
            self.binaries
                .get(one.index())
                .iter()
                .filter(move |&&other| one < other)
                .map(move |&other| [one, other])
        })
    }

    /// Replaces the binary clauses, and drops repeated ones.
    pub fn set_binaries(&mut self, binaries: Vec<[Lit; 2]>) {
        self.binaries.items = Vec::new();
        self.binaries.rebuild(
            |_| 0,
            |add| {
                for &[one, other] in &binaries {
                    add(one.index(), other);
                    add(other.index(), one);
                }
            },
        );
        drop(binaries);
        let mut seen_in = vec![u32::MAX; self.binaries.extents.len()];
        for list in 0..seen_in.len() {
            self.binaries.retain(list, |other| {
                std::mem::replace(&mut seen_in[other.index()], list as u32) != list as u32
            });
        }
    }

    /// The first two literals of each clause are its watches, before and after.
    pub fn rebuild_watches(&mut self) {
        self.watches.rebuild(
            |len| len / 2 + u32::from(len > 0),
            |add| {
                for clause in self.arena.live() {
                    let lits = self.arena.lits(clause);
                    add(lits[0].index(), Watch { blocker: lits[1], clause });
                    add(lits[1].index(), Watch { blocker: lits[0], clause });
                }
            },
        );
        self.unattached = self.arena.end();
    }

    /// Deletes a clause at once, where waiting for the next collection would not do.
    pub fn detach(&mut self, clause: ClauseRef) {
        for place in 0..2 {
            self.watches.retain(self.arena.lits(clause)[place].index(), |watch| watch.clause != clause);
        }
        self.arena.update(clause, |meta| meta.is_deleted = true);
    }
}
