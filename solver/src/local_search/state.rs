//! A total assignment, with the rows that it violates and the gain of each flip.

use super::problem::{Occurrence, Problem};
use crate::assignment::{Lit, Var};

#[derive(Clone, Copy, Debug)]
struct Row {
    /// The weight of the true terms, minus the degree. Below 0, the row is violated by so much.
    slack: i32,
    /// At this slack or more, no flip violates the row.
    heaviest: i32,
    /// Its index in `violated`, while it is there.
    place: u32,
}

#[derive(Debug)]
pub(super) struct State<'a> {
    problem: &'a Problem,
    /// By literal.
    values: Vec<bool>,
    /// By variable.
    gains: Vec<i64>,
    rows: Vec<Row>,
    pub violated: Vec<u32>,
    pub ticks: u64,
}

/// How much a row's violation falls if its slack changes.
fn relief(slack: i32, change: i32) -> i64 {
    i64::from((slack + change).min(0) - slack.min(0))
}

impl<'a> State<'a> {
    /// `values` is by variable.
    pub fn new(problem: &'a Problem, values: &[bool]) -> Self {
        let mut state = Self {
            problem,
            values: vec![false; 2 * values.len()],
            gains: vec![0; values.len()],
            rows: Vec::new(),
            violated: Vec::new(),
            ticks: 0,
        };
        for (var, &value) in (0..).zip(values) {
            state.values[Var(var).lit(value).index()] = true;
        }
        for (row, terms) in (0..).zip(problem.terms.iter()) {
            let sum: i32 = terms.iter().filter(|term| state.is_true(term.lit)).map(|term| term.weight).sum();
            let slack = sum - problem.degrees[row as usize];
            state.rows.push(Row { slack, heaviest: terms[0].weight, place: state.violated.len() as u32 });
            if slack < 0 {
                state.violated.push(row);
            }
            for term in terms {
                let change = if state.is_true(term.lit) { -term.weight } else { term.weight };
                state.gains[term.lit.var().index()] += relief(slack, change);
            }
        }
        state
    }

    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()]
    }

    /// How much the total violation falls if the variable is flipped.
    pub fn gain(&self, var: Var) -> i64 {
        self.gains[var.index()]
    }

    /// Makes a false literal true.
    pub fn flip(&mut self, lit: Lit) {
        let gain = self.gain(lit.var());
        self.values[lit.index()] = true;
        self.values[(!lit).index()] = false;
        for &Occurrence { row, weight } in self.problem.occurrences.get(lit.index()) {
            self.change_slack(row, weight);
        }
        for &Occurrence { row, weight } in self.problem.occurrences.get((!lit).index()) {
            self.change_slack(row, -weight);
        }
        self.gains[lit.var().index()] = -gain;
    }

    #[inline(always)]
    fn change_slack(&mut self, index: u32, change: i32) {
        let row = &mut self.rows[index as usize];
        let old = row.slack;
        let new = old + change;
        row.slack = new;
        self.ticks += 1;
        if old.min(new) >= row.heaviest {
            return;
        }
        if new < 0 && old >= 0 {
            row.place = self.violated.len() as u32;
            self.violated.push(index);
        } else if old < 0 && new >= 0 {
            let place = row.place;
            let last = self.violated[self.violated.len() - 1];
            self.rows[last as usize].place = place;
            self.violated.swap_remove(place as usize);
        }
        let terms = self.problem.terms.get(index as usize);
        self.ticks += terms.len() as u64 / 4;
        for term in terms {
            let flip = if self.values[term.lit.index()] { -term.weight } else { term.weight };
            self.gains[term.lit.var().index()] += relief(new, flip) - relief(old, flip);
        }
    }
}
