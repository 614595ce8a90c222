//! One pigeonhole problem, with a matching that augmenting paths repair (Berge 1957).

use wellset_program::Lists;

use crate::assignment::{Lit, Trail};
use crate::statistics::SearchCounts;

/// Stands for no pigeon.
const NONE: u32 = u32::MAX;

/// A problem may take the work of so many ordinary conflicts for each failure that it finds.
const WORTH_OF_FAILURE: u64 = 2;
/// What it may take besides.
const FREE_CONFLICTS: u64 = 100;
const FREE_TICKS_PER_EDGE: u64 = 20;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Edge {
    pub lit: Lit,
    pub hole: u32,
}

/// The edge by which a search has reached a hole.
#[derive(Clone, Copy, Debug, Default)]
struct Visit {
    /// The number of that search.
    search: u64,
    pigeon: u32,
    lit: Lit,
}

#[derive(Clone, Debug)]
pub(super) struct Problem {
    /// By pigeon.
    pub edges: Lists<Edge>,
    /// By pigeon, its edge in the matching.
    matched: Vec<Option<Edge>>,
    /// By hole, its pigeon in the matching.
    occupants: Vec<u32>,
    /// By hole.
    visits: Vec<Visit>,
    searches: u64,
    /// The pigeons that the last search has reached.
    reached: Vec<u32>,
    /// The ticks of all searches, and how many of them have failed.
    pub work: u64,
    failures: u64,
}

impl Problem {
    pub fn new(edges: Lists<Edge>, hole_count: usize) -> Self {
        Self {
            matched: vec![None; edges.keys()],
            edges,
            occupants: vec![NONE; hole_count],
            visits: vec![Visit::default(); hole_count],
            searches: 0,
            reached: Vec::new(),
            work: 0,
            failures: 0,
        }
    }

    pub fn lits(&self) -> impl Iterator<Item = Lit> {
        self.edges.iter().flatten().map(|edge| edge.lit)
    }

    /// Whether its searches find conflicts about as cheaply as the rest of the search does. The constraints
    /// behind a problem hold anyway, so a pigeon may be left unmatched.
    pub fn is_worth_its_work(&self, counts: &SearchCounts) -> bool {
        let usual_price = counts.ticks / (counts.conflicts + 1);
        let earned = (FREE_CONFLICTS + WORTH_OF_FAILURE * self.failures) * usual_price;
        self.work <= earned + FREE_TICKS_PER_EDGE * self.edges.value_count() as u64
    }

    /// Takes a literal out of the matching. Returns whether it was the pigeon's edge there.
    pub fn unmatch(&mut self, pigeon: u32, lit: Lit) -> bool {
        let Some(edge) = self.matched[pigeon as usize].take_if(|edge| edge.lit == lit) else {
            return false;
        };
        self.occupants[edge.hole as usize] = NONE;
        true
    }

    /// Matches a pigeon, moving others to make room. Returns false if no matching has them all.
    pub fn augment(&mut self, start: u32, trail: &Trail) -> bool {
        self.searches += 1;
        self.reached.clear();
        self.reached.push(start);
        let mut next = 0;
        while let Some(&pigeon) = self.reached.get(next) {
            next += 1;
            let edges = self.edges.get(pigeon as usize);
            self.work += 1 + edges.len() as u64 / 8;
            for &Edge { lit, hole } in edges {
                let visit = &mut self.visits[hole as usize];
                if trail.is_false(lit) || visit.search == self.searches {
                    continue;
                }
                *visit = Visit { search: self.searches, pigeon, lit };
                match self.occupants[hole as usize] {
                    NONE => {
                        self.shift_into(hole);
                        return true;
                    }
                    occupant => self.reached.push(occupant),
                }
            }
        }
        self.failures += 1;
        false
    }

    /// Moves each pigeon on the path to a free hole one step on.
    fn shift_into(&mut self, mut hole: u32) {
        loop {
            let Visit { pigeon, lit, .. } = self.visits[hole as usize];
            self.occupants[hole as usize] = pigeon;
            match self.matched[pigeon as usize].replace(Edge { lit, hole }) {
                Some(left) => hole = left.hole,
                None => return,
            }
        }
    }

    /// After a failure, the reached pigeons outnumber the reached holes. So one of their edges to the other
    /// holes must be true, though all are false.
    pub fn explain_failure(&self, clause: &mut Vec<Lit>) {
        let edges = self.reached.iter().flat_map(|&pigeon| self.edges.get(pigeon as usize));
        let leaving = edges.filter(|edge| self.visits[edge.hole as usize].search != self.searches);
        clause.clear();
        clause.extend(leaving.map(|edge| edge.lit));
    }
}
