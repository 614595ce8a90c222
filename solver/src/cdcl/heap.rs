//! Variables by descending rank and then score.

use super::Var;

const ABSENT: u32 = u32::MAX;
const EXCLUDED: u32 = ABSENT - 1;

#[derive(Clone, Debug, Default)]
pub(super) struct Heap {
    /// Change one only together with a call to [`Self::raised`] or [`Self::lowered`].
    pub scores: Vec<f64>,
    /// Empty unless a `#heuristic` statement sets a level.
    pub ranks: Vec<i64>,
    vars: Vec<Var>,
    places: Vec<u32>,
}

impl Heap {
    pub fn add_var(&mut self, var: Var) {
        self.scores.push(0.0);
        self.places.push(ABSENT);
        if !self.ranks.is_empty() {
            self.ranks.push(0);
        }
        self.insert(var);
    }

    /// Takes out for good the variable just added, which has no score and so stands last.
    pub fn exclude_last(&mut self) {
        self.vars.pop().into_iter().for_each(|var| self.places[var.index()] = EXCLUDED);
    }

    #[inline(always)]
    pub fn precedes(&self, one: Var, other: Var) -> bool {
        if !self.ranks.is_empty() && self.ranks[one.index()] != self.ranks[other.index()] {
            return self.ranks[one.index()] > self.ranks[other.index()];
        }
        self.scores[one.index()] > self.scores[other.index()]
    }

    #[inline]
    pub fn top(&self) -> Option<Var> {
        self.vars.first().copied()
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.places[var.index()] == ABSENT {
            self.places[var.index()] = self.vars.len() as u32;
            self.vars.push(var);
            self.raised(var);
        }
    }

    pub fn len(&self) -> usize {
        self.vars.len()
    }

    /// Takes out many variables in linear time.
    pub fn retain(&mut self, keep: impl Fn(Var) -> bool) {
        self.vars.retain(|&var| {
            self.places[var.index()] = ABSENT;
            keep(var)
        });
        (0..self.vars.len()).for_each(|place| self.places[self.vars[place].index()] = place as u32);
        (0..self.vars.len() / 2).rev().for_each(|place| self.lowered(self.vars[place]));
    }

    pub fn pop(&mut self) {
        self.places[self.vars.swap_remove(0).index()] = ABSENT;
        if let Some(var) = self.top() {
            self.places[var.index()] = 0;
            self.lowered(var);
        }
    }

    #[inline]
    fn put(&mut self, var: Var, place: usize) {
        self.vars[place] = var;
        self.places[var.index()] = place as u32;
    }

    #[inline]
    pub fn raised(&mut self, var: Var) {
        if self.places[var.index()] >= EXCLUDED {
            return;
        }
        let mut place = self.places[var.index()] as usize;
        while place > 0 && self.precedes(var, self.vars[(place - 1) / 2]) {
            self.put(self.vars[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(var, place);
    }

    pub fn lowered(&mut self, var: Var) {
        if self.places[var.index()] >= EXCLUDED {
            return;
        }
        let mut place = self.places[var.index()] as usize;
        while let Some(&left) = self.vars.get(2 * place + 1) {
            let child = 2 * place
                + 1
                + usize::from(self.vars.get(2 * place + 2).is_some_and(|&right| self.precedes(right, left)));
            if !self.precedes(self.vars[child], var) {
                break;
            }
            self.put(self.vars[child], place);
            place = child;
        }
        self.put(var, place);
    }
}
