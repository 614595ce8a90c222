//! Recovers at-most-one constraints from binary clauses (Ansótegui 2004; Biere et al. 2014).
//!
//! Two literals are *neighbours* if a binary clause says that not both are true. At most one literal of a
//! clique of neighbours is true. Maximal cliques are grown greedily until they cover all binary clauses.

use wellset_program::Lists;

use crate::assignment::Lit;
use crate::cdcl::Cdcl;

/// Growing cliques may read each binary clause this many times.
const READS_PER_CLAUSE: usize = 40;

/// The search for cliques among the open literals.
struct Cover {
    /// By literal, in ascending order.
    neighbors: Vec<Vec<Lit>>,
    /// By literal and position in `neighbors`, whether a clique has both.
    is_covered: Vec<Vec<bool>>,
    /// By literal. All are false between uses.
    marks: Vec<bool>,
    reads_left: usize,
}

/// Cliques that together imply every binary clause over open literals. Some may have only two literals.
pub(super) fn cover_binaries(cdcl: &Cdcl) -> Lists<Lit> {
    let trail = &cdcl.trail;
    let neighbors_of = |lit: Lit| {
        let implied = if trail.is_open(lit) { cdcl.implied_by(lit) } else { &[] };
        let mut neighbors: Vec<Lit> =
            implied.iter().filter(|&&other| trail.is_open(other)).map(|&other| !other).collect();
        neighbors.sort_unstable();
        neighbors.dedup();
        neighbors
    };
    cover_by_cliques((0..2 * trail.var_count() as u32).map(Lit).map(neighbors_of).collect())
}

/// The same for the neighbours of each literal, which must be ascending.
pub(crate) fn cover_by_cliques(neighbors: Vec<Vec<Lit>>) -> Lists<Lit> {
    let mut cover = Cover::new(neighbors);
    let mut cliques = Lists::default();
    let mut clique = Vec::new();
    for first in (0..cover.neighbors.len() as u32).map(Lit) {
        for position in 0..cover.neighbors[first.index()].len() {
            let second = cover.neighbors[first.index()][position];
            if second < first || cover.is_covered[first.index()][position] {
                continue;
            }
            clique.clear();
            clique.extend([first, second]);
            if cover.reads_left > 0 {
                cover.grow(&mut clique);
            }
            cliques.push(clique.iter().copied());
        }
    }
    cliques
}

impl Cover {
    fn new(neighbors: Vec<Vec<Lit>>) -> Self {
        Self {
            is_covered: neighbors.iter().map(|list| vec![false; list.len()]).collect(),
            marks: vec![false; neighbors.len()],
            reads_left: READS_PER_CLAUSE * (1000 + neighbors.iter().map(Vec::len).sum::<usize>()),
            neighbors,
        }
    }

    /// Extends a pair of neighbours to a maximal clique, and notes what that covers.
    fn grow(&mut self, clique: &mut Vec<Lit>) {
        clique.sort_by_key(|lit| self.neighbors[lit.index()].len());
        let mut candidates = self.neighbors[clique[0].index()].clone();
        self.keep_neighbors(&mut candidates, clique[1]);
        candidates.reverse();
        while let Some(next) = candidates.pop() {
            clique.push(next);
            self.keep_neighbors(&mut candidates, next);
        }
        if clique.len() > 2 {
            self.cover(clique);
        }
    }

    /// Keeps the candidates that are neighbours of `lit`.
    fn keep_neighbors(&mut self, candidates: &mut Vec<Lit>, lit: Lit) {
        let neighbors = &self.neighbors[lit.index()];
        self.reads_left = self.reads_left.saturating_sub(1 + candidates.len());
        if 8 * candidates.len() < neighbors.len() {
            candidates.retain(|candidate| neighbors.binary_search(candidate).is_ok());
            return;
        }
        for neighbor in neighbors {
            self.marks[neighbor.index()] = true;
        }
        candidates.retain(|candidate| self.marks[candidate.index()]);
        for neighbor in neighbors {
            self.marks[neighbor.index()] = false;
        }
    }

    fn cover(&mut self, clique: &mut [Lit]) {
        clique.sort_unstable();
        for (index, lit) in clique.iter().enumerate() {
            let neighbors = &self.neighbors[lit.index()];
            let mut position = 0;
            for later in &clique[index + 1..] {
                if neighbors[position] != *later {
                    position += neighbors[position..].partition_point(|neighbor| neighbor < later);
                }
                self.is_covered[lit.index()][position] = true;
                position += 1;
            }
        }
    }
}
