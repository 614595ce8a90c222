//! Finds an optimal model, one priority after the other (Gebser et al. 2011).
//!
//! Branch-and-bound and large-neighbourhood search lower the upper bound, and unsatisfiable cores raise the
//! lower bound. All run in the same CDCL search, so each can use what the others have learned. By default they
//! take turns. At a priority with integer costs, targets from above and from below take their places
//! (`bisection.rs`).

use wellset_program::Weight;

use super::bisection::{Bisection, Side, SideTurns};
use super::cores::CoreGuided;
use super::lower_bound::LowerBound;
use super::neighborhoods::Neighborhoods;
use super::request::Strategy;
use super::shared_model::SharedModel;
use super::turns::{Limit, Method, Turns};
use super::upper_bound::UpperBound;
use crate::assignment::Lit;
use crate::cdcl::{Cdcl, Outcome};
use crate::integers::Int;
use crate::objective::{CostLevel, Objective, Total};

/// The conflicts that a search gets whose target is further below the best costs than it must be.
const LEAP_CONFLICTS: u64 = 100;

/// The literals under which an optimisation works.
#[derive(Clone, Debug)]
pub(super) struct Premises {
    /// The search's assumptions and its activation literal.
    pub assumptions: Vec<Lit>,
    pub activation: Lit,
    /// If this is true, symmetries are broken. That helps proofs, and would hinder moves.
    pub symmetry_guard: Option<Lit>,
}

impl Premises {
    /// What a search for a proof assumes.
    fn of_proofs(&self) -> Vec<Lit> {
        self.assumptions.iter().copied().chain(self.symmetry_guard).collect()
    }

    /// What a search for a given model, or for one near it, assumes.
    fn of_models(&self) -> Vec<Lit> {
        self.assumptions.iter().copied().chain(self.symmetry_guard.map(|guard| !guard)).collect()
    }
}

/// The state of an optimisation.
#[derive(Clone, Debug)]
pub(super) struct Optimizer {
    strategy: Strategy,
    /// The methods that take turns.
    methods: &'static [Method],
    premises: Premises,
    /// Whether the solver is used again once the optimum is known.
    is_reused: bool,
    /// Where every thread publishes its lower bound.
    pub lower_bound: LowerBound,

    /// The costs of the best model so far.
    pub best: Option<Vec<Weight>>,
    /// Another thread's model, which is replayed next.
    pub foreign_model: Option<SharedModel>,
    /// The index of the cost level being optimised. At the levels before it, `best` is optimal.
    level: usize,
    /// The state of each method at that level, once it has begun.
    upper_bound: Option<UpperBound>,
    core_guided: Option<CoreGuided>,
    bisection: Option<Bisection>,
    /// Whether the last search has found a model under the soft assumptions.
    has_met_soft_assumptions: bool,

    neighborhoods: Neighborhoods,
    /// `None` before the first turn at the present level.
    turns: Option<Turns>,
    side_turns: SideTurns,
}

impl Optimizer {
    pub fn new(
        strategy: Strategy,
        premises: Premises,
        is_reused: bool,
        lower_bound: LowerBound,
        seed: u64,
    ) -> Self {
        let methods: &[Method] = match strategy {
            Strategy::Mixed => &[Method::Cores, Method::Neighborhoods, Method::BranchAndBound],
            Strategy::BranchAndBound => &[Method::BranchAndBound],
            Strategy::Cores => &[Method::Cores],
        };
        Self {
            strategy,
            methods,
            premises,
            is_reused,
            lower_bound,
            best: None,
            foreign_model: None,
            level: 0,
            upper_bound: None,
            core_guided: None,
            bisection: None,
            has_met_soft_assumptions: false,
            neighborhoods: Neighborhoods::new(seed),
            turns: None,
            side_turns: SideTurns::default(),
        }
    }

    /// The copy for a member of a portfolio. There the methods are shared out among the members.
    pub fn for_member(&self, member: usize) -> Self {
        let mut copy = Self { turns: None, side_turns: SideTurns::default(), ..self.clone() };
        match (self.strategy, member % 3) {
            (Strategy::Mixed, 0) => {
                copy.strategy = Strategy::BranchAndBound;
                copy.methods = &[Method::Neighborhoods, Method::BranchAndBound];
            }
            (Strategy::Mixed, 1) => {
                copy.strategy = Strategy::Cores;
                copy.methods = &[Method::Cores];
            }
            _ => {}
        }
        copy.neighborhoods.diversify(member);
        copy.lower_bound.is_watched &= member == 0;
        copy
    }

