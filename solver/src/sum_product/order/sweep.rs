//! Orders that sweep from one end of the graph to the other.
//!
//! A vertex's position starts as its distance from a peripheral vertex. In a grid, that gives diagonal fronts.
//! Averaging each position with the neighbours' moves them towards the Fiedler vector, whose fronts cut straight
//! across (Barnard, Pothen and Simon 1995).

use hashbrown::HashSet;
use wellset_program::Graph;

use super::graph::{Clusters, Extent};
use super::{Order, Shape, Vertex};
use crate::sum_product::meter::{Halt, Meter};
use crate::sum_product::problem::Problem;

const UNREACHED: u32 = u32::MAX;

/// The weight that the distance keeps in a position. It orders the vertices along a front.
const TILT: f64 = 1e-3;

pub struct Sweeps {
    clusters: Clusters,
    /// Without the edges of hubs, which would make all vertices near each other.
    graph: Graph,
    /// The connected part of each vertex, by its first vertex. Hubs, and what is outside the extent, come after all
    /// parts.
    parts: Vec<u32>,
    distances: Vec<u32>,
    positions: Vec<f64>,
    rounds: usize,
}

impl Sweeps {
    pub fn new(problem: &Problem, extent: Extent, meter: &mut Meter<'_>) -> Result<Self, Halt> {
        let clusters = Clusters::new(problem, true);
        let whole = clusters.graph(problem, Shape::Path, extent);
        meter.spend(8 * whole.value_count())?;
        let degrees: Vec<usize> = whole.iter().map(|list| HashSet::<&u32>::from_iter(list).len()).collect();
        let vertex_count = degrees.iter().filter(|&&degree| degree > 0).count().max(1);
        let hub_degree = 8 + vertex_count.isqrt() + 2 * degrees.iter().sum::<usize>() / vertex_count;
        let is_hub = |vertex: usize| degrees[vertex] > hub_degree;
        let graph = Graph::build(whole.keys(), |edges| {
            for vertex in (0..whole.keys()).filter(|&vertex| !is_hub(vertex)) {
                for &neighbour in whole.get(vertex).iter().filter(|&&neighbour| !is_hub(neighbour as usize)) {
                    edges.add(vertex, neighbour);
                }
            }
        });

        let mut parts = vec![UNREACHED; graph.keys()];
        let mut distances = vec![UNREACHED; graph.keys()];
        let is_left_out = |vertex: usize| is_hub(vertex) || extent == Extent::Cycles && degrees[vertex] == 0;
        for first in (0..graph.keys()).filter(|&vertex| !is_left_out(vertex)) {
            if distances[first] != UNREACHED {
                continue;
            }
            // The farthest vertex from the farthest one lies on the rim, and on the side of the first.
            let mut start = first as u32;
            for _ in 0..2 {
                let reached = measure_from(start, &graph, &mut distances);
                reached.iter().for_each(|&vertex| distances[vertex as usize] = UNREACHED);
                start = reached[reached.len() - 1];
            }
            for vertex in measure_from(start, &graph, &mut distances) {
                parts[vertex as usize] = first as u32;
            }
        }
        let positions = distances.iter().map(|&distance| f64::from(distance)).collect();
        Ok(Self { clusters, graph, parts, distances, positions, rounds: 0 })
    }

    /// The work of one round of averaging.
    pub fn work_per_round(&self) -> usize {
        (self.graph.keys() + self.graph.value_count()) / 4 + 1
    }

    /// Goes on averaging until this many rounds are done.
    pub fn smooth(&mut self, rounds: usize, meter: &mut Meter<'_>) -> Result<(), Halt> {
        let mut next = self.positions.clone();
        while self.rounds < rounds {
            meter.spend(self.work_per_round())?;
            self.rounds += 1;
            for (vertex, neighbours) in self.graph.iter().enumerate().filter(|(_, list)| !list.is_empty()) {
                let sum: f64 = neighbours.iter().map(|&neighbour| self.positions[neighbour as usize]).sum();
                next[vertex] = 0.25 * self.positions[vertex] + 0.75 * sum / neighbours.len() as f64;
            }
            std::mem::swap(&mut self.positions, &mut next);
        }
        Ok(())
    }

    pub fn order(&self, problem: &Problem, shape: Shape, is_reversed: bool) -> Order {
        // Averaging shrinks the range of the positions, so the tilt is scaled to it.
        let mut ranges = vec![(f64::MAX, 0.0_f64, 1_u32); self.graph.keys()];
        let in_parts = || (1..self.graph.keys()).filter(|&vertex| self.parts[vertex] != UNREACHED);
        for vertex in in_parts() {
            let (low, high, length) = &mut ranges[self.parts[vertex] as usize];
            *low = low.min(self.positions[vertex]);
            *high = high.max(self.positions[vertex]);
            *length = self.distances[vertex].max(*length);
        }
        let mut keys = vec![0.0; self.graph.keys()];
        for vertex in in_parts() {
            let (low, high, length) = ranges[self.parts[vertex] as usize];
            let scale = (high - low).max(1e-6) / f64::from(length);
            let key = self.positions[vertex] + TILT * scale * f64::from(self.distances[vertex]);
            keys[vertex] = if is_reversed { -key } else { key };
        }
        let mut vertices: Vec<usize> = (1..self.graph.keys()).collect();
        vertices.sort_by(|&one, &other| {
            self.parts[one].cmp(&self.parts[other]).then(keys[one].total_cmp(&keys[other]))
        });
        let vertices = vertices.into_iter().flat_map(|leader| self.clusters.members(leader, problem, shape));
        Order { shape, vertices: vertices.filter(|vertex| !matches!(vertex, Vertex::Sum(_))).collect() }
    }
}

/// Sets the distances of the unreached vertices that `start` reaches, and returns those, nearest first.
fn measure_from(start: u32, graph: &Graph, distances: &mut [u32]) -> Vec<u32> {
    distances[start as usize] = 0;
    let mut reached = vec![start];
    let mut next = 0;
    while let Some(&vertex) = reached.get(next) {
        next += 1;
        for &neighbour in graph.get(vertex as usize) {
            if distances[neighbour as usize] == UNREACHED {
                distances[neighbour as usize] = distances[vertex as usize] + 1;
                reached.push(neighbour);
            }
        }
    }
    reached
}
