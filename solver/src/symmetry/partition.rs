//! An ordered partition of a graph's vertices into *cells*, with equitable refinement (McKay 1981).
//!
//! A cell is known by the position of its first vertex. Refinement never looks at the numbers of the vertices.
//! So if an automorphism maps one partition to another, it also maps their refinements, cell by cell.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use foldhash::quality::FixedState;

use super::graph::{Graph, Vertex};

pub(super) type Cell = u32;

/// Records that `child` has been cut off the end of `parent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Split {
    pub parent: Cell,
    pub child: Cell,
}

#[derive(Clone)]
pub(super) struct Partition<'a> {
    graph: &'a Graph,
    /// Cell by cell.
    vertices: Vec<Vertex>,
    /// By vertex.
    positions: Vec<u32>,
    cells: Vec<Cell>,
    /// By cell.
    lens: Vec<u32>,
    /// Oldest first.
    pub splits: Vec<Split>,
    /// The cells whose neighbours have yet to be told apart.
    queue: VecDeque<Cell>,
    is_queued: Vec<bool>,
    /// By vertex, a hash of the labels of its edges to one cell. All are 0 between uses.
    signatures: Vec<u64>,
    /// By cell, how many of its vertices have such an edge. They stand at its end. All are 0 between uses.
    touched_counts: Vec<u32>,
    pub ticks: u64,
}

impl<'a> Partition<'a> {
    /// The partition by colours, which has yet to be refined.
    pub fn new(graph: &'a Graph) -> Self {
        let count = graph.colors.len();
        let mut vertices: Vec<Vertex> = (0..count as Vertex).collect();
        vertices.sort_by_key(|&vertex| graph.colors[vertex as usize]);
        let mut partition = Self {
            graph,
            vertices: Vec::with_capacity(count),
            positions: vec![0; count],
            cells: vec![0; count],
            lens: vec![0; count],
            splits: Vec::new(),
            queue: VecDeque::new(),
            is_queued: vec![false; count],
            signatures: vec![0; count],
            touched_counts: vec![0; count],
            ticks: 0,
        };
        for same_color in
            vertices.chunk_by(|&one, &next| graph.colors[one as usize] == graph.colors[next as usize])
        {
            let cell = partition.vertices.len() as Cell;
            for &vertex in same_color {
                partition.positions[vertex as usize] = partition.vertices.len() as u32;
                partition.cells[vertex as usize] = cell;
                partition.vertices.push(vertex);
            }
            partition.lens[cell as usize] = same_color.len() as u32;
            partition.enqueue(cell);
        }
        partition
    }

    pub fn cell_of(&self, vertex: Vertex) -> Cell {
        self.cells[vertex as usize]
    }

    pub fn members(&self, cell: Cell) -> &[Vertex] {
        &self.vertices[cell as usize..][..self.lens[cell as usize] as usize]
    }

    pub fn is_alone(&self, vertex: Vertex) -> bool {
        self.lens[self.cell_of(vertex) as usize] == 1
    }

    fn enqueue(&mut self, cell: Cell) {
        if !std::mem::replace(&mut self.is_queued[cell as usize], true) {
            self.queue.push_back(cell);
        }
    }

    fn move_to(&mut self, vertex: Vertex, position: u32) {
        let old = std::mem::replace(&mut self.positions[vertex as usize], position);
        let other = std::mem::replace(&mut self.vertices[position as usize], vertex);
        if other != vertex {
            self.vertices[old as usize] = other;
            self.positions[other as usize] = old;
        }
    }

    /// Makes the vertices of a cell from `child` on a cell of their own.
    fn cut(&mut self, parent: Cell, child: Cell) {
        let end = parent + self.lens[parent as usize];
        self.lens[parent as usize] = child - parent;
        self.lens[child as usize] = end - child;
        for &vertex in &self.vertices[child as usize..end as usize] {
            self.cells[vertex as usize] = child;
        }
        self.splits.push(Split { parent, child });
    }

    /// Gives a vertex that is not alone a cell of its own, and refines.
    pub fn individualize(&mut self, vertex: Vertex) {
        let cell = self.cell_of(vertex);
        let last = cell + self.lens[cell as usize] - 1;
        self.move_to(vertex, last);
        self.cut(cell, last);
        self.enqueue(last);
        self.refine();
    }

    /// Takes back all splits but the first `count`.
    pub fn undo_to(&mut self, count: usize) {
        for Split { parent, child } in self.splits.drain(count..).rev() {
            let len = self.lens[child as usize];
            self.lens[parent as usize] += len;
            for &vertex in &self.vertices[child as usize..][..len as usize] {
                self.cells[vertex as usize] = parent;
            }
            self.ticks += u64::from(len);
        }
    }

    /// Splits cells until the vertices of each have the same edges to each cell.
    pub fn refine(&mut self) {
        let mut splitter = Vec::new();
        let mut touched_cells = Vec::new();
        while let Some(cell) = self.queue.pop_front() {
            self.is_queued[cell as usize] = false;
            splitter.clear();
            splitter.extend_from_slice(self.members(cell));
            for &vertex in &splitter {
                self.touch_neighbors(vertex, &mut touched_cells);
            }
            touched_cells.sort_unstable();
            for touched in touched_cells.drain(..) {
                self.split(touched);
            }
        }
    }

    fn touch_neighbors(&mut self, vertex: Vertex, touched_cells: &mut Vec<Cell>) {
        let arcs = self.graph.arcs.get(vertex as usize);
        self.ticks += 1 + arcs.len() as u64;
        for arc in arcs {
            let cell = self.cell_of(arc.to);
            let len = self.lens[cell as usize];
            if len == 1 {
                continue;
            }
            let signature = &mut self.signatures[arc.to as usize];
            *signature = signature.wrapping_add(FixedState::default().hash_one(arc.label));
            let count = self.touched_counts[cell as usize];
            let first_touched = cell + len - count;
            if self.positions[arc.to as usize] < first_touched {
                self.move_to(arc.to, first_touched - 1);
                self.touched_counts[cell as usize] += 1;
                if count == 0 {
                    touched_cells.push(cell);
                }
            }
        }
    }

    /// Splits a cell by the signatures of its vertices.
    fn split(&mut self, cell: Cell) {
        let end = cell + self.lens[cell as usize];
        let first_touched = end - std::mem::take(&mut self.touched_counts[cell as usize]);
        let touched = &mut self.vertices[first_touched as usize..end as usize];
        touched.sort_unstable_by_key(|&vertex| self.signatures[vertex as usize]);
        self.ticks += 2 * touched.len() as u64;

        let known = self.splits.len();
        for position in (first_touched..end).rev() {
            let vertex = self.vertices[position as usize];
            self.positions[vertex as usize] = position;
            let signature = std::mem::take(&mut self.signatures[vertex as usize]);
            let previous = || self.signatures[self.vertices[position as usize - 1] as usize];
            if position > cell && (position == first_touched || previous() != signature) {
                self.cut(cell, position);
            }
        }

        // The edges to one part follow from those to the whole and to the other parts (Hopcroft 1971).
        let mut left_out = cell;
        let was_queued = self.is_queued[cell as usize];
        for index in known..self.splits.len() {
            let mut part = self.splits[index].child;
            if !was_queued && self.lens[part as usize] > self.lens[left_out as usize] {
                std::mem::swap(&mut part, &mut left_out);
            }
            self.enqueue(part);
        }
    }
}
