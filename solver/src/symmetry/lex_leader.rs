//! Clauses that keep, of symmetric models, the greatest in one order of the guessed literals
//! (Aloul, Sakallah and Markov 2006; Devriendt et al. 2016).
//!
//! Each of them holds in that model. So any may be left out, and any comparison may stop early.

use std::cmp::Reverse;

use hashbrown::HashSet;

use super::automorphisms::{Finder, Permutation};
use super::graph::{Drawing, Graph, Vertex};
use super::partition::Partition;
use crate::assignment::Lit;
use crate::cdcl::Cdcl;

/// A model is compared with its image on at most so many literals.
const LONGEST_COMPARISON: usize = 50;
/// The search for symmetries may take these ticks, and so many for each edge.
const FREE_TICKS: u64 = 5_000_000;
const TICKS_PER_ARC: u64 = 60;
/// The rank of a vertex that is not in the order.
const UNRANKED: u32 = u32::MAX;

/// Pairs of a literal and its image. In the first pair whose values differ, the literal is the true one.
type Comparison = Vec<[Lit; 2]>;

#[derive(Debug, Default)]
pub(super) struct Breaking {
    comparisons: Vec<Comparison>,
    generator_count: u64,
}

impl Breaking {
    pub fn find(drawing: &Drawing, cdcl: &Cdcl) -> Self {
        let graph = drawing.to_graph();
        let mut partition = Partition::new(&graph);
        partition.refine();
        let order = order_of_guesses(cdcl, &graph, &partition);
        if order.is_empty() {
            return Self::default();
        }
        let mut ranks = vec![UNRANKED; graph.colors.len()];
        for (rank, &vertex) in (0..).zip(&order) {
            ranks[vertex as usize] = rank;
        }
        let tick_limit = FREE_TICKS + TICKS_PER_ARC * graph.arcs.value_count() as u64;
        let group = Finder::new(&graph, partition, tick_limit, &cdcl.interrupt).find_group(&order, &ranks);

        // What fixes the base vertices before one also fixes all else that comes before it in the order.
        let mut comparisons: Vec<Comparison> = Vec::new();
        for orbit in &group.orbits {
            let images = orbit.images.iter().take(LONGEST_COMPARISON);
            comparisons.extend(images.map(|&image| vec![[Lit(orbit.base), Lit(image)]]));
        }
        comparisons.extend(group.generators.iter().map(|generator| comparison_for(generator, &ranks)));
        Self { comparisons, generator_count: group.generators.len() as u64 }
    }

    pub fn is_empty(&self) -> bool {
        self.comparisons.is_empty()
    }

    /// At level 0, adds the clauses, which hold if `guard` is true.
    pub fn add_to(&self, cdcl: &mut Cdcl, guard: Lit) {
        cdcl.counts.symmetries += self.generator_count;
        for comparison in &self.comparisons {
            let len =
                comparison.iter().take_while(|pair| !pair.iter().any(|&lit| cdcl.is_eliminated(lit))).count();
            let mut is_equal_so_far = guard;
            for (index, &[lit, image]) in comparison[..len].iter().enumerate() {
                cdcl.add_clause(&[!is_equal_so_far, lit, !image]);
                if index + 1 < len {
                    let is_still_equal = cdcl.new_lit(false);
                    cdcl.add_clause(&[!is_equal_so_far, lit, is_still_equal]);
                    cdcl.add_clause(&[!is_equal_so_far, !image, is_still_equal]);
                    is_equal_so_far = is_still_equal;
                }
            }
        }
    }
}

/// The guessed literals that a symmetry may move, cell by cell. Those in the most constraints come first, since
/// breaking a symmetry restricts its first literals most.
fn order_of_guesses(cdcl: &Cdcl, graph: &Graph, partition: &Partition<'_>) -> Vec<Vertex> {
    let is_candidate = |lit: &Lit| lit.index() < graph.lit_count && !partition.is_alone(lit.0);
    let mut guesses: Vec<Lit> = cdcl.guesses().filter(is_candidate).collect();
    guesses.dedup_by_key(|lit| lit.var());
    let degree = |lit: Lit| graph.arcs.get(lit.index()).len();
    guesses.sort_by_cached_key(|&lit| (Reverse(degree(lit) + degree(!lit)), partition.cell_of(lit.0)));
    guesses.into_iter().map(|lit| lit.0).collect()
}

fn comparison_for(generator: &Permutation, ranks: &[u32]) -> Comparison {
    let mut moved: Permutation =
        generator.iter().copied().filter(|&(vertex, _)| ranks[vertex as usize] != UNRANKED).collect();
    moved.sort_unstable_by_key(|&(vertex, _)| ranks[vertex as usize]);
    // Two literals that have been found equal need not be compared again.
    let mut compared = HashSet::new();
    moved.retain(|&(vertex, image)| compared.insert((vertex.min(image), vertex.max(image))));
    moved.into_iter().take(LONGEST_COMPARISON).map(|(vertex, image)| [Lit(vertex), Lit(image)]).collect()
}
