//! The minimality check for disjunctive programs (Koch, Leone and Pfeifer 2003; Gebser, Kaufmann and
//! Schaub 2013).
//!
//! A *head cycle* is a positive cycle through two atoms of one disjunctive head. On a component with one,
//! source pointers can miss unfounded sets, and finding one is NP-complete. So each such component has a
//! second CDCL search, its *tester*, which looks for an unfounded set in a total assignment.
//!
//! A component that has passed needs no new check until a literal that it reads is unassigned.

mod component;
mod encoding;

pub(crate) use component::Component;
pub(crate) use encoding::ComponentRule;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::propagators::{Backtrack, Context, Priority, Propagator, Verdict};

/// A component that has passed its check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Passed {
    /// The highest level of the literals that it reads.
    level: u32,
    component: usize,
}

/// The propagator for all components with head cycles.
#[derive(Clone, Debug, Default)]
pub(crate) struct HeadCycles {
    components: Vec<Component>,
    /// The indexes of the components that need a check, lowest first.
    unchecked: BinaryHeap<Reverse<usize>>,
    /// The other components, highest level first.
    passed: BinaryHeap<Passed>,
}

impl HeadCycles {
    pub fn add(&mut self, component: Component) {
        self.unchecked.push(Reverse(self.components.len()));
        self.components.push(component);
    }
}

impl Propagator for HeadCycles {
    fn priority(&self) -> Priority {
        Priority::Search
    }

    fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        while let Some(&passed) = self.passed.peek()
            && passed.level > backtrack.level
        {
            self.passed.pop();
            self.unchecked.push(Reverse(passed.component));
        }
    }

    fn check(&mut self, context: &mut Context<'_>) -> Verdict {
        while let Some(&Reverse(index)) = self.unchecked.peek() {
            let component = &mut self.components[index];
            let verdict = component.check(context);
            if !matches!(verdict, Verdict::Accepted) {
                return verdict;
            }
            self.unchecked.pop();
            self.passed.push(Passed { level: component.highest_level(context.trail()), component: index });
        }
        Verdict::Accepted
    }
}
