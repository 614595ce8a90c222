//! Finds an optimal model, one priority after the other.
//!
//! Branch-and-bound lowers the upper bound and cores raise the lower one. Both work in the same
//! engine, so either can use what the other learned, and by default they take turns.

use std::sync::Arc;

use wellset_program::Weight;

use super::Strategy;
use super::cores::Cores;
use super::objective::{Level, Objective};
use crate::cdcl::{Engine, Lit, Outcome};
use crate::statistics::Gauges;

/// The conflicts in the first turn of each method.
const FIRST_TURN: u64 = 1000;

/// Under `guard`, the level's cost is at most `limit`.
#[derive(Clone, Debug)]
struct Bound {
    guard: Lit,
    constraint: u32,
    limit: Weight,
}

#[derive(Clone, Debug)]
pub(super) struct Optimizer {
    strategy: Strategy,
    /// Assumed throughout; `guard` is among them unless it is `TRUE`.
    base: Vec<Lit>,
    guard: Lit,
    /// Whether the engine is still needed once the optimum is known.
    is_reused: bool,
    pub best: Option<Vec<Weight>>,
    level: usize,
    bound: Option<Bound>,
    cores: Option<Cores>,
    uses_cores: bool,
    turns: u64,
    turn_end: u64,
    /// Whether the last search under the soft assumptions found a model.
    must_tighten: bool,
    /// Another thread's model, to be tried next.
    pub lead: Option<Vec<Lit>>,
    /// Where every thread publishes its lower bound.
    gauges: Option<Arc<Gauges>>,
}

impl Optimizer {
    pub fn new(
        strategy: Strategy,
        base: Vec<Lit>,
        guard: Lit,
        is_reused: bool,
        gauges: Option<Arc<Gauges>>,
    ) -> Self {
        let (best, level, bound, cores, turns, turn_end, must_tighten) = Default::default();
        Self {
            strategy,
            base,
            guard,
            is_reused,
            best,
            level,
            bound,
            cores,
            uses_cores: false,
            lead: None,
            gauges,
            turns,
            turn_end,
            must_tighten,
        }
    }

    /// The copy for a member of a team, in which the two methods run side by side instead of in turns.
    pub fn for_member(&self, member: usize) -> Self {
        let strategy = match (self.strategy, member % 3) {
            (Strategy::Mixed, 0) => Strategy::BranchAndBound,
            (Strategy::Mixed, 1) => Strategy::Cores,
            (strategy, _) => strategy,
        };
        Self { strategy, turn_end: 0, ..self.clone() }
    }

    /// The optimal costs at the levels that are done.
    pub fn proven(&self) -> &[Weight] {
        self.best.as_ref().map_or(&[], |best| &best[..self.level])
    }

    /// Ends each level at which the best model has the cost that another thread has proven optimal.
    pub fn accept_proof(&mut self, engine: &mut Engine, objective: &Objective, proven: &[Weight]) {
        while let Some(&optimum) = proven
            .get(self.level)
            .filter(|&&optimum| self.best.as_ref().is_some_and(|best| best[self.level] == optimum))
        {
            self.finish_level(
                engine,
                &objective.levels[self.level],
                optimum,
                self.level + 1 == objective.levels.len(),
            );
        }
    }

    /// Searches for a better model. `Unsatisfiable` says that `best`, if there is one, is optimal;
    /// if the engine is reused, it then admits only optimal models.
    pub fn improve(&mut self, engine: &mut Engine, objective: &Objective, conflict_limit: u64) -> Outcome {
        loop {
            self.publish_lower_bound(objective);
            let lead = self.lead.take();
            let outcome =
                match (self.best.as_ref().filter(|_| lead.is_none()), objective.levels.get(self.level)) {
                    (_, None) => return Outcome::Unsatisfiable,
                    (None, _) => {
                        engine.assume(&self.base);
                        lead.into_iter().for_each(|model| engine.follow(model));
                        engine.search(conflict_limit)
                    }
                    (Some(best), Some(_)) => {
                        match self.take_turn(engine, objective, best[self.level], conflict_limit) {
                            Some(outcome) => outcome,
                            None => continue,
                        }
                    }
                };
            if outcome != Outcome::Model {
                return outcome;
            }
            let costs = objective.costs(&engine.trail.values);
            if self.best.as_ref().is_none_or(|best| costs < *best) {
                self.best = Some(costs);
                return Outcome::Model;
            }
        }
    }

