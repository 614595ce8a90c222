//! Finds the pigeonhole problems inside a program, and refutes each assignment that leaves one without a
//! matching (Hall 1935; Régin 1994).
//!
//! A *pigeon* is a clause, a *hole* an at-most-one constraint, and a literal of both an *edge*. No two pigeons
//! share a literal. So in a model each pigeon has a true edge to a hole of its own.

mod detect;
mod problem;

pub(super) use detect::detect;
use problem::Problem;

use crate::assignment::{Lit, Trail};
use crate::pool::Pool;
use crate::propagators::{Backtrack, Conflict, Context, Priority, Propagator, Retention};

/// A pigeon that has the watched literal.
#[derive(Clone, Copy, Debug, Default)]
struct Watch {
    problem: u32,
    pigeon: u32,
}

/// Keeps a matching of each problem among the edges that are not false. Backtracking leaves it valid.
#[derive(Clone, Debug, Default)]
pub(super) struct Matchings {
    problems: Vec<Problem>,
    /// By literal.
    watches: Pool<Watch>,
    /// The pigeons without an edge.
    unmatched: Vec<Watch>,
    /// The trail's literals before this position have been read.
    seen: usize,
    /// A buffer for the clause of a conflict.
    clause: Vec<Lit>,
}

impl Matchings {
    /// At level 0, adds a problem none of whose pigeons is matched.
    fn add(&mut self, problem: Problem, trail: &Trail) {
        self.watches.grow_to(2 * trail.var_count());
        for (pigeon, edges) in (0..).zip(problem.edges.iter()) {
            let watch = Watch { problem: self.problems.len() as u32, pigeon };
            self.unmatched.push(watch);
            for edge in edges {
                self.watches.push(edge.lit.index(), watch);
            }
        }
        self.problems.push(problem);
    }

    /// Whether a literal is an edge of a problem.
    fn has_edge(&self, lit: Lit) -> bool {
        lit.index() < self.watches.list_count() && !self.watches.get(lit.index()).is_empty()
    }
}

impl Propagator for Matchings {
    fn priority(&self) -> Priority {
        Priority::GraphSearch
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        for &lit in &context.trail().lits[self.seen..] {
            if !self.has_edge(!lit) {
                continue;
            }
            for &watch in self.watches.get((!lit).index()) {
                if self.problems[watch.problem as usize].unmatch(watch.pigeon, !lit) {
                    self.unmatched.push(watch);
                }
            }
        }
        self.seen = context.trail().lits.len();

        while let Some(&Watch { problem, pigeon }) = self.unmatched.last() {
            let problem = &mut self.problems[problem as usize];
            if problem.is_worth_its_work(context.counts) {
                let work = problem.work;
                let is_matched = problem.augment(pigeon, context.trail());
                context.counts.ticks += problem.work - work;
                if !is_matched {
                    problem.explain_failure(&mut self.clause);
                    context.counts.hall_sets += 1;
                    return Err(context.conflict(&self.clause, Retention::Learn));
                }
            }
            self.unmatched.pop();
        }
        Ok(())
    }

    fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        self.seen = self.seen.min(backtrack.position);
    }

    fn forget_vars_from(&mut self, var_count: usize) {
        let stays = |problem: &Problem| problem.lits().all(|lit| lit.var().index() < var_count);
        if self.watches.list_count() > 2 * var_count && !self.problems.iter().all(stays) {
            *self = Self::default();
        }
    }
}