    /// Forgets all but the best costs, for a search that has none of the constraints added so far.
    pub fn start_over(&mut self) {
        self.level = 0;
        self.neighborhoods = Neighborhoods::new(self.neighborhoods.seed());
        self.upper_bound = None;
        self.core_guided = None;
        self.bisection = None;
        self.has_met_soft_assumptions = false;
    }

    /// The optimal costs at the levels that are done.
    pub fn proven(&self) -> &[Weight] {
        match &self.best {
            Some(best) => &best[..self.level],
            None => &[],
        }
    }

    /// Finishes each level at which the best model has the cost that another thread has proven optimal.
    pub fn accept_proof(&mut self, cdcl: &mut Cdcl, objective: &Objective, proven: &[Weight]) {
        while let Some(&optimum) = proven.get(self.level)
            && self.best.as_ref().is_some_and(|best| best[self.level] == optimum)
        {
            self.finish_level(cdcl, objective, optimum);
        }
    }

    /// Searches for a better model. `Unsatisfiable` says that `best` is optimal, if there is one.
    /// A solver that is reused then has only the optimal models left.
    /// It pauses if the lower bound has news.
    pub fn improve(&mut self, cdcl: &mut Cdcl, objective: &Objective, conflict_limit: u64) -> Outcome {
        loop {
            self.publish_lower_bound(objective);
            if self.lower_bound.has_news() {
                return Outcome::Paused;
            }
            let foreign_model = self.foreign_model.take();
            if self.level == objective.levels.len() {
                return Outcome::Unsatisfiable;
            }
            let outcome = match (&self.best, foreign_model) {
                (Some(best), None) => match &objective.levels[self.level].total {
                    Some(total) => self.try_target(cdcl, objective, total, best[self.level], conflict_limit),
                    None => self.take_turn(cdcl, objective, best[self.level], conflict_limit),
                },
                (_, Some(model)) => {
                    cdcl.assume(&self.premises.of_models());
                    model.clone().replay(cdcl);
                    let outcome = cdcl.search(conflict_limit);
                    // Its finder may have ended with a proof, so a signal must not make it get lost.
                    if outcome == Outcome::Paused && cdcl.is_replaying() {
                        self.foreign_model = Some(model);
                    }
                    Some(outcome)
                }
                (None, None) => {
                    cdcl.assume(&self.premises.of_proofs());
                    Some(cdcl.search(conflict_limit))
                }
            };
            match outcome {
                None => {}
                Some(Outcome::Model) => {
                    let costs = objective.costs_on_trail(cdcl);
                    self.neighborhoods.offer(cdcl, &costs);
                    if self.best.as_ref().is_none_or(|best| costs < *best) {
                        self.best = Some(costs);
                        // A better schedule tends to lie near the last one.
                        if objective.levels[self.level].total.is_some() {
                            cdcl.adopt_model_as_phases();
                        }
                        return Outcome::Model;
                    }
                }
                Some(outcome) => return outcome,
            }
        }
    }

    /// Publishes the proven optima, the bound from cores at the present level, and the least possible
    /// costs at the others. As in clasp, there is none until cores are used or a level is done.
    /// Integer costs always have one.
    fn publish_lower_bound(&self, objective: &Objective) {
        let has_bound = match self.strategy {
            Strategy::Cores => true,
            Strategy::Mixed => self.level > 0 || self.core_guided.is_some(),
            Strategy::BranchAndBound => self.level > 0,
        };
        if !has_bound && self.bisection.is_none() {
            return;
        }
        let mut bound = self.proven().to_vec();
        let of_cores = self.core_guided.as_ref().map(|core_guided| core_guided.lower_bound);
        let present = of_cores.or(self.bisection.as_ref().map(Bisection::lower_bound));
        if let (Some(present), Some(best)) = (present, &self.best) {
            bound.push(present.min(best[self.level]));
        }
        let later_levels = objective.levels[bound.len()..].iter().map(CostLevel::least);
        self.lower_bound.raise(bound.into_iter().chain(later_levels));
    }

