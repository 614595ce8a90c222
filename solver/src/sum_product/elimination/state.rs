//! Takes one state through the operations of a step.

use super::plan::{Field, Join, Operation};
use super::residual::Residual;

/// A state on its way through a step.
#[derive(Default)]
struct State {
    words: Vec<u64>,
    residual: Residual,
    /// The step's choices that have been made true.
    choices: u64,
    next_operation: usize,
}

/// Lists the states that a state leads to. In a table, a state is its words followed by its residual.
#[derive(Default)]
pub(super) struct Successors {
    /// The branches that are still to be followed. The states from `waiting` on only lend their buffers.
    stack: Vec<State>,
    waiting: usize,
    current: State,
    /// The operations that have been carried out, for the caller to reset.
    pub work: usize,
    /// Whether a state has been lost because its residual was too large.
    pub has_overflowed: bool,
}

impl Successors {
    /// Begins with a state that has this many words before its residual.
    #[inline]
    pub fn start(&mut self, state: &[u64], words: usize) {
        self.waiting = 0;
        let start = self.push();
        start.words.clear();
        start.words.extend_from_slice(&state[..words]);
        start.residual.read(&state[words..]);
        start.choices = 0;
        start.next_operation = 0;
    }

    /// Combines the state that it has begun with and one of a joined table, which is [moved](move_state) and
    /// agrees on the shared variables.
    pub fn combine(&mut self, other: &[u64], join: &Join) {
        let state = &mut self.stack[0];
        let (other_words, other_residual) = other.split_at(state.words.len());
        for (index, (word, other)) in state.words.iter_mut().zip(other_words).enumerate() {
            let in_sums = join.shared_sums.iter().filter(|sum| sum.field.word as usize == index);
            *word |= other & !in_sums.fold(0, |mask, sum| mask | sum.field.mask);
        }
        for sum in &join.shared_sums {
            sum.add(&mut state.words, sum.field.get(other_words));
        }
        for implication in other_residual.chunks_exact(2) {
            self.work += state.residual.work();
            state.residual.add(implication[0], implication[1]);
        }
        self.work += join.shared_sums.len();
    }

    #[inline]
    fn push(&mut self) -> &mut State {
        if self.waiting == self.stack.len() {
            self.stack.push(State::default());
        }
        self.waiting += 1;
        &mut self.stack[self.waiting - 1]
    }

    /// Puts a copy of the current state on the stack, in which a variable is false.
    #[inline]
    fn postpone_without(&mut self, var: Field, next_operation: usize) {
        self.push();
        let copy = &mut self.stack[self.waiting - 1];
        copy.words.clone_from(&self.current.words);
        copy.residual.copy_from(&self.current.residual);
        copy.choices = self.current.choices;
        copy.next_operation = next_operation;
        var.set(&mut copy.words, 0);
    }

    /// The next successor, and the choices that lead to it.
    #[inline]
    pub fn next(&mut self, operations: &[Operation]) -> Option<(&[u64], u64)> {
        while self.waiting > 0 {
            self.waiting -= 1;
            std::mem::swap(&mut self.current, &mut self.stack[self.waiting]);
            if self.follow(operations) {
                let State { words, residual, choices, .. } = &mut self.current;
                residual.write(words);
                return Some((words, *choices));
            }
        }
        None
    }

    /// Carries out the rest of the operations on the current state, and returns whether it survives them.
    #[inline]
    fn follow(&mut self, operations: &[Operation]) -> bool {
        let mut next = self.current.next_operation;
        while let Some(operation) = operations.get(next) {
            next += 1;
            self.work += 1;
            let State { words, residual, choices, .. } = &mut self.current;
            match operation {
                Operation::Branch { var, choice, checks } => {
                    // Most branches fail at once, and so need no copy.
                    self.work += 2 * checks.len();
                    let may_be_false = checks.iter().all(|check| check.passes(words));
                    var.set(words, 1);
                    if checks.iter().all(|check| check.passes(words)) {
                        if may_be_false {
                            self.postpone_without(*var, next);
                        }
                        self.current.choices |= choice;
                    } else if may_be_false {
                        var.set(words, 0);
                    } else {
                        return false;
                    }
                }
                Operation::Define { lit, tally, bound, choice } => {
                    if (tally.value(words) >= *bound) == lit.is_positive {
                        lit.field.set(words, 1);
                        *choices |= choice;
                    }
                }
                Operation::Check(check) => {
                    if !check.passes(words) {
                        return false;
                    }
                }
                Operation::Accumulate { lit, weight, sum } => {
                    if lit.holds(words) {
                        sum.add(words, *weight);
                    }
                }
                Operation::Round { sum, bounds, rest } => {
                    let value = sum.get(words);
                    let next = bounds.partition_point(|&bound| bound <= value);
                    if bounds.get(next).is_none_or(|&bound| value + rest < bound) {
                        sum.set(words, next.checked_sub(1).map_or(0, |reached| bounds[reached]));
                    }
                }
                Operation::Clear(field) => field.set(words, 0),
                Operation::Derive { .. } | Operation::Retire { .. } if residual.is_too_large() => {
                    self.has_overflowed = true;
                    return false;
                }
                Operation::Derive { conditions, premises, head } => {
                    if conditions.iter().all(|lit| lit.holds(words)) {
                        self.work += residual.work();
                        residual.add(*premises, *head);
                    }
                }
                Operation::Retire { node, lit } => {
                    if lit.is_none_or(|lit| lit.holds(words)) {
                        self.work += residual.work();
                        if !residual.eliminate(*node) {
                            return false;
                        }
                    }
                }
            }
        }
        true
    }
}

/// Appends a state of a join's other table, with each of its parts at the place that it has in the step's table.
pub(super) fn move_state(state: &[u64], words: usize, join: &Join, moved: &mut Vec<u64>) {
    let start = moved.len();
    moved.resize(start + words, 0);
    for &(from, to) in &join.moves {
        to.set(&mut moved[start..], from.get(state));
    }
    for &nodes in &state[words..] {
        let moves = join.node_moves.iter().filter(|&&(from, _)| nodes & from != 0);
        moved.push(moves.fold(0, |all, &(_, to)| all | to));
    }
}
