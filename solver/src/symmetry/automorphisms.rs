//! Finds automorphisms by individualisation and refinement (McKay 1981; Darga, Sakallah and Markov 2008).
//!
//! The *base* is a sequence of vertices, which are fixed one after the other. From the last to the first, the
//! search looks for automorphisms that move one of them and fix those before it. It moves as little as it can,
//! and never backtracks. So it may miss some, but each that it reports has been checked.

use std::collections::BTreeSet;

use wellset_program::Interrupt;

use super::graph::{Arc, Graph, Vertex};
use super::partition::{Cell, Partition};

/// After so many images in a row that do not work, a base vertex is given up.
const MOST_FAILURES: usize = 8;

/// The vertices that an automorphism moves, each with its image.
pub(super) type Permutation = Vec<(Vertex, Vertex)>;

/// A base vertex, with the others that it can be mapped to while the earlier ones are fixed.
pub(super) struct Orbit {
    pub base: Vertex,
    pub images: Vec<Vertex>,
}

#[derive(Default)]
pub(super) struct Group {
    /// In the order of the base.
    pub orbits: Vec<Orbit>,
    pub generators: Vec<Permutation>,
}

pub(super) struct Finder<'a> {
    graph: &'a Graph,
    /// An automorphism maps each cell of the one to the same cell of the other.
    left: Partition<'a>,
    right: Partition<'a>,
    /// By vertex, its image. It is the identity between uses.
    images: Vec<Vertex>,
    /// A union-find forest of the orbits so far.
    parents: Vec<Vertex>,
    ticks: u64,
    tick_limit: u64,
    interrupt: &'a Interrupt,
}

impl<'a> Finder<'a> {
    /// `partition` is refined.
    pub fn new(
        graph: &'a Graph,
        partition: Partition<'a>,
        tick_limit: u64,
        interrupt: &'a Interrupt,
    ) -> Self {
        let identity: Vec<Vertex> = (0..graph.colors.len() as Vertex).collect();
        let (left, right) = (partition.clone(), partition);
        Self {
            graph,
            left,
            right,
            images: identity.clone(),
            parents: identity,
            ticks: 0,
            tick_limit,
            interrupt,
        }
    }

    fn is_out_of_time(&self) -> bool {
        self.ticks + self.left.ticks + self.right.ticks > self.tick_limit || self.interrupt.is_raised()
    }

    /// Takes the base from `order`, in which nearer images are tried first. `ranks` has each vertex's place in it.
    pub fn find_group(&mut self, order: &[Vertex], ranks: &[u32]) -> Group {
        let mut base = Vec::new();
        for &vertex in order {
            if !self.left.is_alone(vertex) {
                base.push((vertex, self.left.splits.len()));
                self.left.individualize(vertex);
                self.right.individualize(vertex);
            }
        }
        let mut group = Group::default();
        for (vertex, splits) in base.into_iter().rev() {
            self.undo_to(splits);
            let mut candidates = self.left.members(self.left.cell_of(vertex)).to_vec();
            candidates.sort_unstable_by_key(|&candidate| ranks[candidate as usize]);
            self.ticks += candidates.len() as u64;
            self.explore_orbit(vertex, &candidates, &mut group.generators);
            let root = self.root(vertex);
            candidates.retain(|&candidate| candidate != vertex && self.root(candidate) == root);
            group.orbits.push(Orbit { base: vertex, images: candidates });
            if self.is_out_of_time() {
                break;
            }
        }
        group.orbits.reverse();
        group
    }

    fn undo_to(&mut self, splits: usize) {
        self.left.undo_to(splits);
        self.right.undo_to(splits);
    }

    fn root(&mut self, mut vertex: Vertex) -> Vertex {
        while self.parents[vertex as usize] != vertex {
            let grandparent = self.parents[self.parents[vertex as usize] as usize];
            self.parents[vertex as usize] = grandparent;
            vertex = grandparent;
        }
        vertex
    }

