//! The graph that the heuristics work on. Two vertices are neighbours if they must be in one table at some time.

use std::cmp::Reverse;

use wellset_program::{Graph, Lists};

use super::{Shape, Vertex};
use crate::sum_product::problem::{Problem, Sum};

/// The variables of which at most one is true stand for one variable with several values. So they and their sum
/// can form a *cluster*, which is a single vertex of the graph.
pub struct Clusters {
    /// For each vertex, the first of its cluster.
    pub leaders: Vec<u32>,
    /// By leader.
    members: Lists<u32>,
}

/// What gives a graph its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// The positive cycles alone. A front that runs along them costs far more than one that cuts many sums, as
    /// when a connected set is reached from its least element.
    Cycles,
}

/// Whether any two terms together exceed the sum's bound.
fn is_at_most_one(sum: &Sum) -> bool {
    sum.thresholds.is_empty() && sum.terms.iter().all(|term| term.weight > sum.most / 2)
}

impl Clusters {
    /// Without `gathers`, each vertex is alone.
    pub fn new(problem: &Problem, gathers: bool) -> Self {
        let mut leaders: Vec<u32> = (0..Vertex::count(problem) as u32).collect();
        let is_domain = |sum: &Sum| gathers && is_at_most_one(sum) && (sum.least > 0 || sum.terms.len() > 2);
        let mut domains = Vec::from_iter(problem.sums.iter().enumerate().filter(|(_, sum)| is_domain(sum)));
        domains.sort_by_key(|(_, sum)| (sum.least == 0, Reverse(sum.terms.len())));
        let mut is_taken = vec![false; problem.var_count];
        for (index, sum) in domains {
            if sum.vars().any(|var| is_taken[var.index()]) {
                continue;
            }
            let leader = sum.terms[0].lit.var().0;
            leaders[Vertex::Sum(index).index(problem)] = leader;
            for var in sum.vars() {
                is_taken[var.index()] = true;
                leaders[var.index()] = leader;
            }
        }
        let members = Lists::from_pairs(leaders.len(), &Vec::from_iter(leaders.iter().copied().zip(0..)));
        Self { leaders, members }
    }

    /// The vertices that a vertex of the graph stands for, with a cluster's sum first. There may be none.
    pub fn members<'a>(
        &'a self,
        leader: usize,
        problem: &'a Problem,
        shape: Shape,
    ) -> impl Iterator<Item = Vertex> + Clone {
        let members = self.members.get(leader).iter().rev().filter(|&&index| index != 0);
        let is_real =
            move |vertex: &Vertex| !matches!(*vertex, Vertex::Sum(sum) if shape.is_short(&problem.sums[sum]));
        members.map(|&index| Vertex::at(index as usize, problem)).filter(is_real)
    }

    /// An edge may be there several times.
    pub fn graph(&self, problem: &Problem, shape: Shape, extent: Extent) -> Graph {
        let sums = if extent == Extent::Whole { &problem.sums[..] } else { &[] };
        Graph::build(self.leaders.len(), |edges| {
            let mut leaders = Vec::new();
            let mut clique = |vertices: &mut dyn Iterator<Item = Vertex>| {
                leaders.clear();
                leaders.extend(vertices.map(|vertex| self.leaders[vertex.index(problem)]));
                for &one in &leaders {
                    for &other in leaders.iter().filter(|&&other| other != one) {
                        edges.add(one as usize, other);
                    }
                }
            };
            for (index, sum) in sums.iter().enumerate() {
                if shape.is_short(sum) {
                    clique(&mut sum.vars().map(Vertex::Var));
                } else {
                    sum.vars()
                        .for_each(|var| clique(&mut [Vertex::Sum(index), Vertex::Var(var)].into_iter()));
                }
            }
            for derivation in &problem.derivations {
                clique(&mut derivation.nodes().map(Vertex::Node).chain(derivation.vars().map(Vertex::Var)));
            }
            for (node, lit) in (0..).zip(&problem.nodes).filter(|(_, lit)| lit.var().0 != 0) {
                clique(&mut [Vertex::Node(node), Vertex::Var(lit.var())].into_iter());
            }
        })
    }
}
