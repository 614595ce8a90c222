//! Compiles an interval that generates values, with all that can narrow it.

use wellset_program::aggregate::Sign;

use super::Compiler;
use crate::plan::Op;
use crate::plan::widths::{CLEARLY_WIDE, Width};
use crate::rule::{Goal, Occurrence, Reg};
use crate::source::Span;
use crate::term::Comparison;

impl Compiler<'_, '_> {
    pub(super) fn range(&mut self, goal: usize, value: Reg, low: Reg, high: Reg, span: Span) {
        let width = self.lookahead.widths.get(&goal);
        let is_wide =
            self.planner.plain_width(low, high) > CLEARLY_WIDE || width.is_some_and(Width::is_clearly_wide);
        let mut narrowing = None;
        if width.is_some() {
            let implied = if is_wide { self.aggregate_extents() } else { Vec::new() };
            narrowing = self.planner.narrowing(self.request, goal, &implied).map(Box::new);
        }
        let limits = self.limits(value, is_wide || width.is_some());
        self.push_generator(Op::Range { value, low, high, span, limits, narrowing });
        self.bind_generated(value);
    }

    /// Evaluates the aggregates that wait only for a guard, and returns what their guards must then meet.
    fn aggregate_extents(&mut self) -> Vec<Goal> {
        let mut implied = Vec::new();
        for turn in &self.order[self.turn..] {
            let Goal::Collection(goal) = &self.request.goals[turn.goal] else { continue };
            let can_evaluate = self.planner.collections[goal.id.0 as usize].occurrence == Occurrence::Lower
                && goal.globals.iter().all(|&reg| self.planner.is_bound(reg));
            let waits = goal.guards.iter().any(|&(_, reg)| !self.planner.is_bound(reg));
            let is_negated = goal.sign == Sign::Not;
            if !can_evaluate || !waits || is_negated && goal.guards.len() > 1 {
                continue;
            }
            let least = self.planner.registers.fresh();
            let greatest = self.planner.registers.fresh();
            self.push(Op::Extent { goal: Box::new(goal.clone()), least, greatest });
            for reg in [least, greatest] {
                self.last_use.insert(reg, self.turn);
                self.bind(reg);
            }
            for &(comparison, right) in &goal.guards {
                let comparison = if is_negated { comparison.negated() } else { comparison };
                implied.extend(guard_bounds(least, greatest, comparison, right));
            }
        }
        implied
    }
}

/// What follows for a guard if some value from `least` to `greatest` is to pass its comparison.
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
