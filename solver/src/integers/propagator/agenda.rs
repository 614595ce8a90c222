//! A queue of numbers in which each stands once at most.

use std::collections::VecDeque;

#[derive(Clone, Debug, Default)]
pub(super) struct Agenda {
    queue: VecDeque<u32>,
    /// By number.
    is_queued: Vec<bool>,
}

impl Agenda {
    /// Makes room for the numbers below `bound`.
    pub fn grow_to(&mut self, bound: usize) {
        self.is_queued.resize(bound.max(self.is_queued.len()), false);
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    #[inline(always)]
    pub fn push(&mut self, number: u32) {
        if !std::mem::replace(&mut self.is_queued[number as usize], true) {
            self.queue.push_back(number);
        }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<u32> {
        let number = self.queue.pop_front()?;
        self.is_queued[number as usize] = false;
        Some(number)
    }

    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }
}
