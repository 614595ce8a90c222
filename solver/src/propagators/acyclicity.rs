//! Forbids cycles among the true `#edge` statements (Gebser, Janhunen and Rintanen 2014).
//!
//! Each edge that becomes true starts a search for a path from its target back to its origin.
//! The propagator only detects conflicts, and assigns nothing.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::interface::{Backtrack, Conflict, Context, Priority, Propagator, Retention};
use crate::assignment::{Lit, Trail};

/// An edge, which is present while `lit` is true.
#[derive(Clone, Copy, Debug)]
struct Edge {
    from: usize,
    to: usize,
    lit: Lit,
}

#[derive(Clone, Debug, Default)]
struct Vertex {
    outgoing: Vec<Edge>,
    incoming: Vec<Edge>,
}

/// How a path search last reached a vertex.
#[derive(Clone, Copy, Debug, Default)]
struct Visit {
    /// The number of that search.
    search: u64,
    /// `None` at the vertex where the search began.
    by_edge: Option<Edge>,
}

/// The graph of all `#edge` statements.
#[derive(Clone, Debug, Default)]
pub(crate) struct Acyclicity {
    /// The index of each vertex, by its number in the program.
    index_of: HashMap<u32, usize>,
    vertices: Vec<Vertex>,
    edges_of_lit: HashMap<Lit, Vec<Edge>>,
    /// By vertex.
    visits: Vec<Visit>,
    search_count: u64,
    /// The edges of the trail's literals before this position form no cycle.
    checked: usize,
}

impl Acyclicity {
    /// Adds an edge that is present while `lit` is true.
    pub fn add_edge(&mut self, from: u32, to: u32, lit: Lit) {
        let edge = Edge { from: self.vertex(from), to: self.vertex(to), lit };
        self.vertices[edge.from].outgoing.push(edge);
        self.vertices[edge.to].incoming.push(edge);
        self.edges_of_lit.entry(lit).or_default().push(edge);
        // The literal may be true already.
        self.checked = 0;
    }

    /// The index of a vertex, which is added if it is new.
    fn vertex(&mut self, number: u32) -> usize {
        *self.index_of.entry(number).or_insert_with(|| {
            self.vertices.push(Vertex::default());
            self.visits.push(Visit::default());
            self.vertices.len() - 1
        })
    }

    pub fn edge_count(&self) -> usize {
        self.vertices.iter().map(|vertex| vertex.outgoing.len()).sum()
    }

    /// Whether `new` closes a cycle with the edges checked so far. If so, `visits` holds the cycle.
    /// The search is breadth first, so that the cycle is short.
    fn closes_cycle(&mut self, new: Edge, trail: &Trail) -> bool {
        let checked = self.checked;
        let is_present =
            |edge: &Edge| trail.is_true(edge.lit) && trail.position_of(edge.lit) as usize <= checked;
        if !self.vertices[new.from].incoming.iter().any(is_present) {
            return false;
        }
        self.search_count += 1;
        let search = self.search_count;
        self.visits[new.to] = Visit { search, by_edge: None };
        let mut queue = VecDeque::from([new.to]);
        while let Some(vertex) = queue.pop_front() {
            if vertex == new.from {
                return true;
            }
            for edge in &self.vertices[vertex].outgoing {
                if is_present(edge) && self.visits[edge.to].search != search {
                    self.visits[edge.to] = Visit { search, by_edge: Some(*edge) };
                    queue.push_back(edge.to);
                }
            }
        }
        false
    }

    /// The clause that forbids the cycle that `new` has just closed.
    fn cycle_clause(&self, new: Edge) -> Vec<Lit> {
        let mut clause = Vec::new();
        let mut next = Some(new);
        while let Some(edge) = next {
            clause.push(!edge.lit);
            next = self.visits[edge.from].by_edge;
        }
        clause
    }
}

impl Propagator for Acyclicity {
    fn priority(&self) -> Priority {
        Priority::GraphSearch
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        while let Some(lit) = context.trail().lits.get(self.checked) {
            let new_edges = self.edges_of_lit.get(lit).cloned().unwrap_or_default();
            for edge in new_edges {
                if self.closes_cycle(edge, context.trail()) {
                    return Err(context.conflict(&self.cycle_clause(edge), Retention::Discard));
                }
            }
            self.checked += 1;
        }
        Ok(())
    }

    fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        self.checked = self.checked.min(backtrack.position);
    }
}
