//! Forbids cycles among the true `#edge` statements (Gebser, Janhunen and Rintanen 2014).
//!
//! When an edge becomes true, each open edge that would close a cycle through it becomes false.
//! Only the edges that have connected something new are *linked* into the graph that is searched. So that
//! graph stays sparse even if the true edges are dense.

use hashbrown::HashMap;

use super::interface::{Backtrack, Conflict, Context, Priority, Propagator, Retention};
use crate::assignment::{Lit, Trail};
use crate::pool::Pool;

/// An edge, which is present while `lit` is true.
#[derive(Clone, Copy, Debug)]
struct Edge {
    from: u32,
    to: u32,
    lit: Lit,
    /// An edge between the same vertices in the other direction.
    opposite: Option<u32>,
    /// Whether the propagator has made it false, so that a path leads from `to` to `from`.
    is_blocked: bool,
}

/// An edge as one of its ends sees it.
#[derive(Clone, Copy, Debug)]
struct Arc {
    neighbor: u32,
    lit: Lit,
    edge: u32,
}

/// The vertices that a breadth-first search has reached.
#[derive(Clone, Debug, Default)]
struct Reached {
    /// In the order of their distance.
    vertices: Vec<u32>,
    /// By vertex.
    is_reached: Vec<bool>,
    /// By vertex, the edge by which it was reached.
    by_edge: Vec<u32>,
}

impl Reached {
    fn contains(&self, vertex: u32) -> bool {
        self.is_reached[vertex as usize]
    }

    /// Searches from `start` along the usable arcs. It stops at `goal`, and returns whether it is reached.
    fn search(&mut self, arcs: &[Vec<Arc>], start: u32, goal: u32, is_usable: impl Fn(&Arc) -> bool) -> bool {
        for vertex in self.vertices.drain(..) {
            self.is_reached[vertex as usize] = false;
        }
        self.is_reached.resize(arcs.len(), false);
        self.by_edge.resize(arcs.len(), 0);
        self.is_reached[start as usize] = true;
        self.vertices.push(start);
        let mut next = 0;
        while !self.contains(goal) {
            let Some(&vertex) = self.vertices.get(next) else { return false };
            next += 1;
            for arc in &arcs[vertex as usize] {
                if !self.contains(arc.neighbor) && is_usable(arc) {
                    self.is_reached[arc.neighbor as usize] = true;
                    self.by_edge[arc.neighbor as usize] = arc.edge;
                    self.vertices.push(arc.neighbor);
                }
            }
        }
        true
    }

    /// Appends the negated literals of the path that a forward search has found to `vertex`.
    fn append_path(&self, edges: &[Edge], mut vertex: u32, out: &mut Vec<Lit>) {
        while vertex != self.vertices[0] {
            let edge = &edges[self.by_edge[vertex as usize] as usize];
            out.push(!edge.lit);
            vertex = edge.from;
        }
    }

    fn arc_count(&self, arcs: &[Vec<Arc>]) -> usize {
        self.vertices.iter().map(|&vertex| arcs[vertex as usize].len()).sum()
    }
}

/// Some of the edges, by vertex.
#[derive(Clone, Debug, Default)]
struct Graph {
    outgoing: Vec<Vec<Arc>>,
    incoming: Vec<Vec<Arc>>,
}

impl Graph {
    fn grow_to(&mut self, vertex_count: usize) {
        self.outgoing.resize(vertex_count, Vec::new());
        self.incoming.resize(vertex_count, Vec::new());
    }

    fn push(&mut self, index: u32, edge: Edge) {
        self.outgoing[edge.from as usize].push(Arc { neighbor: edge.to, lit: edge.lit, edge: index });
        self.incoming[edge.to as usize].push(Arc { neighbor: edge.from, lit: edge.lit, edge: index });
    }

    /// Removes the edge that was pushed last.
    fn pop(&mut self, edge: Edge) {
        self.outgoing[edge.from as usize].pop();
        self.incoming[edge.to as usize].pop();
    }
}

/// The graph of all `#edge` statements.
#[derive(Clone, Debug, Default)]
pub(crate) struct Acyclicity {
    /// The index of each vertex, by its number in the program.
    index_of: HashMap<u32, u32>,
    edges: Vec<Edge>,
    /// The edges from this one on are not watched yet.
    first_unwatched: usize,
    /// By literal.
    edges_of_lit: Pool<u32>,
    /// The edges from a vertex to itself that have yet to be made false.
    self_loops: Vec<u32>,
    all: Graph,
    linked: Graph,
    /// The linked and the blocked edges, in the order of the trail.
    linked_log: Vec<u32>,
    blocked_log: Vec<u32>,
    /// The edges of the trail's literals before this position have been read.
    checked: usize,
    /// For a new edge: what its origin reached without it, what its target adds to that, and what
    /// reaches its origin.
    old_descendants: Reached,
    descendants: Reached,
    ancestors: Reached,
}

impl Acyclicity {
    /// Adds an edge that is present while `lit` is true.
    pub fn add_edge(&mut self, from: u32, to: u32, lit: Lit) {
        let from = self.vertex(from);
        let to = self.vertex(to);
        self.edges.push(Edge { from, to, lit, opposite: None, is_blocked: false });
    }

