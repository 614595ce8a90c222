//! The lower bound of each view, with a log of how it has risen.

use std::ops::Range;

use crate::assignment::Lit;
use crate::integers::view::{Bound, Int, View};

/// A place in the log. The bounds *at* a time are those before the change at that place.
pub(super) type Time = u32;

/// Ends the chain of a view's changes.
const NEVER: Time = Time::MAX;

/// Why a bound has risen, or a constraint has failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    /// This true literal says so.
    Literal(Lit),
    /// The arc with this number.
    Arc(u32),
    /// The linear constraint with this number.
    Linear(u32),
    /// The list of premises with this number.
    Stored(u32),
}

/// Something true on which a conclusion rests.
#[derive(Clone, Copy, Debug)]
pub(super) enum Premise {
    Literal(Lit),
    Bound(Bound),
}

/// One rise of a lower bound.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    /// The bound before.
    pub old: Int,
    pub view: View,
    /// The view's change before this one.
    previous: Time,
    pub cause: Cause,
}

/// A change with the bound after it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rise {
    pub time: Time,
    pub value: Int,
}

/// The sizes to return to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Checkpoint {
    changes: usize,
    stored: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Bounds {
    /// By view.
    lower: Vec<Int>,
    /// By view, its last change.
    latest: Vec<Time>,
    /// What happened at level 0 is dropped from it, since nothing there needs a reason.
    pub log: Vec<Change>,
    /// The lists of [`Cause::Stored`].
    premises: Vec<Premise>,
    /// Where each list starts.
    starts: Vec<usize>,
}

impl Bounds {
    pub fn add_variable(&mut self, low: Int, high: Int) -> View {
        self.lower.extend([low, -high]);
        self.latest.extend([NEVER, NEVER]);
        View::of_variable(self.variable_count() - 1)
    }

    pub fn variable_count(&self) -> usize {
        self.lower.len() / 2
    }

    #[inline(always)]
    pub fn lower(&self, view: View) -> Int {
        self.lower[view.index()]
    }

    #[inline(always)]
    pub fn upper(&self, view: View) -> Int {
        -self.lower(-view)
    }

    #[inline(always)]
    pub fn is_fixed(&self, view: View) -> bool {
        self.lower(view) == self.upper(view)
    }

    /// The premise that a view is at least its present lower bound.
    pub fn premise(&self, view: View) -> Premise {
        Premise::Bound(Bound { view, value: self.lower(view) })
    }

    #[inline(always)]
    pub fn now(&self) -> Time {
        self.log.len() as Time
    }

    /// Raises a lower bound, but not past the upper one.
    #[inline(always)]
    pub fn raise(&mut self, Bound { view, value }: Bound, cause: Cause) {
        debug_assert!(self.lower(view) < value && value <= self.upper(view));
        let now = self.now();
        let old = std::mem::replace(&mut self.lower[view.index()], value);
        let previous = std::mem::replace(&mut self.latest[view.index()], now);
        self.log.push(Change { old, view, previous, cause });
    }

    /// The changes of a view, from the last to the first.
    pub fn history(&self, view: View) -> impl Iterator<Item = Time> {
        let known = |time: Time| (time != NEVER).then_some(time);
        std::iter::successors(known(self.latest[view.index()]), move |&time| {
            known(self.log[time as usize].previous)
        })
    }

    #[inline]
    pub fn lower_at(&self, view: View, time: Time) -> Int {
        let first_later = self.history(view).take_while(|&change| change >= time).last();
        first_later.map_or(self.lower(view), |change| self.log[change as usize].old)
    }

    /// The change that has made a true bound so. `None` if it holds at level 0.
    #[inline]
    pub fn rise_to(&self, bound: Bound) -> Option<Rise> {
        let mut value = self.lower(bound.view);
        debug_assert!(bound.value <= value, "{bound:?} does not hold");
        for time in self.history(bound.view) {
            let old = self.log[time as usize].old;
            if old < bound.value {
                return Some(Rise { time, value });
            }
            value = old;
        }
        None
    }

    /// Keeps a list of premises until the present level is undone.
    pub fn store(&mut self, premises: impl IntoIterator<Item = Premise>) -> Cause {
        self.starts.push(self.premises.len());
        self.premises.extend(premises);
        Cause::Stored(self.starts.len() as u32 - 1)
    }

    pub fn stored(&self, list: u32) -> &[Premise] {
        &self.premises[self.extent(list as usize)]
    }

    fn extent(&self, list: usize) -> Range<usize> {
        let start = |list: usize| self.starts.get(list).copied().unwrap_or(self.premises.len());
        start(list)..start(list + 1)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { changes: self.log.len(), stored: self.starts.len() }
    }

    pub fn restore(&mut self, checkpoint: Checkpoint) {
        for change in self.log.drain(checkpoint.changes..).rev() {
            self.lower[change.view.index()] = change.old;
            self.latest[change.view.index()] = change.previous;
        }
        self.premises.truncate(self.extent(checkpoint.stored).start);
        self.starts.truncate(checkpoint.stored);
    }

    /// At level 0, keeps the bounds and empties the log.
    pub fn forget_log(&mut self) {
        for change in self.log.drain(..) {
            self.latest[change.view.index()] = NEVER;
        }
        self.premises.clear();
        self.starts.clear();
    }
}
