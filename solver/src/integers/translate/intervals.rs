//! Translates `&disjoint` and `&distinct`.
//!
//! Edge finding reasons about all intervals at once, and is enough by itself. But the search learns better
//! with literals: one for each value of a small domain, or else one for the order of each pair.

use wellset_program::integers::Interval;

use super::{Overflow, Translator};
use crate::assignment::{Lit, WeightedLit};
use crate::integers::propagator::Task;
use crate::integers::view::{Int, Sum};
use crate::pseudo_boolean::require_at_least;

/// Distinct terms get a literal for each value if that takes at most this many, and this many for each term.
const MOST_VALUE_LITERALS: u64 = 1 << 18;
const MOST_VALUES_OF_TERM: Int = 1 << 10;
/// The most intervals, and the most distinct terms, whose pairs get literals.
const MOST_ORDERED_INTERVALS: u64 = 400;
const MOST_ORDERED_POINTS: u64 = 32;

impl Translator<'_> {
    pub(super) fn keep_apart(&mut self, guard: Lit, intervals: &[Interval]) -> Result<(), Overflow> {
        let mut tasks = Vec::new();
        for interval in intervals {
            let start = self.sum_of(&interval.start)?;
            let (view, offset) = self.as_shifted_view(&start)?;
            tasks.push(Task {
                view,
                offset,
                length: interval.length.into(),
                presence: self.lit(interval.condition),
            });
        }
        tasks.retain(|task| !self.cdcl.trail.is_false(task.presence));
        if tasks.len() < 2 || self.cdcl.trail.is_false(guard) {
            return Ok(());
        }
        // The new variables for sums have wide bounds until they are propagated.
        if intervals
            .iter()
            .any(|interval| interval.start.iter().filter(|next| !next.factors.is_empty()).count() > 1)
        {
            self.cdcl.propagate_at_root();
        }
        let mut is_redundant = self.add_literals(guard, &tasks)?;
        if !is_redundant {
            self.forbid_certain_overlaps(guard, &mut tasks);
            if tasks.iter().all(|task| task.length == 1) {
                let (plugin, trail) = self.plugin_mut();
                plugin.add_distinct(guard, tasks.clone(), trail);
                is_redundant = true;
            }
        }
        if !is_redundant || tasks.len() > 2 {
            let (plugin, trail) = self.plugin_mut();
            plugin.add_disjoint(guard, tasks, is_redundant, trail);
        }
        Ok(())
    }

    /// Says the constraint with literals, unless that takes too many. Returns whether it has.
    fn add_literals(&mut self, guard: Lit, tasks: &[Task]) -> Result<bool, Overflow> {
        let tuning = &self.cdcl.tuning;
        let are_points = tasks.iter().all(|task| task.length == 1);
        let widths = tasks.iter().map(|task| self.width(task.view));
        let has_few_values = widths.clone().all(|width| width <= MOST_VALUES_OF_TERM)
            && widths.sum::<Int>() <= tuning.interval(MOST_VALUE_LITERALS).into();
        let most_ordered =
            tuning.interval(if are_points { MOST_ORDERED_POINTS } else { MOST_ORDERED_INTERVALS });
        if are_points && has_few_values {
            self.take_each_value_once(guard, tasks);
        } else if tasks.len() as u64 <= most_ordered {
            self.order_pairs(guard, tasks)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn take_each_value_once(&mut self, guard: Lit, tasks: &[Task]) {
        let mut takers: Vec<(Int, Lit)> = Vec::new();
        for task in tasks {
            for value in self.plugin().lower(task.view)..=self.plugin().upper(task.view) {
                let equals = self.equals(task.view, value);
                takers.push((value + task.offset, self.both(equals, task.presence)));
            }
        }
        takers.sort_unstable();
        let by_value = takers.chunk_by(|one, next| one.0 == next.0);
        let are_all_present = tasks.iter().all(|task| self.cdcl.trail.is_true(task.presence));
        let is_permutation = are_all_present && by_value.clone().count() == tasks.len();
        for takers in by_value {
            let lits = takers.iter().map(|&(_, lit)| lit);
            let abstainers = lits.clone().map(|lit| WeightedLit { lit: !lit, weight: 1 }).collect();
            require_at_least(self.cdcl, guard, abstainers, takers.len() as Int - 1);
            if is_permutation {
                self.cdcl.add_clause(&Vec::from_iter(lits.chain([!guard])));
            }
        }
    }

    fn order_pairs(&mut self, guard: Lit, tasks: &[Task]) -> Result<(), Overflow> {
        // The overlap of the first task's end with the second's start.
        let overlap = |first: &Task, second: &Task| {
            let mut sum =
                Sum::of(first.view).minus(second.view).plus(first.offset + first.length - second.offset);
            sum.collect_like_terms();
            sum
        };
        for (index, task) in tasks.iter().enumerate() {
            let is_active = self.both(guard, task.presence);
            for earlier in &tasks[..index] {
                let orders = [overlap(earlier, task), overlap(task, earlier)];
                let is_certain =
                    |sum: &Sum| self.plugin().range_of(sum).is_some_and(|(_, greatest)| greatest <= 0);
                if !orders.iter().any(is_certain) {
                    let are_active = self.both(is_active, earlier.presence);
                    let [one, other] = orders;
                    self.require_either(are_active, one, other)?;
                }
            }
        }
        Ok(())
    }

    /// Two tasks over one variable may overlap whatever its value is. Edge finding would try each value.
    fn forbid_certain_overlaps(&mut self, guard: Lit, tasks: &mut [Task]) {
        tasks.sort_by_key(|task| (task.view, task.offset));
        for (index, task) in tasks.iter().enumerate() {
            let overlaps =
                |later: &&Task| later.view == task.view && later.offset < task.offset + task.length;
            for later in tasks[index + 1..].iter().take_while(overlaps) {
                self.cdcl.add_clause(&[!guard, !task.presence, !later.presence]);
            }
        }
    }
}
