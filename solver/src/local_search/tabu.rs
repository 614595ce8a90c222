//! Makes the best move that helps a violated row, and forbids its reversal for a while.
//!
//! A move makes one literal true. If that is in a group, the group's last true one becomes false.

use wellset_program::Interrupt;

use super::problem::{Membership, Problem};
use super::state::State;
use crate::assignment::{Lit, Var};
use crate::cdcl::Cdcl;

/// The moves are drawn from at most so many violated rows.
const MOST_ROWS: usize = 16;
/// A reversal is forbidden for a random number of moves below this, plus the violated rows (Galinier and Hao 1999).
const TENURE: u64 = 10;

/// The best moves so far, of which one is kept at random.
#[derive(Clone, Copy, Debug)]
struct Choice {
    lit: Option<Lit>,
    gain: i64,
    ties: u32,
}

#[derive(Debug)]
pub(super) struct TabuSearch<'a> {
    problem: &'a Problem,
    state: State<'a>,
    /// By group, its true literal.
    chosen: Vec<Lit>,
    /// By literal, the move from which on it may become true.
    allowed_from: Vec<u64>,
    random: fastrand::Rng,
    pub moves: u64,
}

impl<'a> TabuSearch<'a> {
    /// Starts from the search's initial phases, with a random literal of each group.
    pub fn new(problem: &'a Problem, cdcl: &mut Cdcl) -> Self {
        let mut random = cdcl.decider.fork_random();
        let mut values = cdcl.decider.initial_phases();
        values.truncate(problem.memberships.len());
        let mut chosen = Vec::new();
        for group in problem.groups.iter() {
            let choice = group[random.usize(..group.len())];
            for &lit in group {
                values[lit.var().index()] = (lit == choice) == lit.is_positive();
            }
            chosen.push(choice);
        }
        let allowed_from = vec![0; 2 * values.len()];
        Self { problem, state: State::new(problem, &values), chosen, allowed_from, random, moves: 0 }
    }

    /// Moves until no row is violated or the ticks are spent. Returns the fewest violated rows that it has seen.
    pub fn run(&mut self, budget: u64, interrupt: &Interrupt) -> usize {
        let mut fewest = self.state.violated.len();
        while fewest > 0 && self.state.ticks < budget && !interrupt.is_raised() {
            self.moves += 1;
            if let Some(lit) = self.best_move() {
                self.make_move(lit);
            }
            fewest = fewest.min(self.state.violated.len());
        }
        fewest
    }

    /// The true literals that a row or a group has.
    pub fn true_lits(&self) -> impl Iterator<Item = Lit> {
        let lits = (0..self.allowed_from.len() as u32).map(Lit);
        let occurs = |lit: &Lit| !self.problem.occurrences.get(lit.index()).is_empty();
        lits.filter(|&lit| self.state.is_true(lit)).filter(occurs).chain(self.chosen.iter().copied())
    }

    fn membership(&self, var: Var) -> Option<Membership> {
        self.problem.memberships[var.index()]
    }

    fn best_move(&mut self) -> Option<Lit> {
        let problem = self.problem;
        let mut choice = Choice { lit: None, gain: i64::MIN, ties: 0 };
        let count = self.state.violated.len();
        let first = self.random.usize(..count);
        for index in (first..count).chain(0..first).take(MOST_ROWS) {
            let terms = problem.terms.get(self.state.violated[index] as usize);
            self.state.ticks += terms.len() as u64;
            for term in terms {
                if self.state.is_true(term.lit) {
                    continue;
                }
                let Some(Membership { group, lit }) = self.membership(term.lit.var()) else {
                    self.consider(term.lit, 0, &mut choice);
                    continue;
                };
                let leaving = self.chosen[group as usize];
                let gain = self.state.gain(leaving.var());
                if lit == term.lit {
                    self.consider(lit, gain, &mut choice);
                    continue;
                }
                let others = problem.groups.get(group as usize);
                self.state.ticks += others.len() as u64 / 4;
                for &other in others.iter().filter(|&&other| other != leaving) {
                    self.consider(other, gain, &mut choice);
                }
            }
        }
        choice.lit
    }

    /// `other_gain` is that of the literal which the move makes false. A row with both counts twice.
    #[inline(always)]
    fn consider(&mut self, lit: Lit, other_gain: i64, choice: &mut Choice) {
        let gain = self.state.gain(lit.var()) + other_gain;
        if gain < choice.gain || self.allowed_from[lit.index()] > self.moves {
            return;
        }
        choice.ties = if gain > choice.gain { 1 } else { choice.ties + 1 };
        choice.gain = gain;
        if self.random.u32(..choice.ties) == 0 {
            choice.lit = Some(lit);
        }
    }

    fn make_move(&mut self, lit: Lit) {
        let mut leaving = !lit;
        if let Some(Membership { group, .. }) = self.membership(lit.var()) {
            leaving = std::mem::replace(&mut self.chosen[group as usize], lit);
            self.state.flip(!leaving);
        }
        self.state.flip(lit);
        let tenure = self.random.u64(..TENURE) + self.state.violated.len().min(MOST_ROWS) as u64;
        self.allowed_from[leaving.index()] = self.moves + 1 + tenure;
    }
}