    /// Makes one search at the present level, where the best model costs `upper`.
    /// Returns `None` if it has made progress that the caller need not hear of.
    fn take_turn(
        &mut self,
        cdcl: &mut Cdcl,
        objective: &Objective,
        upper: Weight,
        conflict_limit: u64,
    ) -> Option<Outcome> {
        cdcl.reset();
        let lower = self.update_lower_bound(cdcl, &objective.levels[self.level], upper);
        self.publish_lower_bound(objective);
        if lower >= upper || cdcl.is_inconsistent() {
            self.finish_level(cdcl, objective, upper);
            return None;
        }
        // A move cannot hold the values of integer variables fixed.
        let can_move =
            self.neighborhoods.has_incumbent() && objective.levels.iter().all(|level| level.total.is_none());
        let unit = objective.levels[self.level].terms.iter().map(|term| term.weight).min().unwrap_or(1);
        let turns = self.turns.get_or_insert_with(|| Turns::new(self.methods, cdcl));
        let method = turns.method(cdcl, (upper as f64 - lower as f64) / unit as f64);
        let mut turn_limit = turns.limit(cdcl);
        turn_limit.conflicts = turn_limit.conflicts.min(conflict_limit);
        let outcome = match method {
            Method::Cores => self.search_core(cdcl, objective, upper, turn_limit)?,
            Method::Neighborhoods if can_move => {
                self.make_move(cdcl, objective, Limit { conflicts: conflict_limit, ..turn_limit })
            }
            Method::Neighborhoods | Method::BranchAndBound => {
                self.search_below(cdcl, objective, upper, turn_limit)?
            }
        };
        if cdcl.interrupt.is_raised() && outcome == Outcome::Paused {
            return Some(Outcome::Interrupted);
        }
        let is_only_turn_end = !cdcl.is_at_limit(conflict_limit) && !cdcl.is_signalled();
        if outcome == Outcome::Paused && is_only_turn_end {
            return None;
        }
        Some(outcome)
    }

    fn make_move(&mut self, cdcl: &mut Cdcl, objective: &Objective, limit: Limit) -> Outcome {
        match self.neighborhoods.make_move(cdcl, objective, self.level, &self.premises.of_models(), limit) {
            Outcome::Unsatisfiable => Outcome::Paused,
            outcome => outcome,
        }
    }

    /// What each search but a move assumes.
    fn hard_assumptions(&self) -> Vec<Lit> {
        self.premises.of_proofs().into_iter().chain(self.neighborhoods.guard().map(|guard| !guard)).collect()
    }

    /// Searches under the soft assumptions. Returns `None` if that finds a core.
    fn search_core(
        &mut self,
        cdcl: &mut Cdcl,
        objective: &Objective,
        upper: Weight,
        limit: Limit,
    ) -> Option<Outcome> {
        let mut assumptions = self.hard_assumptions();
        let core_guided = self.core_guided.as_mut().expect("the lower bound has been updated");
        assumptions.extend(core_guided.assumptions());
        cdcl.assume_tentatively(&assumptions);
        let outcome = limit.search(cdcl);
        self.has_met_soft_assumptions = outcome == Outcome::Model;
        if outcome != Outcome::Unsatisfiable {
            return Some(outcome);
        }
        if !core_guided.take_core(cdcl, &self.premises.of_proofs()) {
            self.finish_level(cdcl, objective, upper);
        }
        None
    }

    /// Searches for a model that costs less than `upper`. Returns `None` if there is none.
    fn search_below(
        &mut self,
        cdcl: &mut Cdcl,
        objective: &Objective,
        upper: Weight,
        limit: Limit,
    ) -> Option<Outcome> {
        let mut assumptions = self.hard_assumptions();
        assumptions.push(self.require_below(cdcl, objective, upper));
        cdcl.assume(&assumptions);
        let outcome = limit.search(cdcl);
        if outcome == Outcome::Unsatisfiable {
            self.finish_level(cdcl, objective, upper);
            return None;
        }
        Some(outcome)
    }

