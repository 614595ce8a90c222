//! The partial assignment, in the order in which it was made.

use super::clauses::ClauseRef;
use super::{Lit, Var};

/// Why a literal is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// A decision, or a literal that needs no reason.
    None,
    /// The other, false literal of a binary clause.
    Binary(Lit),
    Clause(ClauseRef),
    Linear {
        constraint: u32,
    },
    Ladder(u32),
    /// False literals kept on the trail's own stack, from this place on.
    Stored(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Assignment {
    pub level: u32,
    pub position: u32,
    pub reason: Reason,
}

const _: () = assert!(size_of::<Assignment>() == 16, "four assignments fill a cache line");

#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    pub start: u32,
    stored: u32,
    /// Whether the other value of this level's decision has been searched through.
    pub is_flipped: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Trail {
    /// By literal: 1 true, -1 false, 0 open.
    pub values: Vec<i8>,
    pub assignments: Vec<Assignment>,
    pub lits: Vec<Lit>,
    /// Level `n` is at `n - 1`; level 0 has no entry.
    pub levels: Vec<Level>,
    /// Reasons that no constraint holds, each after its length.
    stored: Vec<Lit>,
}

impl Trail {
    pub fn add_var(&mut self) -> Var {
        self.values.extend([0, 0]);
        self.assignments.push(Assignment { level: 0, position: 0, reason: Reason::None });
        Var(self.assignments.len() as u32 - 1)
    }

    pub fn vars(&self) -> usize {
        self.assignments.len()
    }

    #[inline(always)]
    pub fn value(&self, lit: Lit) -> i8 {
        self.values[lit.index()]
    }

    #[inline(always)]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.value(lit) > 0
    }

    #[inline(always)]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.value(lit) < 0
    }

    #[inline(always)]
    pub fn is_open(&self, lit: Lit) -> bool {
        self.value(lit) == 0
    }

    #[inline(always)]
    pub fn of(&self, lit: Lit) -> &Assignment {
        &self.assignments[lit.var().index()]
    }

    /// Whether the literal is true for good.
    pub fn is_fixed(&self, lit: Lit) -> bool {
        self.is_true(lit) && self.of(lit).level == 0
    }

    #[inline(always)]
    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    /// How many literals are at levels up to `level`.
    pub fn end_of(&self, level: u32) -> usize {
        self.levels.get(level as usize).map_or(self.lits.len(), |next| next.start as usize)
    }

    /// The decision of a level that has one.
    pub fn decision(&self, level: u32) -> Lit {
        self.lits[self.levels[level as usize - 1].start as usize]
    }

    #[inline(always)]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(self.is_open(lit), "{lit:?} is assigned twice");
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.assignments[lit.var().index()] =
            Assignment { level: self.level(), position: self.lits.len() as u32, reason };
        self.lits.push(lit);
    }

    pub fn open_level(&mut self) {
        self.levels.push(Level {
            start: self.lits.len() as u32,
            stored: self.stored.len() as u32,
            is_flipped: false,
        });
    }

    /// Forgets the levels above `level`, whose values the caller has cleared.
    pub fn truncate(&mut self, level: u32) {
        let first = self.levels[level as usize];
        self.lits.truncate(first.start as usize);
        self.stored.truncate(first.stored as usize);
        self.levels.truncate(level as usize);
    }

    /// Keeps false literals as a reason until the present level is undone.
    pub fn store(&mut self, lits: &[Lit]) -> Reason {
        let place = self.stored.len() as u32;
        self.stored.push(Lit(lits.len() as u32));
        self.stored.extend_from_slice(lits);
        Reason::Stored(place)
    }

    pub fn stored(&self, place: u32) -> &[Lit] {
        &self.stored[place as usize + 1..][..self.stored[place as usize].index()]
    }
}
