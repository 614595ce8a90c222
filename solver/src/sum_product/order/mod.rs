//! Orders in which to eliminate a problem's variables. Each gives a tree decomposition.
//!
//! No heuristic wins everywhere: `fill.rs` suits what is like a tree, and `sweep.rs` what is like a strip. And the
//! width says little about the cost, since most rows of a wide table may be impossible. So several orders compete.

mod fill;
mod graph;
mod heuristic;
mod sweep;

pub(super) use fill::{Decomposition, by_least_fill};
pub(super) use graph::{Clusters, Extent};
pub(super) use heuristic::{HEURISTICS, Heuristic};
pub(super) use sweep::Sweeps;

use super::problem::{Node, Problem, Sum};
use crate::assignment::Var;

/// What a table can have a column for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Vertex {
    Var(Var),
    /// A long sum. Its column has the partial sum of the terms that are gone.
    Sum(usize),
    Node(Node),
}

impl Vertex {
    pub fn count(problem: &Problem) -> usize {
        problem.var_count + problem.sums.len() + problem.nodes.len()
    }

    pub fn index(self, problem: &Problem) -> usize {
        match self {
            Self::Var(var) => var.index(),
            Self::Sum(sum) => problem.var_count + sum,
            Self::Node(node) => problem.var_count + problem.sums.len() + node as usize,
        }
    }

    fn at(index: usize, problem: &Problem) -> Self {
        let Some(sum) = index.checked_sub(problem.var_count) else { return Self::Var(Var(index as u32)) };
        match sum.checked_sub(problem.sums.len()) {
            Some(node) => Self::Node(node as Node),
            None => Self::Sum(sum),
        }
    }
}

/// The form of a decomposition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Tables are made apart, and joined when they share the next vertex.
    Tree,
    /// One table moves through the problem. It guesses the value of a gate if that lets a variable go sooner.
    Path,
    /// The same, but a gate always waits for its inputs.
    Forward,
    /// As `Forward`, but the order says which variable comes in next, and not which goes.
    Evaluation,
}

impl Shape {
    /// Whether a sum waits for all its variables to be in one table, and so needs no column. Partial sums merge
    /// more rows, but a join cannot match on them.
    pub fn is_short(self, sum: &Sum) -> bool {
        let most_terms = if self == Self::Tree { 4 } else { 2 };
        sum.terms.len() <= most_terms && sum.thresholds.len() <= 2
    }
}

pub(super) struct Order {
    pub shape: Shape,
    pub vertices: Vec<Vertex>,
}

impl Order {
    /// The variables by their numbers, which follow the program's rules from bodies to heads.
    pub fn by_number(shape: Shape, problem: &Problem) -> Self {
        Self { shape, vertices: problem.vars().map(Vertex::Var).collect() }
    }
}
