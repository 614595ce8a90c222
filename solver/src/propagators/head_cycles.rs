//! The components with head cycles, and which of them a total assignment must still be checked on.
//!
//! A component that has passed needs no new check until a literal that it reads is unassigned.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use wellset_program::Interrupt;

use super::Minimality;
use crate::cdcl::{Lit, Outcome, Trail};

#[derive(Clone, Debug, Default)]
pub(crate) struct HeadCycles {
    components: Vec<Minimality>,
    /// The components to check, the first one first.
    unchecked: BinaryHeap<Reverse<usize>>,
    /// Each other component, after the deepest level that it reads.
    passed: BinaryHeap<(u32, usize)>,
}

impl HeadCycles {
    pub fn is_empty(&self) -> bool {
        self.components.is_empty()
    }

    pub fn add(&mut self, component: Minimality) {
        self.unchecked.push(Reverse(self.components.len()));
        self.components.push(component);
    }

    pub fn set_interrupt(&mut self, interrupt: &Interrupt) {
        for component in &mut self.components {
            component.tester.interrupt = interrupt.clone();
        }
    }

    /// As [`Minimality::check`], on all components.
    pub fn check(&mut self, trail: &Trail, nogood: &mut Vec<Lit>, searches: &mut u64) -> Outcome {
        while let Some(&Reverse(index)) = self.unchecked.peek() {
            let component = &mut self.components[index];
            let outcome = component.check(trail, nogood, searches);
            if outcome != Outcome::Model {
                return outcome;
            }
            self.unchecked.pop();
            self.passed.push((component.level(trail), index));
        }
        Outcome::Model
    }

    /// The levels above `level` are being undone.
    #[inline]
    pub fn undo(&mut self, level: u32) {
        while let Some(&(deepest, index)) = self.passed.peek()
            && deepest > level
        {
            self.passed.pop();
            self.unchecked.push(Reverse(index));
        }
    }
}
