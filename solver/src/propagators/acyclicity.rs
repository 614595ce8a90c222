//! Forbids cycles among the true `#edge` statements.

use hashbrown::HashMap;

use crate::cdcl::{Lit, Trail};

#[derive(Clone, Copy, Debug)]
struct Edge {
    from: usize,
    to: usize,
    lit: Lit,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Acyclicity {
    nodes: HashMap<u32, usize>,
    leaving: Vec<Vec<Edge>>,
    entering: Vec<Vec<Edge>>,
    by_lit: HashMap<Lit, Vec<Edge>>,
    /// For each node, the search that last reached it, and by which edge.
    reached: Vec<(u64, Option<Edge>)>,
    searches: u64,
    /// The trail up to here has been checked.
    checked: usize,
}

impl Acyclicity {
    pub fn add_edge(&mut self, from: u32, to: u32, lit: Lit) {
        let [from, to] = [from, to].map(|name| {
            let next = self.nodes.len();
            *self.nodes.entry(name).or_insert(next)
        });
        self.leaving.resize(self.nodes.len(), Vec::new());
        self.entering.resize(self.nodes.len(), Vec::new());
        self.reached.resize(self.nodes.len(), (0, None));
        let edge = Edge { from, to, lit };
        self.leaving[from].push(edge);
        self.entering[to].push(edge);
        self.by_lit.entry(lit).or_default().push(edge);
        self.checked = 0;
    }

    pub fn edges(&self) -> usize {
        self.leaving.iter().map(Vec::len).sum()
    }

    /// Returns false, with the negated edges of a cycle, if the new true edges close one.
    #[inline]
    pub fn check(&mut self, trail: &Trail, conflict: &mut Vec<Lit>) -> bool {
        while !self.by_lit.is_empty() && self.checked < trail.lits.len() {
            let edges = self.by_lit.get(&trail.lits[self.checked]).cloned().unwrap_or_default();
            if edges.into_iter().any(|edge| self.closes_cycle(edge, trail, conflict)) {
                return false;
            }
            self.checked += 1;
        }
        true
    }

    /// Breadth first over the edges checked so far, for a short cycle.
    fn closes_cycle(&mut self, new: Edge, trail: &Trail, conflict: &mut Vec<Lit>) -> bool {
        let is_present =
            |edge: &Edge| trail.is_true(edge.lit) && trail.of(edge.lit).position as usize <= self.checked;
        if !self.entering[new.from].iter().any(is_present) {
            return false;
        }
        self.searches += 1;
        self.reached[new.to] = (self.searches, None);
        let mut queue = std::collections::VecDeque::from([new.to]);
        while let Some(node) = queue.pop_front() {
            if node == new.from {
                conflict.clear();
                conflict.extend(
                    std::iter::successors(Some(new), |edge| self.reached[edge.from].1).map(|edge| !edge.lit),
                );
                return true;
            }
            for &edge in self.leaving[node].iter().filter(|edge| is_present(edge)) {
                if self.reached[edge.to].0 != self.searches {
                    self.reached[edge.to] = (self.searches, Some(edge));
                    queue.push_back(edge.to);
                }
            }
        }
        false
    }

    #[inline]
    pub fn undo(&mut self, start: usize) {
        self.checked = self.checked.min(start);
    }
}
