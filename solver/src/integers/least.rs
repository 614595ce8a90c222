//! The assignment that difference logic reports for a model: clingo-dl's.
//!
//! It is the least solution without negative values, in which the origin counts as a variable, shifted so
//! that the origin is 0. Each connected part of the graph has an origin of its own. A variable has a value only
//! if an active constraint mentions it.

use std::collections::BinaryHeap;

use wellset_program::{Graph, Lists};

use super::view::{Int, View};
use crate::assignment::Lit;

/// If `guard` is true, the variable `to` is at least the variable `from` plus `weight`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub guard: Lit,
    pub from: u32,
    pub to: u32,
    pub weight: Int,
}

const ORIGIN: u32 = View::ORIGIN.0;

impl Edge {
    /// The edge that keeps a variable from rising above a value.
    pub fn at_most(variable: usize, value: Int) -> Self {
        Self { guard: Lit::TRUE, from: variable as u32, to: ORIGIN, weight: -value }
    }
}

/// The value of each variable. `values` is by literal, and `solution` is the least of all solutions.
pub(super) fn assignment(
    edges: impl Iterator<Item = Edge> + Clone,
    values: &[i8],
    solution: &[Int],
) -> Vec<Option<Int>> {
    let active = edges.clone().filter(|edge| values[edge.guard.index()] > 0);
    let mut assignment = vec![None; solution.len()];
    for variable in active.clone().flat_map(|edge| [edge.from, edge.to]) {
        assignment[variable as usize] = Some(solution[variable as usize]);
    }
    if assignment.iter().flatten().all(|&value| value >= 0) {
        return assignment;
    }

    // The origin of each part is a node after the variables.
    let parts = connected_parts(edges, solution.len());
    let origin_of = |variable: u32| solution.len() as u32 + parts[variable as usize];
    let with_own_origin = |edge: Edge| match (edge.from, edge.to) {
        (ORIGIN, to) => Edge { from: origin_of(to), ..edge },
        (from, ORIGIN) => Edge { to: origin_of(from), ..edge },
        _ => edge,
    };
    let mut potentials = solution.to_vec();
    potentials.resize(2 * solution.len(), 0);
    let least = least_without_negatives(active.map(with_own_origin), &potentials);
    for (variable, value) in (0..).zip(&mut assignment) {
        *value = value.map(|_| least[variable as usize] - least[origin_of(variable) as usize]);
    }
    assignment
}

/// By variable, the number of its part in the graph without the origin.
fn connected_parts(edges: impl Iterator<Item = Edge>, variable_count: usize) -> Vec<u32> {
    let inner = edges.filter(|edge| edge.from != ORIGIN && edge.to != ORIGIN);
    let pairs: Vec<(u32, u32)> =
        inner.flat_map(|edge| [(edge.from, edge.to), (edge.to, edge.from)]).collect();
    Graph::from_pairs(variable_count, &pairs).components().of_node
}

/// Dijkstra's algorithm, on how far each node must lie above the solution `potentials`.
fn least_without_negatives(edges: impl Iterator<Item = Edge>, potentials: &[Int]) -> Vec<Int> {
    let pairs: Vec<(u32, (u32, Int))> = edges.map(|edge| (edge.from, (edge.to, edge.weight))).collect();
    let successors = Lists::from_pairs(potentials.len(), &pairs);
    let mut least = vec![0; potentials.len()];
    let mut heap: BinaryHeap<(Int, usize)> =
        potentials.iter().map(|&potential| -potential).zip(0..).collect();
    while let Some((excess, node)) = heap.pop() {
        if excess < least[node] - potentials[node] {
            continue;
        }
        for &(to, weight) in successors.get(node) {
            let to = to as usize;
            if least[node] + weight > least[to] {
                least[to] = least[node] + weight;
                heap.push((least[to] - potentials[to], to));
            }
        }
    }
    least
}
