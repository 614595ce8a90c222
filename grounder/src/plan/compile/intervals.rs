//! Compiles an interval, with everything that can narrow it: the comparisons that follow it, the linear
//! constraints of the whole body, and the possible values of aggregates.

use wellset_program::aggregate::Sign;

use super::Compiler;
use crate::plan::instruction::Op;
use crate::plan::intervals::{CLEARLY_WIDE, Width};
use crate::plan::limits::Reach;
use crate::rule::{CollectionGoal, Goal, Guard, Occurrence, Reg};
use crate::source::Span;
use crate::term::Comparison;

impl Compiler<'_, '_> {
    /// Compiles the goal `value = low..high`, which has the index `goal`.
    pub(super) fn interval(&mut self, goal: usize, value: Reg, low: Reg, high: Reg, span: Span) {
        if self.planner.is_bound(value) {
            self.emit(Op::InInterval { value, low, high, span });
            return;
        }
        let width = self.lookahead.widths.get(&goal);
        let is_worth_narrowing = width.is_some();
        let is_wide =
            self.planner.width_by_ends(low, high) > CLEARLY_WIDE || width.is_some_and(Width::is_clearly_wide);
        let mut narrowing = None;
        if is_worth_narrowing {
            let implied = if is_wide { self.bound_waiting_aggregates() } else { Vec::new() };
            narrowing = self.planner.narrowing(self.request, goal, &implied).map(Box::new);
        }
        let reach = if is_wide || is_worth_narrowing { Reach::SumsAndProducts } else { Reach::Sums };
        let limits = self.planner.limits(value, self.following_tests(), reach);
        self.emit_generator(Op::Interval { value, low, high, span, limits, narrowing });
        self.bind_generated(value);
    }

    /// Emits an [`Op::Extent`] for each later aggregate that waits only for a guard, and returns the
    /// comparisons that follow for the guards. In `N = 1..1000000, #count { X : p(X) } >= N`, that limits `N`
    /// to the number of possible atoms `p(X)`.
    fn bound_waiting_aggregates(&mut self) -> Vec<Goal> {
        let mut implied = Vec::new();
        for turn in &self.turns[self.now..] {
            let Goal::Collection(goal) = &self.request.goals[turn.goal] else { continue };
            // `not 1 <= {..} <= N` is a disjunction, from which nothing follows for either guard.
            let is_negated = goal.sign == Sign::Not;
            if !self.waits_only_for_guard(goal) || is_negated && goal.guards.len() > 1 {
                continue;
            }
            let least = self.planner.registers.fresh();
            let greatest = self.planner.registers.fresh();
            self.emit(Op::Extent { goal: Box::new(goal.clone()), least, greatest });
            for reg in [least, greatest] {
                self.last_uses.insert(reg, self.now);
                self.bind(reg);
            }
            for &Guard { comparison, bound } in &goal.guards {
                let comparison = if is_negated { comparison.negated() } else { comparison };
                implied.extend(guard_bounds(least, greatest, comparison, bound));
            }
        }
        implied
    }

    /// Whether the aggregate's elements can be evaluated now, but one of its guards is not bound.
    fn waits_only_for_guard(&self, goal: &CollectionGoal) -> bool {
        self.planner.collections[goal.id.index()].occurrence == Occurrence::Complete
            && goal.globals.iter().all(|&reg| self.planner.is_bound(reg))
            && goal.guards.iter().any(|guard| !self.planner.is_bound(guard.bound))
    }
}

/// What follows for `guard` if `value comparison guard` holds for some value from `least` to `greatest`.
fn guard_bounds(least: Reg, greatest: Reg, comparison: Comparison, guard: Reg) -> Vec<Goal> {
    let compare = |left: Reg, comparison: Comparison| Goal::Compare { comparison, left, right: guard };
    match comparison {
        Comparison::Less | Comparison::LessEqual => vec![compare(least, comparison)],
        Comparison::Greater | Comparison::GreaterEqual => vec![compare(greatest, comparison)],
        Comparison::Equal => {
            vec![compare(least, Comparison::LessEqual), compare(greatest, Comparison::GreaterEqual)]
        }
        Comparison::NotEqual => Vec::new(),
    }
}