    /// Publishes the optima that are proven, the bound from cores at the present level, and the least
    /// possible costs at the others. As in clasp, that waits until cores are used or a level is done.
    fn publish_lower_bound(&self, objective: &Objective) {
        let has_bound = match self.strategy {
            Strategy::Cores => true,
            Strategy::Mixed => self.level > 0 || self.cores.is_some(),
            Strategy::BranchAndBound => self.level > 0,
        };
        let Some(gauges) = self.gauges.as_ref().filter(|_| has_bound) else { return };
        let present = match (&self.cores, &self.best) {
            (Some(cores), Some(best)) => Some(cores.lower_bound.min(best[self.level])),
            _ => None,
        };
        let least = objective.levels.iter().map(|level| level.offset);
        let later = least.skip(self.level + usize::from(present.is_some()));
        gauges.raise_lower_bound(self.proven().iter().copied().chain(present).chain(later));
    }

    /// Returns `None` if there is nothing to report.
    fn take_turn(
        &mut self,
        engine: &mut Engine,
        objective: &Objective,
        upper: Weight,
        conflict_limit: u64,
    ) -> Option<Outcome> {
        let level = &objective.levels[self.level];
        let is_last = self.level + 1 == objective.levels.len();
        engine.reset();
        let cores = self.cores.get_or_insert_with(|| Cores::new(level, self.is_reused));
        if std::mem::take(&mut self.must_tighten) {
            cores.tighten(engine);
        }
        engine.settle();
        cores.relax_fixed(engine);
        cores.harden(engine, self.guard, upper);
        let lower = cores.lower_bound;
        self.publish_lower_bound(objective);
        if lower >= upper {
            return self.finish_level(engine, level, upper, is_last);
        }
        if engine.counts.conflicts >= self.turn_end {
            self.uses_cores =
                self.strategy == Strategy::Cores || self.strategy == Strategy::Mixed && !self.uses_cores;
            self.turns += 1;
            self.turn_end =
                engine.counts.conflicts + engine.tuning.scaled(FIRST_TURN) * self.turns.div_ceil(2);
        }
        let mut assumptions = self.base.clone();
        if self.uses_cores {
            self.cores.as_ref()?.assumptions(&mut assumptions);
        } else {
            let is_final = is_last
                && !self.is_reused
                && self.strategy == Strategy::BranchAndBound
                && engine.tuning.threads == 1;
            assumptions.push(self.require_below(engine, level, upper, is_final));
        }
        engine.assume(&assumptions);
        match engine.search(conflict_limit.min(self.turn_end)) {
            Outcome::Unsatisfiable if self.uses_cores => self.cores.as_mut()?.take_core(engine, &self.base),
            Outcome::Unsatisfiable => return self.finish_level(engine, level, upper, is_last),
            Outcome::Paused if !engine.is_at_limit(conflict_limit) && !engine.has_news() => {}
            outcome => {
                self.must_tighten = self.uses_cores && outcome == Outcome::Model;
                return Some(outcome);
            }
        }
        None
    }

    /// Returns the literal under which the level costs less than `upper`. The final bound needs
    /// none, since nothing follows its refutation.
    fn require_below(&mut self, engine: &mut Engine, level: &Level, upper: Weight, is_final: bool) -> Lit {
        let bound = self.bound.get_or_insert_with(|| {
            let guard = if is_final { Lit::TRUE } else { engine.new_guard() };
            let mut open: Vec<_> =
                level.savings().into_iter().filter(|&(lit, _)| engine.trail.is_open(lit)).collect();
            let paid = level
                .terms
                .iter()
                .filter(|&&(lit, _)| !engine.trail.is_false(lit))
                .map(|&(_, weight)| weight);
            let limit = level.offset + paid.sum::<Weight>();
            Bound { guard, constraint: engine.add_linear(guard, &mut open, 0), limit }
        });
        if upper <= bound.limit {
            engine.tighten(bound.constraint, bound.limit - upper + 1);
            bound.limit = upper - 1;
        }
        bound.guard
    }

    fn finish_level(
        &mut self,
        engine: &mut Engine,
        level: &Level,
        optimum: Weight,
        is_last: bool,
    ) -> Option<Outcome> {
        engine.reset();
        if !is_last || self.is_reused {
            self.bound.take().into_iter().for_each(|bound| engine.add_clause(&[!bound.guard]));
            level.require_at_most(engine, self.guard, optimum);
        }
        (self.level, self.cores, self.must_tighten) = (self.level + 1, None, false);
        None
    }
}