    /// Looks for an automorphism to each candidate that is not in the vertex's orbit yet.
    fn explore_orbit(&mut self, vertex: Vertex, candidates: &[Vertex], generators: &mut Vec<Permutation>) {
        let splits = self.left.splits.len();
        let mut failures = 0;
        for &candidate in candidates {
            if failures == MOST_FAILURES || self.is_out_of_time() {
                return;
            }
            if self.root(candidate) == self.root(vertex) {
                continue;
            }
            let found = self.complete(vertex, candidate).filter(|moved| self.is_automorphism(moved));
            self.undo_to(splits);
            let Some(permutation) = found else {
                failures += 1;
                continue;
            };
            failures = 0;
            for &(moved, image) in &permutation {
                let root = self.root(moved);
                self.parents[root as usize] = self.root(image);
            }
            generators.push(permutation);
        }
    }

    /// Maps one vertex to another, and then further ones, until each cell of several has the same on both sides.
    fn complete(&mut self, vertex: Vertex, image: Vertex) -> Option<Permutation> {
        // Each vertex that has different cells on the two sides is listed, and is in `unmapped` until it is alone.
        let mut unmapped = vec![image];
        let mut is_listed = BTreeSet::from([vertex, image]);
        let mut pair = Some((vertex, image));
        while let Some((vertex, image)) = pair {
            let known = self.left.splits.len();
            self.left.individualize(vertex);
            self.right.individualize(image);
            if self.left.splits[known..] != self.right.splits[known..] || self.is_out_of_time() {
                return None;
            }
            for split in &self.left.splits[known..] {
                for &member in [&self.left, &self.right].iter().flat_map(|side| side.members(split.child)) {
                    if self.left.cell_of(member) != self.right.cell_of(member) && is_listed.insert(member) {
                        unmapped.push(member);
                    }
                }
            }
            while unmapped.pop_if(|&mut next| self.left.is_alone(next)).is_some() {}
            pair = unmapped.last().map(|&next| (next, self.image_for(next)));
        }
        self.ticks += 4 * is_listed.len() as u64;
        let image_of = |vertex: Vertex| self.right.members(self.left.cell_of(vertex))[0];
        Some(is_listed.into_iter().map(|vertex| (vertex, image_of(vertex))).collect())
    }

    /// An image for a vertex whose cells differ. The best closes a cycle of those that are mapped already.
    fn image_for(&mut self, vertex: Vertex) -> Vertex {
        let cell: Cell = self.left.cell_of(vertex);
        let mut source = vertex;
        while self.right.is_alone(source) {
            source = self.left.members(self.right.cell_of(source))[0];
        }
        if self.right.cell_of(source) == cell {
            return source;
        }
        let members = self.right.members(cell);
        let position = members.iter().position(|&member| self.left.cell_of(member) != cell).unwrap_or(0);
        self.ticks += position as u64;
        members[position]
    }

    fn is_automorphism(&mut self, permutation: &Permutation) -> bool {
        let mut images: Vec<Vertex> = permutation.iter().map(|&(_, image)| image).collect();
        images.sort_unstable();
        if !images.into_iter().eq(permutation.iter().map(|&(vertex, _)| vertex)) {
            return false;
        }
        for &(vertex, image) in permutation {
            self.images[vertex as usize] = image;
        }
        let (mut mapped, mut expected) = (Vec::new(), Vec::new());
        let keeps_edges = permutation.iter().all(|&(vertex, image)| {
            let map = |arc: &Arc| Arc { to: self.images[arc.to as usize], label: arc.label };
            mapped.clear();
            mapped.extend(self.graph.arcs.get(vertex as usize).iter().map(map));
            mapped.sort_unstable();
            expected.clear();
            expected.extend_from_slice(self.graph.arcs.get(image as usize));
            expected.sort_unstable();
            self.ticks += 2 * mapped.len() as u64;
            mapped == expected && self.graph.colors[vertex as usize] == self.graph.colors[image as usize]
        });
        for &(vertex, _) in permutation {
            self.images[vertex as usize] = vertex;
        }
        keeps_edges
    }
}
