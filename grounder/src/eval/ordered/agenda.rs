//! A binary heap of groups. The standard one cannot serve, as the order of terms needs their table.

use crate::eval::guards::Extremum;
use crate::term::{Symbols, Value};

/// An aggregate's number, and its group's row.
type Item = (u32, u32);

pub(super) struct Agenda {
    order: Extremum,
    entries: Vec<(Value, Item)>,
}

impl Agenda {
    pub fn new(order: Extremum) -> Self {
        Self { order, entries: Vec::new() }
    }

    /// The best priority.
    pub fn first(&self) -> Option<Value> {
        self.entries.first().map(|&(priority, _)| priority)
    }

    fn precedes(&self, symbols: &Symbols, one: usize, other: usize) -> bool {
        one < self.entries.len()
            && self.order.compare(symbols, self.entries[one].0, self.entries[other].0).is_lt()
    }

    pub fn push(&mut self, symbols: &Symbols, priority: Value, item: Item) {
        let mut place = self.entries.len();
        self.entries.push((priority, item));
        while place > 0 && self.precedes(symbols, place, (place - 1) / 2) {
            self.entries.swap(place, (place - 1) / 2);
            place = (place - 1) / 2;
        }
    }

    /// The agenda must not be empty.
    pub fn pop(&mut self, symbols: &Symbols) -> Item {
        let ((_, item), mut place) = (self.entries.swap_remove(0), 0);
        loop {
            let child = 2 * place + 1 + usize::from(self.precedes(symbols, 2 * place + 2, 2 * place + 1));
            if !self.precedes(symbols, child, place) {
                return item;
            }
            self.entries.swap(place, child);
            place = child;
        }
    }
}
