//! Stores the clauses of three or more literals in one array, each after a header of two words.

use crate::assignment::{ClauseRef, Lit, Trail};

/// The words before a clause's literals: its length, and its packed [`Meta`].
const HEADER: usize = 2;

// The layout of a packed `Meta`, from the lowest bit on.
const SEARCH_START_MASK: u32 = 0xFFFF;
const GLUE_SHIFT: u32 = 16;
const CREDIT_SHIFT: u32 = 24;
const CREDIT_MASK: u8 = 0x1F;
const TENTATIVE_SHIFT: u32 = 29;
const VIVIFIED_SHIFT: u32 = 30;
const DELETED_SHIFT: u32 = 31;

/// What is known about a clause besides its literals. The default is a permanent clause.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Meta {
    /// Where the last search for a new watch ended, counted from the third literal.
    pub search_start: u16,
    /// The number of decision levels in a learned clause, also called LBD. 0 for a permanent clause.
    pub glue: u8,
    /// How many more reductions the clause survives without being used.
    pub credit: u8,
    /// Whether it was learned under tentative assumptions.
    pub is_tentative: bool,
    pub is_vivified: bool,
    pub is_deleted: bool,
}

impl Meta {
    #[inline(always)]
    fn unpack(word: u32) -> Self {
        Self {
            search_start: word as u16,
            glue: (word >> GLUE_SHIFT) as u8,
            credit: (word >> CREDIT_SHIFT) as u8 & CREDIT_MASK,
            is_tentative: (word >> TENTATIVE_SHIFT) & 1 == 1,
            is_vivified: (word >> VIVIFIED_SHIFT) & 1 == 1,
            is_deleted: (word >> DELETED_SHIFT) & 1 == 1,
        }
    }

    #[inline(always)]
    fn pack(self) -> u32 {
        u32::from(self.search_start)
            | u32::from(self.glue) << GLUE_SHIFT
            | u32::from(self.credit) << CREDIT_SHIFT
            | u32::from(self.is_tentative) << TENTATIVE_SHIFT
            | u32::from(self.is_vivified) << VIVIFIED_SHIFT
            | u32::from(self.is_deleted) << DELETED_SHIFT
    }

    pub fn is_learned(self) -> bool {
        self.glue > 0
    }
}

/// A clause as unit propagation sees it. Its first two literals are the watched ones.
pub(super) struct ClauseMut<'a> {
    packed_meta: &'a mut u32,
    pub lits: &'a mut [Lit],
}

impl ClauseMut<'_> {
    /// The index of an unwatched literal that is not false. The search goes round from where the last
    /// one ended, which avoids quadratic work on long clauses (Gent 2013).
    #[inline(always)]
    pub fn find_replacement(&mut self, trail: &Trail) -> Option<usize> {
        let start = 2 + (*self.packed_meta & SEARCH_START_MASK) as usize;
        let is_usable = |&index: &usize| !trail.is_false(self.lits[index]);
        let index = (start..self.lits.len()).find(is_usable).or_else(|| (2..start).find(is_usable))?;
        let search_start = (index as u32 - 2).min(SEARCH_START_MASK);
        *self.packed_meta = (*self.packed_meta & !SEARCH_START_MASK) | search_start;
        Some(index)
    }
}

/// The clauses, in the order in which they were added. A deleted one stays until it is compacted away.
#[derive(Clone, Debug, Default)]
pub(super) struct Arena {
    /// Header words are stored as literals too.
    words: Vec<Lit>,
}

impl Arena {
    pub fn push(&mut self, lits: &[Lit], meta: Meta) -> ClauseRef {
        let start = u32::try_from(self.words.len());
        let clause = ClauseRef(start.expect("the program's size is limited so that its clauses fit"));
        self.words.extend([Lit(lits.len() as u32), Lit(meta.pack())]);
        self.words.extend_from_slice(lits);
        clause
    }

    #[inline(always)]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause.0 as usize;
        let len = self.words[start].index();
        &self.words[start + HEADER..][..len]
    }

    #[inline(always)]
    pub fn get_mut(&mut self, clause: ClauseRef) -> ClauseMut<'_> {
        let (header, rest) = self.words[clause.0 as usize..].split_at_mut(HEADER);
        let len = header[0].index();
        ClauseMut { packed_meta: &mut header[1].0, lits: &mut rest[..len] }
    }

    #[inline(always)]
    pub fn meta(&self, clause: ClauseRef) -> Meta {
        Meta::unpack(self.words[clause.0 as usize + 1].0)
    }

    #[inline(always)]
    pub fn set_meta(&mut self, clause: ClauseRef, meta: Meta) {
        self.words[clause.0 as usize + 1] = Lit(meta.pack());
    }

    pub fn mark_deleted(&mut self, clause: ClauseRef) {
        self.set_meta(clause, Meta { is_deleted: true, ..self.meta(clause) });
    }

    /// Where the next clause will be.
    pub fn end(&self) -> ClauseRef {
        ClauseRef(self.words.len() as u32)
    }

    /// The clause that follows this one, or [`Self::end`].
    pub fn after(&self, clause: ClauseRef) -> ClauseRef {
        let len = self.words[clause.0 as usize].0;
        ClauseRef(clause.0 + HEADER as u32 + len)
    }

    /// The clauses from `first` on that are not deleted.
    pub fn live_from(&self, first: ClauseRef) -> impl Iterator<Item = ClauseRef> + '_ {
        let mut next = first;
        std::iter::from_fn(move || {
            while next < self.end() {
                let clause = next;
                next = self.after(clause);
                if !self.meta(clause).is_deleted {
                    return Some(clause);
                }
            }
            None
        })
    }

    /// All clauses that are not deleted.
    pub fn live(&self) -> impl Iterator<Item = ClauseRef> + '_ {
        self.live_from(ClauseRef(0))
    }

    /// For compaction: moves a clause down to `target`, over whatever is there.
    pub fn move_down(&mut self, clause: ClauseRef, target: ClauseRef) {
        let end = self.after(clause);
        self.words.copy_within(clause.0 as usize..end.0 as usize, target.0 as usize);
    }

    /// For compaction: writes a clause at `target`, over whatever is there.
    pub fn overwrite(&mut self, target: ClauseRef, lits: &[Lit], meta: Meta) {
        let start = target.0 as usize;
        self.words[start] = Lit(lits.len() as u32);
        self.set_meta(target, meta);
        self.words[start + HEADER..][..lits.len()].copy_from_slice(lits);
    }

    /// Drops everything from `end` on.
    pub fn truncate(&mut self, end: ClauseRef) {
        self.words.truncate(end.0 as usize);
    }
}
