//! Keeps intervals apart by overload checking and edge finding (Vilím 2004).
//!
//! With lengths of 1, these are the rules for Hall intervals, which make distinct values bounds consistent.

use std::cmp::Reverse;

use super::bounds::Premise;
use super::domains::{Domains, Failure};
use super::theta_tree::ThetaTree;
use crate::assignment::Lit;
use crate::integers::view::{Bound, Int, View};
use crate::propagators::Context;

/// The most wakings that a redundant constraint sleeps through.
const LONGEST_REST: u32 = 1 << 10;

/// The interval of `length` integers from `view + offset` on. It counts only if `presence` is true.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Task {
    pub view: View,
    pub offset: Int,
    pub length: Int,
    pub presence: Lit,
}

impl Task {
    /// The same task with time running backwards.
    fn mirrored(self) -> Self {
        Self { view: -self.view, offset: -self.offset - self.length, ..self }
    }

    fn starts_from(self, time: Int) -> Bound {
        Bound { view: self.view, value: time - self.offset }
    }

    fn ends_by(self, time: Int) -> Bound {
        Bound::at_most(self.view, time - self.offset - self.length)
    }
}

/// If `guard` is true, no two tasks that are present overlap.
#[derive(Clone, Debug)]
pub(super) struct Disjoint {
    pub guard: Lit,
    pub tasks: Vec<Task>,
    /// `None` unless other constraints say the same, so that this one may skip a turn.
    pub rest: Option<Rest>,
}

/// How many wakings to sleep through. That doubles with each run that finds nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rest {
    length: u32,
    left: u32,
}

/// A task that is present, with its bounds when the pass began.
#[derive(Clone, Copy, Debug)]
struct Window {
    task: Task,
    earliest_start: Int,
    latest_end: Int,
    is_in_theta: bool,
}

/// The buffers of a pass.
#[derive(Clone, Debug, Default)]
pub(super) struct EdgeFinder {
    /// By earliest start.
    windows: Vec<Window>,
    /// Their indexes, the latest end first.
    by_end: Vec<usize>,
    tree: ThetaTree,
    premises: Vec<Premise>,
}

impl Disjoint {
    pub fn propagate(
        &mut self,
        finder: &mut EdgeFinder,
        domains: &mut Domains,
        context: &mut Context<'_>,
    ) -> Result<(), Failure> {
        if !context.trail().is_true(self.guard) {
            return Ok(());
        }
        if let Some(rest) = self.rest.as_mut().filter(|rest| rest.left > 0 && context.trail().level() > 0) {
            rest.left -= 1;
            return Ok(());
        }
        let before = domains.bounds.now();
        let outcome = self.find_edges(finder, domains, context);
        if let Some(rest) = &mut self.rest {
            let has_paid = outcome.is_err() || domains.bounds.now() > before;
            rest.length = if has_paid { rest.length / 4 } else { (2 * rest.length + 1).min(LONGEST_REST) };
            rest.left = rest.length;
        }
        outcome
    }

    fn find_edges(
        &self,
        finder: &mut EdgeFinder,
        domains: &mut Domains,
        context: &mut Context<'_>,
    ) -> Result<(), Failure> {
        context.counts.ticks += 16 * self.tasks.len() as u64;
        finder.load(self.tasks.iter().copied(), domains, context);
        finder.raise_starts(self.guard, domains, context)?;
        finder.load(self.tasks.iter().map(|task| task.mirrored()), domains, context);
        finder.raise_starts(self.guard, domains, context)
    }
}

impl EdgeFinder {
    fn load(&mut self, tasks: impl Iterator<Item = Task>, domains: &Domains, context: &Context<'_>) {
        self.windows.clear();
        for task in tasks.filter(|task| context.trail().is_true(task.presence)) {
            let earliest_start = domains.bounds.lower(task.view) + task.offset;
            let latest_end = domains.bounds.upper(task.view) + task.offset + task.length;
            self.windows.push(Window { task, earliest_start, latest_end, is_in_theta: true });
        }
        self.windows.sort_unstable_by_key(|window| window.earliest_start);
        self.by_end.clear();
        self.by_end.extend(0..self.windows.len());
        self.by_end.sort_unstable_by_key(|&index| Reverse(self.windows[index].latest_end));
        self.tree.fill(self.windows.iter().map(|window| (window.earliest_start, window.task.length)));
    }

    /// Θ is in turn the set of tasks that must end by each deadline. A task that does not fit in with them
    /// starts after them.
    fn raise_starts(
        &mut self,
        guard: Lit,
        domains: &mut Domains,
        context: &mut Context<'_>,
    ) -> Result<(), Failure> {
        for place in 0..self.by_end.len() {
            let last = self.by_end[place];
            let deadline = self.windows[last].latest_end;
            let end = self.tree.end();
            if end > deadline {
                self.add_premises(self.tree.critical(), end - 1);
                let cause = domains.bounds.store(self.premises.drain(..).chain([Premise::Literal(guard)]));
                return Err(domains.fail(cause, None));
            }
            while self.tree.gray_end() > deadline {
                let (first, gray) = self.tree.gray_critical();
                let task = self.windows[gray].task;
                let bound = task.starts_from(end);
                if bound.value > domains.bounds.lower(task.view) {
                    let relaxed_deadline = self.tree.gray_end() - 1;
                    self.add_premises(first, relaxed_deadline);
                    self.add_premises(self.tree.critical(), relaxed_deadline);
                    let starts_among = Premise::Bound(task.starts_from(self.windows[first].earliest_start));
                    let own = [starts_among, Premise::Literal(task.presence), Premise::Literal(guard)];
                    let cause = domains.bounds.store(self.premises.drain(..).chain(own));
                    domains.raise(bound, cause, context)?;
                }
                self.tree.remove(gray);
            }
            self.tree.make_gray(last);
            self.windows[last].is_in_theta = false;
        }
        Ok(())
    }

    /// Adds that the tasks of Θ from the `first` on lie between its earliest start and `deadline`.
    fn add_premises(&mut self, first: usize, deadline: Int) {
        let start = self.windows[first].earliest_start;
        for Window { task, .. } in self.windows[first..].iter().filter(|window| window.is_in_theta) {
            self.premises.extend([task.starts_from(start), task.ends_by(deadline)].map(Premise::Bound));
            if task.presence != Lit::TRUE {
                self.premises.push(Premise::Literal(task.presence));
            }
        }
    }
}
