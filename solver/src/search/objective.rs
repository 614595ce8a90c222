//! The costs of a model, priority by priority.

use wellset_program::Weight;

use crate::cdcl::{Engine, Lit};
use crate::translate::{reified_at_least, require_at_least};

#[derive(Clone, Debug, Default)]
pub(crate) struct Level {
    priority: i64,
    /// The cost when no term is true. With all terms, it still fits a [`Weight`].
    pub offset: Weight,
    /// One for each variable, with a positive weight.
    pub terms: Vec<(Lit, Weight)>,
}

impl Level {
    /// The terms that are true when their cost is avoided.
    pub fn savings(&self) -> Vec<(Lit, Weight)> {
        self.terms.iter().map(|&(lit, weight)| (!lit, weight)).collect()
    }

    /// How much must be saved for the cost to be at most `limit`.
    pub fn saving_for(&self, limit: i128) -> i128 {
        i128::from(self.offset) + self.terms.iter().map(|&(_, weight)| i128::from(weight)).sum::<i128>()
            - limit
    }

    pub fn require_at_most(&self, engine: &mut Engine, guard: Lit, limit: Weight) {
        require_at_least(engine, guard, self.savings(), self.saving_for(limit.into()));
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Objective {
    /// The highest priority first.
    pub levels: Vec<Level>,
}

impl Objective {
    /// Takes priorities, literals and weights. Fails with a priority whose costs do not fit.
    pub fn extend(&mut self, costs: &[(i64, Lit, Weight)]) -> Result<(), i64> {
        if costs.is_empty() {
            return Ok(());
        }
        let known = self.levels.drain(..).flat_map(|level| {
            level
                .terms
                .into_iter()
                .chain([(Lit::TRUE, level.offset)])
                .map(move |(lit, weight)| (level.priority, lit, weight))
        });
        let mut all: Vec<_> = known.chain(costs.iter().copied()).collect();
        all.sort_unstable_by_key(|&(priority, lit, _)| (std::cmp::Reverse(priority), lit));
        for same_priority in all.chunk_by(|one, other| one.0 == other.0) {
            let priority = same_priority[0].0;
            let (mut offset, mut total, mut terms) = (0, 0, Vec::new());
            for same_var in same_priority.chunk_by(|one, other| one.1.var() == other.1.var()) {
                let var = same_var[0].1.var();
                let cost_if = |value: bool| {
                    same_var
                        .iter()
                        .filter(|cost| cost.1 == var.lit(value))
                        .map(|cost| i128::from(cost.2))
                        .sum::<i128>()
                };
                let (if_true, if_false) =
                    (cost_if(true), if var == Lit::TRUE.var() { cost_if(true) } else { cost_if(false) });
                offset += if_true.min(if_false);
                total += (if_true - if_false).abs();
                terms.extend(
                    (if_true != if_false)
                        .then_some((var.lit(if_true > if_false), (if_true - if_false).abs() as Weight)),
                );
            }
            if [offset, total + 1, offset + total].into_iter().any(|sum| Weight::try_from(sum).is_err()) {
                return Err(priority);
            }
            self.levels.push(Level { priority, offset: offset as Weight, terms });
        }
        Ok(())
    }

    /// `values` are by literal.
    pub fn costs(&self, values: &[i8]) -> Vec<Weight> {
        let cost = |level: &Level| {
            level.offset
                + level
                    .terms
                    .iter()
                    .filter(|term| values[term.0.index()] > 0)
                    .map(|term| term.1)
                    .sum::<Weight>()
        };
        self.levels.iter().map(cost).collect()
    }

    /// Requires costs that are lexicographically at most `bound`; missing levels are free.
    pub fn require_at_most(&self, engine: &mut Engine, mut guard: Lit, bound: &[Weight]) {
        let bounded = self.levels.len().min(bound.len());
        for (place, (level, &limit)) in self.levels.iter().zip(bound).enumerate() {
            level.require_at_most(engine, guard, limit);
            if place + 1 < bounded {
                let is_below =
                    reified_at_least(engine, level.savings(), level.saving_for(i128::from(limit) - 1));
                guard = reified_at_least(engine, vec![(guard, 1), (!is_below, 1)], 2);
            }
        }
    }
}