    /// The index of a vertex, which is added if it is new.
    fn vertex(&mut self, number: u32) -> u32 {
        let next = self.index_of.len() as u32;
        *self.index_of.entry(number).or_insert(next)
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// Takes note of an edge that has become true.
    fn insert(&mut self, index: u32, context: &mut Context<'_>) -> Result<(), Conflict> {
        let edge = self.edges[index as usize];
        let Edge { from, to, .. } = edge;
        if from == to {
            return Err(context.conflict(&[!edge.lit], Retention::Discard));
        }
        let successors = &self.linked.outgoing;
        let is_known_path = edge.opposite.is_some_and(|opposite| self.edges[opposite as usize].is_blocked);
        if is_known_path || self.old_descendants.search(successors, from, to, |_| true) {
            return Ok(());
        }
        let is_new = |arc: &Arc| arc.neighbor == from || !self.old_descendants.contains(arc.neighbor);
        if self.descendants.search(successors, to, from, is_new) {
            let mut cycle = vec![!edge.lit];
            self.descendants.append_path(&self.edges, from, &mut cycle);
            return Err(context.conflict(&cycle, Retention::Discard));
        }
        self.ancestors.search(&self.linked.incoming, from, to, |_| true);
        self.linked.push(index, edge);
        self.linked_log.push(index);
        self.block_back_edges(context);
        Ok(())
    }

    /// Makes false the open edges from `descendants` to `ancestors`, reading the side that has fewer.
    fn block_back_edges(&mut self, context: &mut Context<'_>) {
        let leaving = self.descendants.arc_count(&self.all.outgoing);
        let entering = self.ancestors.arc_count(&self.all.incoming);
        let (side, arcs, other_side) = if leaving <= entering {
            (&self.descendants, &self.all.outgoing, &self.ancestors)
        } else {
            (&self.ancestors, &self.all.incoming, &self.descendants)
        };
        let searched = self.old_descendants.vertices.len() + side.vertices.len() + other_side.vertices.len();
        context.counts.ticks += (searched + leaving.min(entering) / 4) as u64;
        for arc in side.vertices.iter().flat_map(|&vertex| &arcs[vertex as usize]) {
            if other_side.contains(arc.neighbor) && context.trail().is_open(arc.lit) {
                context.imply(!arc.lit, arc.edge);
                self.edges[arc.edge as usize].is_blocked = true;
                self.blocked_log.push(arc.edge);
            }
        }
    }

    /// Forgets the edges whose literals were assigned from this position of the trail on.
    fn forget_from(&mut self, position: usize, trail: &Trail) {
        let is_undone = |edge: &Edge| trail.position_of(edge.lit) as usize >= position;
        while let Some(index) = self.linked_log.pop_if(|index| is_undone(&self.edges[*index as usize])) {
            self.linked.pop(self.edges[index as usize]);
        }
        while let Some(index) = self.blocked_log.pop_if(|index| is_undone(&self.edges[*index as usize])) {
            self.edges[index as usize].is_blocked = false;
        }
        self.checked = self.checked.min(position);
    }
}

impl Propagator for Acyclicity {
    fn priority(&self) -> Priority {
        Priority::GraphSearch
    }

    fn watch(&mut self, trail: &Trail) {
        if self.first_unwatched == self.edges.len() {
            return;
        }
        // A new edge may be true already, or lead back along a path that is.
        self.forget_from(0, trail);
        self.all.grow_to(self.index_of.len());
        self.linked.grow_to(self.index_of.len());
        self.edges_of_lit.grow_to(2 * trail.var_count());
        let mut between: HashMap<(u32, u32), u32> = HashMap::new();
        for index in self.first_unwatched as u32..self.edges.len() as u32 {
            let edge = self.edges[index as usize];
            self.all.push(index, edge);
            self.edges_of_lit.push(edge.lit.index(), index);
            if edge.from == edge.to {
                self.self_loops.push(index);
            } else if let Some(&opposite) = between.get(&(edge.to, edge.from)) {
                self.edges[index as usize].opposite = Some(opposite);
                self.edges[opposite as usize].opposite = Some(index);
            }
            between.insert((edge.from, edge.to), index);
        }
        self.first_unwatched = self.edges.len();
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let end = context.trail().lits.len();
        while let Some(index) = self.self_loops.pop() {
            let lit = self.edges[index as usize].lit;
            if context.trail().is_open(lit) {
                context.imply(!lit, index);
            }
        }
        while self.checked < end && context.trail().lits.len() == end {
            let list = context.trail().lits[self.checked].index();
            self.checked += 1;
            let Some(extent) = self.edges_of_lit.extents.get(list).copied() else { continue };
            for item in extent.start..extent.start + extent.len {
                self.insert(self.edges_of_lit.items[item as usize], context)?;
            }
        }
        Ok(())
    }

    fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        self.forget_from(backtrack.position, backtrack.trail);
    }

    fn explain(&mut self, lit: Lit, edge: u32, trail: &Trail, reason: &mut Vec<Lit>) {
        let Edge { from, to, .. } = self.edges[edge as usize];
        let is_earlier = |arc: &Arc| trail.position_of(arc.lit) < trail.position_of(lit);
        let has_path = self.descendants.search(&self.linked.outgoing, to, from, is_earlier);
        assert!(has_path, "a blocked edge leads back along a path");
        self.descendants.append_path(&self.edges, from, reason);
    }
}
