//! Directed graphs: strongly connected components (Tarjan 1972) and shortest paths, without recursion.

use std::collections::VecDeque;

use super::lists::Lists;

/// The successors of each node.
pub type Graph = Lists<u32>;

/// Marks an entry of a table over the nodes that has no value yet.
const UNSET: u32 = u32::MAX;

/// The strongly connected components of a graph, numbered so that no edge leads to a greater one.
#[derive(Clone, Debug, Default)]
pub struct Components {
    /// For each node, its component.
    pub of_node: Vec<u32>,
    /// For each component, whether it has a cycle. A single node has one if it is its own successor.
    pub is_cyclic: Vec<bool>,
}

impl Components {
    pub fn is_on_cycle(&self, node: usize) -> bool {
        self.is_cyclic[self.of_node[node] as usize]
    }

    /// Whether two nodes are in the same component.
    pub fn together(&self, one: usize, other: usize) -> bool {
        self.of_node[one] == self.of_node[other]
    }

    /// The nodes of each component.
    pub fn members(&self) -> Lists<u32> {
        Lists::build(self.is_cyclic.len(), |members| {
            for (node, &component) in self.of_node.iter().enumerate() {
                members.add(component as usize, node as u32);
            }
        })
    }
}

impl Graph {
    /// Finds the strongly connected components.
    pub fn components(&self) -> Components {
        let mut tarjan = Tarjan {
            graph: self,
            components: Components { of_node: vec![UNSET; self.keys()], is_cyclic: Vec::new() },
            lowlink: vec![UNSET; self.keys()],
            stack: Vec::new(),
            path: Vec::new(),
        };
        for root in 0..self.keys() {
            if tarjan.lowlink[root] == UNSET {
                tarjan.search_from(root);
            }
        }
        tarjan.components
    }

    /// A shortest path, with both its ends.
    pub fn path(&self, from: u32, to: u32) -> Option<Vec<u32>> {
        let mut parent = vec![UNSET; self.keys()];
        parent[from as usize] = from;
        let mut queue = VecDeque::from([from]);
        while let Some(mut node) = queue.pop_front() {
            if node == to {
                let mut path = vec![to];
                while node != from {
                    node = parent[node as usize];
                    path.push(node);
                }
                path.reverse();
                return Some(path);
            }
            for &next in self.get(node as usize) {
                if parent[next as usize] == UNSET {
                    parent[next as usize] = node;
                    queue.push_back(next);
                }
            }
        }
        None
    }
}

/// The state of Tarjan's algorithm. A node's position on `stack` serves as its visit number.
struct Tarjan<'a> {
    graph: &'a Graph,
    components: Components,
    /// For each visited node, the lowest position on `stack` that it is known to reach.
    lowlink: Vec<u32>,
    /// The visited nodes that have no component yet.
    stack: Vec<u32>,
    /// The path of the depth-first search, in place of recursive calls.
    path: Vec<Visit>,
}

/// A node on the path of the depth-first search.
struct Visit {
    node: u32,
    /// The position in the graph of the next edge to follow.
    next_edge: u32,
}

impl Tarjan<'_> {
    #[inline]
    fn search_from(&mut self, root: usize) {
        self.enter(root);
        while let Some(visit) = self.path.last_mut() {
            let node = visit.node as usize;
            if visit.next_edge == self.graph.positions(node).end {
                self.leave(node);
                continue;
            }
            let successor = self.graph.value_at(visit.next_edge) as usize;
            if self.lowlink[successor] == UNSET {
                // `next_edge` stays, so the edge is looked at again when the search has left the successor.
                self.enter(successor);
                continue;
            }
            visit.next_edge += 1;
            if self.components.of_node[successor] == UNSET {
                self.lowlink[node] = self.lowlink[node].min(self.lowlink[successor]);
            }
        }
    }

    #[inline]
    fn enter(&mut self, node: usize) {
        self.lowlink[node] = self.stack.len() as u32;
        self.stack.push(node as u32);
        self.path.push(Visit { node: node as u32, next_edge: self.graph.positions(node).start });
    }

    /// If the node reaches nothing below itself on the stack, it forms a component with those above it.
    #[inline]
    fn leave(&mut self, node: usize) {
        self.path.pop();
        let lowest = self.lowlink[node] as usize;
        if self.stack[lowest] as usize != node {
            return;
        }
        let members = &self.stack[lowest..];
        let component = self.components.is_cyclic.len() as u32;
        for &member in members {
            self.components.of_node[member as usize] = component;
        }
        let is_cyclic = members.len() > 1 || self.graph.get(node).contains(&(node as u32));
        self.components.is_cyclic.push(is_cyclic);
        self.stack.truncate(lowest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_in_dependency_order() {
        let graph = Graph::from_pairs(5, &[(0, 1), (1, 2), (2, 1), (2, 3), (4, 4), (4, 0)]);
        let components = graph.components();
        assert_eq!(components.of_node, [2, 1, 1, 0, 3]);
        assert_eq!(components.is_cyclic, [false, true, false, true]);
        assert_eq!(graph.path(4, 3), Some(vec![4, 0, 1, 2, 3]));
        assert_eq!(graph.path(3, 4), None);
    }

    #[test]
    fn a_long_cycle_needs_no_stack() {
        let edges: Vec<_> = (0..500_000).map(|node| (node, (node + 1) % 500_000)).collect();
        assert_eq!(Graph::from_pairs(500_000, &edges).components().is_cyclic, [true]);
    }
}
