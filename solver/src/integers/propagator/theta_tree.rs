//! The Θ-Λ-tree (Vilím 2004): the earliest end of a set of tasks, also with one further task added.
//!
//! The leaves are the tasks in the order of their earliest starts. A task is in the set Θ, or is *gray* and so
//! a candidate for the further task, or is absent.

use crate::integers::view::{GREATEST_SUM, Int};

/// The end of no tasks.
const NO_END: Int = -2 * GREATEST_SUM;

#[derive(Clone, Copy, Debug)]
struct Node {
    /// The total length of the tasks below it that are in Θ, and their earliest end.
    length: Int,
    end: Int,
    /// The greatest values that those can have with one gray task.
    gray_length: Int,
    gray_end: Int,
}

const EMPTY: Node = Node { length: 0, end: NO_END, gray_length: 0, gray_end: NO_END };

#[derive(Clone, Debug, Default)]
pub(super) struct ThetaTree {
    /// The root is at 1, and the children of node `n` at `2n` and `2n + 1`.
    nodes: Vec<Node>,
    first_leaf: usize,
}

impl ThetaTree {
    /// Puts tasks into Θ, each given by its earliest start and its length.
    pub fn fill(&mut self, tasks: impl ExactSizeIterator<Item = (Int, Int)>) {
        self.first_leaf = tasks.len().next_power_of_two();
        self.nodes.clear();
        self.nodes.resize(2 * self.first_leaf, EMPTY);
        for (leaf, (start, length)) in self.nodes[self.first_leaf..].iter_mut().zip(tasks) {
            *leaf = Node { length, end: start + length, gray_length: length, gray_end: start + length };
        }
        for node in (1..self.first_leaf).rev() {
            self.update(node);
        }
    }

    #[inline]
    fn update(&mut self, node: usize) {
        let [left, right] = [self.nodes[2 * node], self.nodes[2 * node + 1]];
        self.nodes[node] = Node {
            length: left.length + right.length,
            end: right.end.max(left.end + right.length),
            gray_length: (left.gray_length + right.length).max(left.length + right.gray_length),
            gray_end: right.gray_end.max(left.end + right.gray_length).max(left.gray_end + right.length),
        };
    }

    fn set(&mut self, task: usize, leaf: Node) {
        let mut node = self.first_leaf + task;
        self.nodes[node] = leaf;
        while node > 1 {
            node /= 2;
            self.update(node);
        }
    }

    pub fn make_gray(&mut self, task: usize) {
        self.set(task, Node { length: 0, end: NO_END, ..self.nodes[self.first_leaf + task] });
    }

    pub fn remove(&mut self, task: usize) {
        self.set(task, EMPTY);
    }

    /// The earliest end of Θ.
    pub fn end(&self) -> Int {
        self.nodes[1].end
    }

    /// The latest that one gray task can make that.
    pub fn gray_end(&self) -> Int {
        self.nodes[1].gray_end
    }

    /// The last task from whose start on the tasks of Θ reach [`Self::end`].
    pub fn critical(&self) -> usize {
        self.critical_below(1)
    }

    fn critical_below(&self, mut node: usize) -> usize {
        while node < self.first_leaf {
            node = 2 * node + usize::from(self.nodes[2 * node + 1].end == self.nodes[node].end);
        }
        node - self.first_leaf
    }

    /// The task from whose start on [`Self::gray_end`] is reached, and the gray task that it takes.
    /// That end must be later than [`Self::end`].
    pub fn gray_critical(&self) -> (usize, usize) {
        let mut node = 1;
        while node < self.first_leaf {
            let [left, right] = [self.nodes[2 * node], self.nodes[2 * node + 1]];
            let gray_end = self.nodes[node].gray_end;
            if gray_end == right.gray_end {
                node = 2 * node + 1;
            } else if gray_end == left.end + right.gray_length {
                return (self.critical_below(2 * node), self.longest_gray_below(2 * node + 1));
            } else {
                node *= 2;
            }
        }
        (node - self.first_leaf, node - self.first_leaf)
    }

    fn longest_gray_below(&self, mut node: usize) -> usize {
        while node < self.first_leaf {
            let [left, right] = [self.nodes[2 * node], self.nodes[2 * node + 1]];
            node = 2 * node + usize::from(self.nodes[node].gray_length != left.gray_length + right.length);
        }
        node - self.first_leaf
    }
}
