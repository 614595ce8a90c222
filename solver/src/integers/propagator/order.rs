//! The order literals: Boolean variables that say that an integer is at least some value.
//!
//! A variable has only those that something has asked for. Binary clauses tie each to the neighbours that
//! it had when it was made.

use crate::assignment::Lit;
use crate::integers::view::{Bound, Int, View};

/// `lit` is true exactly if a view is at least `value`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rung {
    pub value: Int,
    pub lit: Lit,
}

#[derive(Clone, Debug, Default)]
pub(super) struct OrderLits {
    /// By variable, the rungs of its plain view, lowest first.
    ladders: Vec<Vec<Rung>>,
}

/// The rungs of one view, lowest first.
#[derive(Clone, Copy)]
pub(super) struct Ladder<'a> {
    rungs: &'a [Rung],
    is_negated: bool,
}

impl Ladder<'_> {
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.rungs.is_empty()
    }

    pub fn len(self) -> usize {
        self.rungs.len()
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<Rung> {
        if !self.is_negated {
            return self.rungs.get(index).copied();
        }
        let mirrored = self.rungs[self.rungs.len().checked_sub(index + 1)?];
        Some(Rung { value: 1 - mirrored.value, lit: !mirrored.lit })
    }

    /// How many rungs have at most this value.
    #[inline(always)]
    pub fn count_up_to(self, value: Int) -> usize {
        if self.is_negated {
            self.rungs.len() - count_up_to(self.rungs, -value)
        } else {
            count_up_to(self.rungs, value)
        }
    }

    /// The lowest rung that has at least this value.
    #[inline(always)]
    pub fn reaching(self, value: Int) -> Option<Rung> {
        self.get(self.count_up_to(value - 1))
    }
}

#[inline(always)]
fn count_up_to(rungs: &[Rung], value: Int) -> usize {
    match rungs {
        [first, .., last] if last.value - first.value + 1 == rungs.len() as Int => {
            (value - first.value + 1).clamp(0, rungs.len() as Int) as usize
        }
        _ => rungs.partition_point(|rung| rung.value <= value),
    }
}

impl OrderLits {
    pub fn add_variable(&mut self) {
        self.ladders.push(Vec::new());
    }

    #[inline(always)]
    pub fn ladder(&self, view: View) -> Ladder<'_> {
        Ladder { rungs: &self.ladders[view.variable()], is_negated: view.is_negated() }
    }

    pub fn find(&self, bound: Bound) -> Option<Lit> {
        let rung = self.ladder(bound.view).reaching(bound.value)?;
        (rung.value == bound.value).then_some(rung.lit)
    }

    /// Gives a bound its literal, and returns the clauses that tie that to its neighbours.
    pub fn insert(&mut self, bound: Bound, lit: Lit) -> impl Iterator<Item = [Lit; 2]> + use<> {
        let (bound, lit) = if bound.view.is_negated() { (bound.negated(), !lit) } else { (bound, lit) };
        let rungs = &mut self.ladders[bound.view.variable()];
        let index = count_up_to(rungs, bound.value);
        let below = index.checked_sub(1).map(|below| [!lit, rungs[below].lit]);
        let above = rungs.get(index).map(|above| [!above.lit, lit]);
        rungs.insert(index, Rung { value: bound.value, lit });
        below.into_iter().chain(above)
    }

    /// Drops a variable's literals whose Boolean variables are from `var_count` on.
    pub fn forget_from(&mut self, view: View, var_count: usize) {
        let rungs = &mut self.ladders[view.variable()];
        rungs.retain(|rung| rung.lit.var().index() < var_count);
    }
}
