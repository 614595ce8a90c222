//! A priority queue of the groups that wait to be closed.
//!
//! It is a binary heap. The standard one cannot serve, because comparing terms needs the symbol table.

use crate::eval::aggregate::{Extremum, GroupRef};
use crate::term::{Symbols, Value};

struct Item {
    priority: Value,
    group: GroupRef,
}

/// Groups by priority. A group may be in it several times.
pub(super) struct Agenda {
    /// Says which priority is the best.
    order: Extremum,
    /// The children of the item at `i` are at `2i + 1` and `2i + 2`, and neither is better than it.
    heap: Vec<Item>,
}

impl Agenda {
    pub fn new(order: Extremum) -> Self {
        Self { order, heap: Vec::new() }
    }

    pub fn best_priority(&self) -> Option<Value> {
        self.heap.first().map(|item| item.priority)
    }

    pub fn push(&mut self, priority: Value, group: GroupRef, symbols: &Symbols) {
        let mut place = self.heap.len();
        self.heap.push(Item { priority, group });
        while place > 0 {
            let parent = (place - 1) / 2;
            if !self.is_better(place, parent, symbols) {
                break;
            }
            self.heap.swap(place, parent);
            place = parent;
        }
    }

    /// Removes a group with the best priority. The agenda must not be empty.
    pub fn pop(&mut self, symbols: &Symbols) -> GroupRef {
        let best = self.heap.swap_remove(0);
        let mut place = 0;
        loop {
            let left = 2 * place + 1;
            let right = left + 1;
            let child = if self.is_better(right, left, symbols) { right } else { left };
            if !self.is_better(child, place, symbols) {
                return best.group;
            }
            self.heap.swap(place, child);
            place = child;
        }
    }

    /// Whether there is an item at `later`, and it is better than the one at `earlier`.
    fn is_better(&self, later: usize, earlier: usize, symbols: &Symbols) -> bool {
        later < self.heap.len()
            && self.order.is_better(self.heap[later].priority, self.heap[earlier].priority, symbols)
    }
}
