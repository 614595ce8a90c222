//! Adjacency lists in one allocation, and strongly connected components without recursion.

use std::collections::VecDeque;

/// A list of values for each key below a bound.
#[derive(Clone, Debug, Default)]
pub struct Lists<T> {
    /// The list of key `k` is `values[starts[k]..starts[k + 1]]`.
    starts: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// `visit` is called twice, to count and to fill, and must give the same pairs both times.
    pub fn build(keys: usize, mut visit: impl FnMut(&mut Filler<T>)) -> Self {
        let mut filler =
            Filler { counting: true, lists: Self { starts: vec![0; keys + 2], values: Vec::new() } };
        visit(&mut filler);
        let starts = &mut filler.lists.starts;
        for key in 2..keys + 2 {
            starts[key] += starts[key - 1];
        }
        filler.lists.values = vec![T::default(); starts[keys + 1] as usize];
        filler.counting = false;
        visit(&mut filler);
        filler.lists.starts.pop();
        filler.lists
    }

    pub fn from_pairs(keys: usize, pairs: &[(u32, T)]) -> Self {
        Self::build(keys, |lists| pairs.iter().for_each(|&(key, value)| lists.add(key as usize, value)))
    }

    /// Adds a list under the next key.
    pub fn push(&mut self, values: impl IntoIterator<Item = T>) -> usize {
        if self.starts.is_empty() {
            self.starts.push(0);
        }
        self.values.extend(values);
        self.starts.push(self.values.len() as u32);
        self.starts.len() - 2
    }

    pub fn keys(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    #[inline]
    pub fn get(&self, key: usize) -> &[T] {
        &self.values[self.starts[key] as usize..self.starts[key + 1] as usize]
    }

    /// As [`Self::get`], with an empty list for a key past the bound.
    #[inline]
    pub fn get_or_empty(&self, key: usize) -> &[T] {
        if key + 1 < self.starts.len() { self.get(key) } else { &[] }
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.keys()).map(|key| self.get(key))
    }

    pub fn clear(&mut self) {
        self.starts.clear();
        self.values.clear();
    }
}

pub struct Filler<T> {
    counting: bool,
    lists: Lists<T>,
}

impl<T> Filler<T> {
    #[inline]
    pub fn add(&mut self, key: usize, value: T) {
        if self.counting {
            self.lists.starts[key + 2] += 1;
        } else {
            let next = &mut self.lists.starts[key + 1];
            self.lists.values[*next as usize] = value;
            *next += 1;
        }
    }
}

/// The successors of each node.
pub type Graph = Lists<u32>;

/// Numbered so that no edge leads to a greater component.
#[derive(Clone, Debug, Default)]
pub struct Components {
    pub of_node: Vec<u32>,
    /// For each component, whether it holds a cycle.
    pub is_cyclic: Vec<bool>,
}

impl Components {
    pub fn is_on_cycle(&self, node: usize) -> bool {
        self.is_cyclic[self.of_node[node] as usize]
    }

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

const UNSEEN: u32 = u32::MAX;

impl Graph {
    /// Tarjan's algorithm. A node's place on the stack of open nodes serves as its visit number.
    pub fn components(&self) -> Components {
        let mut result = Components { of_node: vec![UNSEEN; self.keys()], is_cyclic: Vec::new() };
        let mut lowest = vec![UNSEEN; self.keys()];
        let mut open: Vec<u32> = Vec::new();
        let mut path: Vec<(u32, u32)> = Vec::new();
        for root in 0..self.keys() as u32 {
            if lowest[root as usize] != UNSEEN {
                continue;
            }
            lowest[root as usize] = 0;
            open.push(root);
            path.push((root, self.starts[root as usize]));
            while let Some((node, edge)) = path.last_mut() {
                let node = *node as usize;
                if *edge < self.starts[node + 1] {
                    let next = self.values[*edge as usize] as usize;
                    if lowest[next] == UNSEEN {
                        lowest[next] = open.len() as u32;
                        open.push(next as u32);
                        path.push((next as u32, self.starts[next]));
                        continue;
                    }
                    *edge += 1;
                    if result.of_node[next] == UNSEEN {
                        lowest[node] = lowest[node].min(lowest[next]);
                    }
                    continue;
                }
                path.pop();
                let first = lowest[node] as usize;
                if open[first] as usize == node {
                    let component = result.is_cyclic.len() as u32;
                    result.is_cyclic.push(open.len() - first > 1 || self.get(node).contains(&(node as u32)));
                    open.drain(first..).for_each(|member| result.of_node[member as usize] = component);
                }
            }
        }
        result
    }

    /// A shortest path, with both ends.
    pub fn path(&self, from: u32, to: u32) -> Option<Vec<u32>> {
        let mut parent = vec![UNSEEN; self.keys()];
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
                if parent[next as usize] == UNSEEN {
                    parent[next as usize] = node;
                    queue.push_back(next);
                }
            }
        }
        None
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
