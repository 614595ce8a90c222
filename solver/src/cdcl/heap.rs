//! A binary heap of variables, by descending rank and then by descending score.

use crate::assignment::Var;

/// The position of a variable that is not in the heap.
const ABSENT: u32 = u32::MAX;
/// The position of a variable that never enters the heap.
const EXCLUDED: u32 = ABSENT - 1;

/// After changing a variable's score or rank, call [`Self::sift_up`] or [`Self::sift_down`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Heap {
    /// By variable, its activity.
    pub scores: Vec<f64>,
    /// By variable, its `#heuristic` level. Empty unless a statement sets one.
    pub ranks: Vec<i64>,
    /// The children of position `n` are at `2n + 1` and `2n + 2`.
    vars: Vec<Var>,
    /// By variable.
    positions: Vec<u32>,
}

impl Heap {
    pub fn add_var(&mut self, var: Var) {
        self.scores.push(0.0);
        self.positions.push(ABSENT);
        if !self.ranks.is_empty() {
            self.ranks.push(0);
        }
        self.insert(var);
    }

    /// Takes out for good the variable just added. It has no score, and so stands last.
    pub fn exclude_last(&mut self) {
        if let Some(var) = self.vars.pop() {
            self.positions[var.index()] = EXCLUDED;
        }
    }

    /// Removes the variables from `var_count` on.
    pub fn truncate(&mut self, var_count: usize) {
        for index in var_count..self.positions.len() {
            let position = self.positions[index];
            if position >= EXCLUDED {
                continue;
            }
            self.vars.swap_remove(position as usize);
            if let Some(&moved) = self.vars.get(position as usize) {
                self.positions[moved.index()] = position;
                self.sift_up(moved);
                self.sift_down(moved);
            }
        }
        self.scores.truncate(var_count);
        self.ranks.truncate(var_count);
        self.positions.truncate(var_count);
    }

    /// Whether `one` is to be decided before `other`.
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

    /// Does nothing if the variable is in the heap, or is excluded.
    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.positions[var.index()] == ABSENT {
            self.positions[var.index()] = self.vars.len() as u32;
            self.vars.push(var);
            self.sift_up(var);
        }
    }

    pub fn len(&self) -> usize {
        self.vars.len()
    }

    /// Takes out many variables, in linear time.
    pub fn retain(&mut self, keep: impl Fn(Var) -> bool) {
        self.vars.retain(|&var| {
            self.positions[var.index()] = ABSENT;
            keep(var)
        });
        for (position, var) in (0..).zip(&self.vars) {
            self.positions[var.index()] = position;
        }
        for position in (0..self.vars.len() / 2).rev() {
            self.sift_down(self.vars[position]);
        }
    }

    /// Takes out the variables that are not to be kept, and sorts the others. A sorted array is a heap too.
    /// It takes linear time if little has changed since the last call. There must be no ranks.
    pub fn sort(&mut self, keep: impl Fn(Var) -> bool) {
        let scores = self.scores.as_slice();
        if self.vars.is_sorted_by(|one, next| scores[one.index()] >= scores[next.index()]) {
            return;
        }
        self.vars.retain(|&var| {
            self.positions[var.index()] = ABSENT;
            keep(var)
        });
        self.vars.sort_by(|one, next| scores[next.index()].total_cmp(&scores[one.index()]));
        for (position, var) in (0..).zip(&self.vars) {
            self.positions[var.index()] = position;
        }
    }

    /// The variables in the order of their positions.
    #[inline]
    pub fn vars(&self) -> &[Var] {
        &self.vars
    }

    /// Takes out the top variable.
    pub fn pop(&mut self) {
        let top = self.vars.swap_remove(0);
        self.positions[top.index()] = ABSENT;
        if !self.ranks.is_empty() {
            if let Some(var) = self.top() {
                self.positions[var.index()] = 0;
                self.sift_down(var);
            }
        } else if let Some(var) = self.top() {
            self.sink_by_score(var);
        }
    }

    /// Sifts down the variable at the top, which has come from the bottom and mostly belongs there. So the
    /// gap is first moved all the way down, which saves a comparison at each depth (Wegener 1993).
    #[inline]
    fn sink_by_score(&mut self, var: Var) {
        let scores = self.scores.as_slice();
        let positions = &mut self.positions[..scores.len()];
        let vars = self.vars.as_mut_slice();
        let mut gap = 0;
        let mut child = 1;
        while child < vars.len() {
            if let Some(right) = vars.get(child + 1) {
                child += usize::from(scores[right.index()] > scores[vars[child].index()]);
            }
            let moved = vars[child];
            vars[gap] = moved;
            positions[moved.index()] = gap as u32;
            gap = child;
            child = 2 * gap + 1;
        }
        let score = scores[var.index()];
        while gap > 0 {
            let parent = (gap - 1) / 2;
            let moved = vars[parent];
            if scores[moved.index()] > score {
                break;
            }
            vars[gap] = moved;
            positions[moved.index()] = gap as u32;
            gap = parent;
        }
        vars[gap] = var;
        positions[var.index()] = gap as u32;
    }

    #[inline]
    fn put(&mut self, var: Var, position: usize) {
        self.vars[position] = var;
        self.positions[var.index()] = position as u32;
    }

    /// Restores the order after a variable's score or rank has risen.
    #[inline]
    pub fn sift_up(&mut self, var: Var) {
        if self.positions[var.index()] >= EXCLUDED {
            return;
        }
        let mut position = self.positions[var.index()] as usize;
        while position > 0 {
            let parent = (position - 1) / 2;
            if !self.precedes(var, self.vars[parent]) {
                break;
            }
            self.put(self.vars[parent], position);
            position = parent;
        }
        self.put(var, position);
    }

    /// Restores the order after a variable's score or rank has fallen.
    pub fn sift_down(&mut self, var: Var) {
        if self.positions[var.index()] >= EXCLUDED {
            return;
        }
        let mut position = self.positions[var.index()] as usize;
        while let Some(&left) = self.vars.get(2 * position + 1) {
            let right = self.vars.get(2 * position + 2);
            let right_is_first = right.is_some_and(|&right| self.precedes(right, left));
            let child = 2 * position + 1 + usize::from(right_is_first);
            if !self.precedes(self.vars[child], var) {
                break;
            }
            self.put(self.vars[child], position);
            position = child;
        }
        self.put(var, position);
    }
}
