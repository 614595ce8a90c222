//! The min-fill heuristic: next comes the vertex whose neighbours lack the fewest edges among them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashSet;

use super::graph::{Clusters, Extent};
use super::{Order, Shape, Vertex};
use crate::sum_product::meter::{Halt, Meter};
use crate::sum_product::problem::Problem;

/// With more neighbours, a vertex counts as having no edges among them.
const EXACT_DEGREE: usize = 48;
/// The same once the exact counts have taken so much work.
const LATE_EXACT_DEGREE: usize = 12;
const EXACT_WORK: usize = 1 << 25;
/// The heuristic ends when each vertex that is left has more neighbours.
const DEGREE_LIMIT: usize = 160;

pub struct Decomposition {
    pub order: Order,
    /// Whether the order has all vertices. If not, the rest are too densely connected.
    pub is_complete: bool,
    /// The most vertices that one is connected to when it goes, or the number of those that are left.
    pub width: usize,
}

pub fn by_least_fill(
    problem: &Problem,
    clusters: bool,
    meter: &mut Meter<'_>,
) -> Result<Decomposition, Halt> {
    let clusters = Clusters::new(problem, clusters);
    let graph = clusters.graph(problem, Shape::Tree, Extent::Whole);
    meter.spend(8 * graph.value_count())?;
    let mut state = Elimination {
        neighbours: graph.iter().map(|list| list.iter().copied().collect()).collect(),
        waits_for: vec![0; graph.keys()],
        scores: vec![None; graph.keys()],
        queue: BinaryHeap::new(),
        work: 0,
    };
    let members = |leader: usize| clusters.members(leader, problem, Shape::Tree);
    let waiting_for = |leader: usize| {
        members(leader)
            .flat_map(|vertex| followers(vertex, problem))
            .map(|var| clusters.leaders[var] as usize)
    };
    let leaders: Vec<usize> = (0..graph.keys()).filter(|&leader| members(leader).next().is_some()).collect();
    leaders.iter().flat_map(|&leader| waiting_for(leader)).for_each(|other| state.waits_for[other] += 1);
    leaders.iter().try_for_each(|&leader| state.rate(leader, meter))?;

    let mut order = Vec::new();
    let mut width = 0;
    let mut left = leaders.len();
    while let Some(Reverse((score, index))) = state.queue.pop() {
        if state.scores[index] != Some(score) {
            continue;
        }
        if score.degree > DEGREE_LIMIT {
            break;
        }
        width = score.degree.max(width);
        left -= 1;
        order.extend(members(index));
        waiting_for(index).for_each(|other| state.waits_for[other] -= 1);
        state.eliminate(index, meter)?;
    }
    let order = Order { shape: Shape::Tree, vertices: order };
    Ok(Decomposition { order, is_complete: left == 0, width: width.max(left) })
}

/// The variables that must stay until the vertex has gone: a sum's thresholds, and a node's own.
fn followers(vertex: Vertex, problem: &Problem) -> Vec<usize> {
    match vertex {
        Vertex::Var(_) => Vec::new(),
        Vertex::Sum(sum) => problem.sums[sum].thresholds.iter().map(|next| next.lit.var().index()).collect(),
        Vertex::Node(node) => vec![problem.nodes[node as usize].var().index()],
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    fill: usize,
    degree: usize,
}

struct Elimination {
    neighbours: Vec<HashSet<u32>>,
    /// How many vertices must go before each.
    waits_for: Vec<u32>,
    /// `None` for a vertex that waits or has gone. An entry of the queue with another score is outdated.
    scores: Vec<Option<Score>>,
    queue: BinaryHeap<Reverse<(Score, usize)>>,
    work: usize,
}

impl Elimination {
    fn rate(&mut self, vertex: usize, meter: &mut Meter<'_>) -> Result<(), Halt> {
        if self.waits_for[vertex] > 0 {
            return Ok(());
        }
        let neighbours = &self.neighbours[vertex];
        let degree = neighbours.len();
        let mut fill = degree.saturating_mul(degree.saturating_sub(1));
        if degree <= if self.work < EXACT_WORK { EXACT_DEGREE } else { LATE_EXACT_DEGREE } {
            self.work = self.work.saturating_add(degree * degree);
            meter.spend(8 + degree * degree)?;
            for &neighbour in neighbours {
                fill -= self.neighbours[neighbour as usize].intersection(neighbours).count();
            }
        }
        let score = Score { fill, degree };
        if self.scores[vertex].replace(score) != Some(score) {
            self.queue.push(Reverse((score, vertex)));
        }
        Ok(())
    }

    /// Only the neighbours are rated anew. The scores of others may stay too high, which costs little.
    fn eliminate(&mut self, vertex: usize, meter: &mut Meter<'_>) -> Result<(), Halt> {
        self.scores[vertex] = None;
        let neighbours = std::mem::take(&mut self.neighbours[vertex]);
        meter.spend(2 * neighbours.len() * neighbours.len())?;
        for &neighbour in &neighbours {
            let of_neighbour = &mut self.neighbours[neighbour as usize];
            of_neighbour.remove(&(vertex as u32));
            of_neighbour.extend(neighbours.iter().filter(|&&other| other != neighbour));
        }
        neighbours.iter().try_for_each(|&neighbour| self.rate(neighbour as usize, meter))
    }
}
