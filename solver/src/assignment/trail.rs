//! The partial assignment, in the order in which it was made.
//!
//! Decision levels never decrease along the trail. So a literal can only depend on literals at
//! earlier positions, and backtracking cuts off a suffix.

use super::literal::{Lit, Var};
use super::reason::Reason;

/// When and why a variable got its value. It is out of date while the variable is unassigned.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Assignment {
    pub level: u32,
    /// Its index in [`Trail::lits`].
    pub position: u32,
    pub reason: Reason,
}

const _: () = assert!(size_of::<Assignment>() == 16, "four assignments fill a cache line");

/// A decision and what it implies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DecisionLevel {
    /// The position of its first literal.
    start: u32,
    /// Where its stored reasons begin.
    stored_start: u32,
    /// Whether enumeration is done with the opposite of this level's decision.
    pub is_flipped: bool,
}

/// The true literals, with the level and the reason of each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trail {
    /// By literal: 1 if true, -1 if false, 0 if open.
    pub values: Vec<i8>,
    /// By variable.
    assignments: Vec<Assignment>,
    /// The true literals, oldest first.
    pub lits: Vec<Lit>,
    /// Level `n` is at index `n - 1`. Level 0 has no entry.
    pub levels: Vec<DecisionLevel>,
    /// How many levels the assumptions take, once all are decided.
    pub assumed_levels: u32,
    /// The lists of [`Reason::Stored`], each preceded by its length.
    stored: Vec<Lit>,
}

impl Trail {
    pub fn add_var(&mut self) -> Var {
        self.values.extend([0, 0]);
        self.assignments.push(Assignment { level: 0, position: 0, reason: Reason::None });
        Var(self.assignments.len() as u32 - 1)
    }

    pub fn var_count(&self) -> usize {
        self.assignments.len()
    }

    /// 1 if the literal is true, -1 if it is false, and 0 if it is open.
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

    /// Whether the literal is unassigned.
    #[inline(always)]
    pub fn is_open(&self, lit: Lit) -> bool {
        self.value(lit) == 0
    }

    /// Whether the literal is true at level 0, and so in every model.
    pub fn is_fixed(&self, lit: Lit) -> bool {
        self.is_true(lit) && self.level_of(lit) == 0
    }

    /// The assignment of the literal's variable.
    #[inline(always)]
    pub fn assignment(&self, lit: Lit) -> &Assignment {
        &self.assignments[lit.var().index()]
    }

    #[inline(always)]
    pub fn level_of(&self, lit: Lit) -> u32 {
        self.assignment(lit).level
    }

    #[inline(always)]
    pub fn position_of(&self, lit: Lit) -> u32 {
        self.assignment(lit).position
    }

    #[inline(always)]
    pub fn reason_of(&self, lit: Lit) -> Reason {
        self.assignment(lit).reason
    }

    pub fn set_reason(&mut self, lit: Lit, reason: Reason) {
        self.assignments[lit.var().index()].reason = reason;
    }

    /// At level 0, drops all reasons, so that the clauses behind them can be deleted.
    pub fn forget_reasons(&mut self) {
        debug_assert_eq!(self.level(), 0);
        for lit in &self.lits {
            self.assignments[lit.var().index()].reason = Reason::None;
        }
    }

    /// The current decision level.
    #[inline(always)]
    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    /// The number of literals at `level` and below.
    pub fn end_of(&self, level: u32) -> usize {
        match self.levels.get(level as usize) {
            Some(next) => next.start as usize,
            None => self.lits.len(),
        }
    }

    /// The decision of a level. The level of an assumption that was already true has none.
    pub fn decision(&self, level: u32) -> Lit {
        let start = self.levels[level as usize - 1].start;
        self.lits[start as usize]
    }

    /// Makes an open literal true at the current level.
    #[inline(always)]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(self.is_open(lit), "{lit:?} is assigned twice");
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.assignments[lit.var().index()] =
            Assignment { level: self.level(), position: self.lits.len() as u32, reason };
        self.lits.push(lit);
    }

    #[inline(always)]
    pub fn open_level(&mut self) {
        self.levels.push(DecisionLevel {
            start: self.lits.len() as u32,
            stored_start: self.stored.len() as u32,
            is_flipped: false,
        });
    }

    /// Opens a level with `lit` as its decision.
    #[inline(always)]
    pub fn decide(&mut self, lit: Lit) {
        self.open_level();
        self.assign(lit, Reason::None);
    }

    /// Removes the levels above `level`, and passes each of their literals to `on_unassigned`.
    #[inline]
    pub fn backtrack(&mut self, level: u32, mut on_unassigned: impl FnMut(Lit)) {
        let first_undone = self.levels[level as usize];
        for &lit in &self.lits[first_undone.start as usize..] {
            self.values[lit.index()] = 0;
            self.values[(!lit).index()] = 0;
            on_unassigned(lit);
        }
        self.lits.truncate(first_undone.start as usize);
        self.stored.truncate(first_undone.stored_start as usize);
        self.levels.truncate(level as usize);
    }

    /// Unassigns the latest literal, and returns it. If it is a decision, its level goes too.
    pub fn pop(&mut self) -> Lit {
        let lit = self.lits.pop().expect("a literal is assigned");
        self.values[lit.index()] = 0;
        self.values[(!lit).index()] = 0;
        self.levels.pop_if(|level| level.start as usize == self.lits.len());
        lit
    }

    /// At level 0, unassigns the literals from `position` on and returns them. Then it removes the variables
    /// from `var_count` on, which must all be open.
    pub fn truncate(&mut self, position: usize, var_count: usize) -> Vec<Lit> {
        debug_assert_eq!(self.level(), 0);
        let unassigned = self.lits.split_off(position);
        for &lit in &unassigned {
            self.values[lit.index()] = 0;
            self.values[(!lit).index()] = 0;
        }
        self.values.truncate(2 * var_count);
        self.assignments.truncate(var_count);
        unassigned
    }

    /// Stores false literals as a reason, which is valid until the current level is undone.
    pub fn store_reason(&mut self, lits: &[Lit]) -> Reason {
        let start = self.stored.len() as u32;
        self.stored.push(Lit(lits.len() as u32));
        self.stored.extend_from_slice(lits);
        Reason::Stored(start)
    }

    /// The literals of `Reason::Stored(start)`.
    pub fn stored_reason(&self, start: u32) -> &[Lit] {
        let len = self.stored[start as usize].index();
        &self.stored[start as usize + 1..][..len]
    }
}