    /// As [`Self::take_turn`], at a level with integer costs.
    fn try_target(
        &mut self,
        cdcl: &mut Cdcl,
        objective: &Objective,
        total: &Total,
        upper: Weight,
        conflict_limit: u64,
    ) -> Option<Outcome> {
        cdcl.reset();
        self.side_turns.advance(cdcl, self.strategy);
        let bisection = self.bisection.get_or_insert_with(|| Bisection::new(total.view, total.least));
        bisection.update(cdcl, self.premises.activation, upper);
        if bisection.lower_bound() >= upper || cdcl.is_inconsistent() {
            self.finish_level(cdcl, objective, upper);
            return None;
        }
        let side = if bisection.has_lower_bound() { self.side_turns.side() } else { Side::Above };
        let target = bisection.target(side, upper);
        let mut own_limit = self.side_turns.end;
        if side == Side::Above && target + 1 < upper.into() {
            own_limit = own_limit.min(cdcl.counts.conflicts + cdcl.tuning.interval(LEAP_CONFLICTS));
        }
        let guard = bisection.guard(cdcl, target);
        cdcl.assume(&[self.premises.of_proofs(), vec![guard]].concat());
        match cdcl.search(conflict_limit.min(own_limit)) {
            Outcome::Unsatisfiable => {
                cdcl.reset();
                bisection.note_refutation(cdcl, side, target);
                None
            }
            Outcome::Paused if cdcl.counts.conflicts >= own_limit && !cdcl.is_at_limit(conflict_limit) => {
                bisection.shorten_step(side);
                None
            }
            outcome => Some(outcome),
        }
    }

    /// Brings the soft literals up to date with the last search, and returns the lower bound.
    fn update_lower_bound(&mut self, cdcl: &mut Cdcl, level: &CostLevel, upper: Weight) -> Weight {
        let core_guided = self.core_guided.get_or_insert_with(|| {
            let mut core_guided = CoreGuided::new(level, self.is_reused);
            if self.methods.contains(&Method::Cores) && cdcl.integrate_constraints() {
                core_guided.relax_exclusive_groups(cdcl);
            }
            core_guided
        });
        if self.has_met_soft_assumptions {
            self.has_met_soft_assumptions = false;
            core_guided.assume_more(cdcl, &self.premises.of_proofs());
        }
        cdcl.integrate_constraints();
        core_guided.relax_fixed(cdcl);
        // The lower bound may rest on the broken symmetries, so what it hardens must not bind a move. A search
        // with a symmetry guard has no activation literal.
        core_guided.harden(cdcl, self.premises.symmetry_guard.unwrap_or(self.premises.activation), upper);
        core_guided.lower_bound
    }

    fn is_at_last_level(&self, objective: &Objective) -> bool {
        self.level + 1 == objective.levels.len()
    }

    /// Returns a literal under which the present level costs less than `upper`.
    fn require_below(&mut self, cdcl: &mut Cdcl, objective: &Objective, upper: Weight) -> Lit {
        // A bound needs no guard if nothing else ever searches under it, and nothing follows its refutation.
        let is_permanent = self.is_at_last_level(objective)
            && !self.is_reused
            && self.strategy == Strategy::BranchAndBound
            && cdcl.tuning.threads == 1;
        let bound = self.upper_bound.get_or_insert_with(|| {
            let guard = if is_permanent { Lit::TRUE } else { cdcl.new_activation_lit() };
            UpperBound::new(cdcl, &objective.levels[self.level], guard)
        });
        bound.lower_below(cdcl, upper, self.core_guided.as_mut().expect("the lower bound has been updated"));
        bound.guard
    }

    /// Goes on to the next level. If anything follows, the present one is fixed at its optimum.
    fn finish_level(&mut self, cdcl: &mut Cdcl, objective: &Objective, optimum: Weight) {
        cdcl.reset();
        if !self.is_at_last_level(objective) || self.is_reused {
            if let Some(bound) = self.upper_bound.take() {
                cdcl.add_clause(&[!bound.guard]);
            }
            if let Some(bisection) = &mut self.bisection {
                bisection.retire_up_to(cdcl, Int::MAX);
            }
            objective.levels[self.level].require_at_most(cdcl, self.premises.activation, optimum);
            if let Some(guard) = self.neighborhoods.guard().filter(|_| self.is_at_last_level(objective)) {
                cdcl.add_clause(&[!guard]);
            }
        }
        self.level += 1;
        self.turns = None;
        self.core_guided = None;
        self.bisection = None;
        self.has_met_soft_assumptions = false;
    }
}
