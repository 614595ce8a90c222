//! Keeps terms distinct without a literal for each value: no bound may rest on a value that a fixed term has taken.

use hashbrown::HashMap;

use super::bounds::Premise;
use super::disjoint::Task;
use super::domains::{Domains, Failure};
use crate::assignment::Lit;
use crate::integers::view::{Bound, Int};
use crate::propagators::Context;

/// If `guard` is true, no two tasks that are present start at the same value. All have length 1.
#[derive(Clone, Debug)]
pub(super) struct Distinct {
    pub guard: Lit,
    pub tasks: Vec<Task>,
}

/// The buffers of a pass.
#[derive(Clone, Debug, Default)]
pub(super) struct Takers {
    /// By value, the index of the task that is fixed at it.
    by_value: HashMap<Int, usize>,
    premises: Vec<Premise>,
}

impl Distinct {
    pub fn propagate(
        &self,
        takers: &mut Takers,
        domains: &mut Domains,
        context: &mut Context<'_>,
    ) -> Result<(), Failure> {
        if !context.trail().is_true(self.guard) {
            return Ok(());
        }
        context.counts.ticks += self.tasks.len() as u64;
        takers.by_value.clear();
        for (index, task) in self.tasks.iter().enumerate() {
            if context.trail().is_true(task.presence) && domains.bounds.is_fixed(task.view) {
                takers.by_value.entry(domains.bounds.lower(task.view) + task.offset).or_insert(index);
            }
        }
        if takers.by_value.is_empty() {
            return Ok(());
        }
        for (index, task) in self.tasks.iter().enumerate() {
            if context.trail().is_true(task.presence) {
                self.skip_taken_values(index, 1, takers, domains, context)?;
                self.skip_taken_values(index, -1, takers, domains, context)?;
            }
        }
        Ok(())
    }

    /// Moves a task's lower bound up (`step` 1), or its upper bound down (`step` -1), to a value that is free.
    fn skip_taken_values(
        &self,
        index: usize,
        step: Int,
        takers: &mut Takers,
        domains: &mut Domains,
        context: &mut Context<'_>,
    ) -> Result<(), Failure> {
        let task = self.tasks[index];
        let view = if step > 0 { task.view } else { -task.view };
        let first = domains.bounds.lower(view);
        let mut free = first;
        while free <= domains.bounds.upper(view) {
            let value = step * free + task.offset;
            let Some(&taker) = takers.by_value.get(&value).filter(|&&taker| taker != index) else { break };
            let Task { view, offset, presence, .. } = self.tasks[taker];
            let is_there = [Bound { view, value: value - offset }, Bound::at_most(view, value - offset)];
            takers.premises.extend(is_there.map(Premise::Bound));
            if presence != Lit::TRUE {
                takers.premises.push(Premise::Literal(presence));
            }
            free += 1;
        }
        if free == first {
            return Ok(());
        }
        let lits = [task.presence, self.guard].into_iter().filter(|&lit| lit != Lit::TRUE);
        let own = lits.map(Premise::Literal).chain([Premise::Bound(Bound { view, value: first })]);
        let cause = domains.bounds.store(takers.premises.drain(..).chain(own));
        domains.raise(Bound { view, value: free }, cause, context)
    }
}
